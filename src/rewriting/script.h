#pragma once

#include "mesh/mesh.h"
#include "store/sql_words.h"

namespace credence::rewriting {

struct NoRewriting : Error {
  using Error::Error;
};

[[noreturn]] void refuse(const std::string& reason);

// The named steps of one WITH clause, and the stored tables that they read.
class Script {
 public:
  Script(mesh::Mesh& mesh, model::PeerId peer, SqlDialect dialect)
      : mesh_(&mesh), peer_(peer), dialect_(dialect) {}

  // Its rows may repeat.
  model::Relation stored(model::TableId table);
  // A name for rows that are used more than once, or that a reader should find.
  model::Relation step(const std::string& label, const model::Relation& rows);

  // A statement with the steps that it needs.
  std::string statement(const model::Select& select, std::vector<std::string> names);
  [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& tables() const { return tables_; }

 private:
  [[nodiscard]] std::string sql(const model::Relation& rows, std::vector<std::string> names = {}) const;

  mesh::Mesh* mesh_;
  model::PeerId peer_;
  SqlDialect dialect_;
  std::map<model::TableId, model::Relation> stored_;
  std::vector<std::pair<std::string, std::string>> tables_;
  std::vector<std::pair<std::string, std::string>> steps_;
};

}  // namespace credence::rewriting
