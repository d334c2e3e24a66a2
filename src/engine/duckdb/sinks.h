// Lets each of DuckDB's threads hand its rows straight to a function of ours. A result that is read chunk by
// chunk would keep only one thread busy.

#pragma once

#include <duckdb.h>

#include <functional>
#include <map>
#include <mutex>
#include <string>

#include "engine/row_source.h"

namespace credence::engine {

class Sinks {
 public:
  using Use = std::function<void(const types::Batch&)>;

  void register_with(duckdb_connection connection);

  // Calls `run` with a statement that passes the select's rows to `use`, and throws what that threw. Safe
  // from any thread.
  void drain(const std::string& select, std::size_t width, const Use& use,
             const std::function<void(const std::string&)>& run);

 private:
  struct Sink {
    const Use* use = nullptr;
    FirstFault fault;
  };

  static void take(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output);

  std::mutex mutex_;
  std::map<std::int64_t, Sink*> sinks_;
  std::int64_t started_ = 0;
};

}  // namespace credence::engine
