// Tells whether two names, perhaps under two addresses, lead to the same stored rows. A host has many names,
// and a view or a partitioned table has its rows in other tables, so the servers are asked.

#pragma once

#include <set>
#include <string>
#include <vector>

#include "base/budget.h"

namespace credence::engine {
class PostgresConnection;
}

namespace credence::io {

class MysqlConnection;

// The table and all those from which its rows come, each named with its server. They need not exist.
using Stores = std::set<std::string>;

struct PostgresTable {
  std::string schema;
  std::string name;
};

// Where a new table of that name goes: to the schema before a dot, if there is such a schema, and otherwise
// to the first on the search path.
PostgresTable place_for(engine::PostgresConnection& connection, const std::string& name);

Stores stores_behind(engine::PostgresConnection& connection, const PostgresTable& table);
Stores stores_behind(MysqlConnection& connection, const std::string& table);

// Of the tables that sources with those names read.
Stores stores_in_postgres(const std::string& conninfo, const std::vector<std::string>& sources,
                          const base::Budget& budget);
Stores stores_in_mysql(const std::string& url, const std::vector<std::string>& sources,
                       const base::Budget& budget);

}  // namespace credence::io
