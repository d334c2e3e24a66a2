#pragma once

#include <duckdb.h>

#include <string_view>

#include "engine/row_source.h"

namespace credence::engine {

// The table function through which DuckDB pulls the rows of a source.
class SourceScan {
 public:
  static constexpr std::string_view kCall = "credence_source()";

  void register_with(duckdb_connection connection);
  // The source that the next statement reads.
  void start(RowSource& source) { source_ = &source; }
  // Throws what the source threw, which cannot pass through the C API itself.
  void rethrow_failure() { fault_.rethrow(); }

 private:
  static void bind(duckdb_bind_info info);
  static void init(duckdb_init_info info);
  static void init_thread(duckdb_init_info info);
  static void fill(duckdb_function_info info, duckdb_data_chunk chunk);

  RowSource* source_ = nullptr;
  FirstFault fault_;
};

}  // namespace credence::engine
