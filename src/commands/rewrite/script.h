// Collects the steps of a rewriting into one WITH statement.

#pragma once

#include "mesh/mesh.h"
#include "sqlgen/sql_words.h"

namespace credence::commands::rewrite {

[[noreturn]] void refuse(const std::string& reason);

// The named steps of one WITH clause, and the stored tables that they read.
class Script {
 public:
  Script(mesh::Mesh& mesh, catalog::PeerId peer, SqlDialect dialect)
      : mesh_(&mesh), peer_(peer), dialect_(dialect) {}

  [[nodiscard]] SqlDialect dialect() const { return dialect_; }

  // Its rows may repeat.
  algebra::Relation stored(catalog::TableId table);
  // With each stored table read where it is used. A database copies a step that is used twice, and then knows
  // nothing of its values.
  [[nodiscard]] algebra::Relation reading_in_place(const algebra::Relation& rows) const;
  // A name for rows that are used more than once, or that a reader should find.
  algebra::Relation step(const std::string& label, const algebra::Relation& rows);

  // The same for a step that adds and compares as every database does. What it takes from the query must have
  // been checked.
  algebra::Relation arithmetic_step(const std::string& label, const algebra::Relation& rows);
  // Refuses what the database would compute otherwise than Credence does.
  void check_portable(algebra::Exprs values) const;

  // A statement with the steps that it needs.
  std::string statement(const algebra::Select& select, std::vector<std::string> names);
  [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& tables() const { return tables_; }

 private:
  mesh::Mesh* mesh_;
  catalog::PeerId peer_;
  SqlDialect dialect_;
  std::map<catalog::TableId, algebra::Relation> stored_;
  std::map<algebra::Relation, algebra::Relation> in_place_;  // For the step of each stored table.
  std::vector<std::pair<std::string, std::string>> tables_;
  std::vector<std::pair<std::string, std::string>> steps_;
};

}  // namespace credence::commands::rewrite
