// Writes the keys that a database declares as statements of a system file.

#pragma once

#include <map>
#include <string>

#include "io/sources/databases/database.h"

namespace credence::commands {

struct DraftedTable {
  std::string name;  // In the system file.
  std::vector<Column> columns;
};

// `drafted` has the database's tables that could be read, by their names there.
std::string statements_for_keys(io::Database& database, const std::string& table,
                                const std::map<std::string, DraftedTable>& drafted);

}  // namespace credence::commands
