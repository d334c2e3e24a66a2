// The table function through which DuckDB pulls the rows of a source into a table of its own.

#pragma once

#include <duckdb.h>

#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <string>

#include "engine/row_source.h"

namespace credence::engine {

class SourceScans {
 public:
  void register_with(duckdb_connection connection);

  // Calls `run` with what stands for the source in a FROM list. Throws what the source threw, which cannot
  // pass through the C API itself. Safe from any thread.
  void read(RowSource& source, const std::function<void(const std::string&)>& run);

 private:
  struct Scan {
    RowSource* source = nullptr;
    FirstFault fault;
  };

  static void bind(duckdb_bind_info info);
  static void init(duckdb_init_info info);
  static void init_thread(duckdb_init_info info);
  static void fill(duckdb_function_info info, duckdb_data_chunk chunk);

  std::mutex mutex_;
  std::map<std::int64_t, Scan*> scans_;
  std::int64_t started_ = 0;
};

}  // namespace credence::engine
