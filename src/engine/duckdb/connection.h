// Opens DuckDB, runs statements on it, and turns its failures into our errors.

#pragma once

#include <map>
#include <memory>
#include <string>

#include "base/budget.h"
#include "engine/duckdb/handle.h"
#include "types/batch.h"

namespace credence::engine {

using Result = Handle<duckdb_result, duckdb_destroy_result>;

using PreparedStatement = Handle<duckdb_prepared_statement, duckdb_destroy_prepare>;
using DuckDb = Handle<duckdb_database, duckdb_close>;

// A database in memory that installs and loads no extension.
std::shared_ptr<const DuckDb> open_duckdb(const std::map<std::string, std::string>& settings = {});

class DuckDbConnection {
 public:
  DuckDbConnection(std::shared_ptr<const DuckDb> database, const base::Budget& budget);

  [[nodiscard]] duckdb_connection get() const { return connection_.get(); }
  Result run(const std::string& sql);
  // The rows are computed as they are read, so that the limits can stop it.
  Result stream(const std::string& sql);
  // An empty batch for the result's first `width` columns.
  static types::Batch shape_of(Result& result, std::size_t width);
  // Appends some more of the result's rows. Returns false at the end.
  bool read_some(Result& result, types::Batch& batch);
  types::Batch fetch(const std::string& sql, std::size_t width);
  // The same for a connection that is not the query's engine, and that nothing else would interrupt.
  types::Batch fetch_watched(const std::string& sql, std::size_t width);
  [[nodiscard]] PreparedStatement prepare(const std::string& sql) const;

 private:
  [[noreturn]] void fail(Result& result) const;

  const base::Budget* budget_;
  std::shared_ptr<const DuckDb> database_;
  Handle<duckdb_connection, duckdb_disconnect> connection_;
};

}  // namespace credence::engine
