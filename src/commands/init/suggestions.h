// Looks at a table's rows for rules that may hold, and writes them as comments with their evidence.

#pragma once

#include <set>
#include <span>
#include <string>

#include "commands/init/near_dependencies.h"
#include "mesh/mesh.h"

namespace credence::commands {

struct DraftTable {
  std::string peer;
  std::string name;
  std::vector<Column> columns;
  algebra::Relation rows;
  KnownColumns known;
};

// A line of the system file that has the statement as a comment.
std::string comment(const std::string& statement, const std::string& evidence);

// Whether the names alone say that the column refers to that one of the parent.
bool names_agree(const std::string& column, const std::string& parent, const std::string& key);

// Each returns lines of the system file.
std::string suggest_keeping_duplicates(engine::Engine& engine, const DraftTable& table);
// With a `prefer` on a time or a version, where one settles the conflicts. It fills in the table's keys.
std::string suggest_keys(mesh::Mesh& mesh, DraftTable& table);
std::string suggest_dependencies(engine::Engine& engine, const base::Budget& budget, const DraftTable& table);
// From the tables of one peer to any.
std::string suggest_foreign_keys(engine::Engine& engine, const std::string& peer,
                                 std::span<const DraftTable> tables);

}  // namespace credence::commands
