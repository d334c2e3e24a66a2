#pragma once

#include <duckdb.h>

#include <map>
#include <string>

#include "types/batch.h"

namespace credence::engine {

// Tables that stay in this process's own columns, and that DuckDB scans through a table function. Copying
// them into DuckDB's storage would take as long as parsing their files.
class ResidentTables {
 public:
  void register_with(duckdb_connection connection);

  // Returns what stands for the table in a FROM list.
  std::string add(types::SharedColumns columns);
  // Null if no such table is here.
  [[nodiscard]] types::SharedColumns* find(const std::string& name);
  void remove(const std::string& name) { tables_.erase(name); }

 private:
  static void bind(duckdb_bind_info info);

  std::map<std::string, types::SharedColumns> tables_;
  std::int64_t added_ = 0;
};

}  // namespace credence::engine
