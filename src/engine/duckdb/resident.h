// Lets DuckDB scan tables that stay in this process's own columns. Safe from any thread.

#pragma once

#include <duckdb.h>

#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "types/batch.h"

namespace credence::engine {

// Tables that stay in this process's own columns, and that DuckDB scans through a table function. Copying
// them into DuckDB's storage would take as long as parsing their files.
class ResidentTables {
 public:
  struct Table {
    types::SharedColumns columns;
    std::optional<std::int64_t> absent;  // A scan passes over the rows that have it in the last column.
  };

  void register_with(duckdb_connection connection);

  // Returns what stands for the table in a FROM list.
  std::string add(Table table);
  // It has no columns if no such table is here.
  [[nodiscard]] Table find(const std::string& name) const;
  // The same rows in another order. A scan that is under way keeps the old columns.
  void reorder(const std::string& name, types::SharedColumns columns);
  void remove(const std::string& name);

 private:
  static void bind(duckdb_bind_info info);

  mutable std::mutex mutex_;
  std::map<std::string, Table> tables_;
  std::int64_t added_ = 0;
};

}  // namespace credence::engine
