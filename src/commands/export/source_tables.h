// Keeps a result from being written into a table of a server that the system reads.

#pragma once

#include "io/sources/databases/stores.h"
#include "mesh/mesh.h"

namespace credence::commands {

class SourceTables {
 public:
  // The sources of that kind, whether or not the question needed them.
  SourceTables(mesh::Mesh& mesh, catalog::Source::Kind kind) : mesh_(&mesh), kind_(kind) {}

  // A source whose server cannot be asked is passed over, unless `must_be_sure`.
  void refuse_if_among(const io::Stores& stores, const std::string& label, bool must_be_sure);

 private:
  void ask_servers();

  mesh::Mesh* mesh_;
  catalog::Source::Kind kind_;
  bool has_asked_ = false;
  io::Stores stores_;
  std::optional<Error> fault_;
};

}  // namespace credence::commands
