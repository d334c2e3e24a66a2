#pragma once

#include <map>
#include <string>

#include "model/batch.h"
#include "model/budget.h"
#include "store/duckdb_handle.h"

namespace credence::store {

using Result = Handle<duckdb_result, duckdb_destroy_result>;

// A DuckDB in memory that installs and loads no extension.
class DuckDbConnection {
 public:
  DuckDbConnection(const std::map<std::string, std::string>& settings, const model::Budget& budget);

  [[nodiscard]] duckdb_connection get() const { return connection_.get(); }
  Result run(const std::string& sql);
  // An empty batch for the result's first `width` columns.
  static model::Batch shape_of(Result& result, std::size_t width);
  // Appends some more of the result's rows. Returns false at the end.
  bool read_some(Result& result, model::Batch& batch);
  model::Batch fetch(const std::string& sql, std::size_t width);

 private:
  const model::Budget* budget_;
  Handle<duckdb_database, duckdb_close> database_;
  Handle<duckdb_connection, duckdb_disconnect> connection_;
};

}  // namespace credence::store
