// Writes the parts of which every program is made: the facts of a table, and the rules of one repair.

#pragma once

#include "commands/program/repair.h"
#include "mesh/mesh.h"

namespace credence::commands::program {

// The levels of a repair's weak constraints, above its lowest.
inline constexpr std::size_t kCountLevel = 1;
inline constexpr std::size_t kTrustLevel = 2;
inline constexpr std::size_t kFailureLevel = 3;

// The constraints of a repair, each with the literals under which it applies. One with nothing is dropped.
using Applied = std::map<catalog::ConstraintId, std::optional<Words>>;

class Sections {
 public:
  Sections(Writer& writer, mesh::Mesh& mesh, bool shifts) : writer_(&writer), mesh_(&mesh), shifts_(shifts) {}

  [[nodiscard]] Writer& writer() const { return *writer_; }
  [[nodiscard]] mesh::Mesh& mesh() const { return *mesh_; }

  // The tables of the constraints that apply, as yet without rows. Throws if a program cannot express them.
  [[nodiscard]] ground::Workspace outline(catalog::PeerId peer, const Applied& constraints) const;
  // Each table's are written once. `what` says which rows they are.
  void write_facts(catalog::TableId table, const algebra::Relation& rows, std::string_view what);
  // Those of a table as its own peer starts with it.
  void write_stored(catalog::TableId table);
  // The annotations and the rules. The facts and the inputs must have been written.
  void write_repair(Repair& repair, catalog::PeerId peer, const ground::Workspace& workspace,
                    const Applied& constraints);
  // The weak constraints of `--trust soft` and `--repair cardinality`, for the copies of which the literals
  // hold.
  void write_costs(const Repair& repair, const ground::Workspace& workspace, std::size_t lowest,
                   const Words& literals = {}) const;

 private:
  void write_domain(const Repair& repair, const ground::Workspace& workspace,
                    catalog::ConstraintId constraint, const Words& applies);

  Writer* writer_;
  mesh::Mesh* mesh_;
  bool shifts_;
  std::set<catalog::TableId> with_facts_;
};

}  // namespace credence::commands::program
