// Lets DuckDB ask whether a row's position is in a set. One bit for each row is several times faster than a
// join. Safe from any thread.

#pragma once

#include <duckdb.h>

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "engine/scanner.h"

namespace credence::engine {

class PositionSets {
 public:
  void register_with(duckdb_connection connection);

  // Returns the set's number.
  std::int64_t add(const Positions& positions);
  void remove(std::int64_t set);
  // The condition, in SQL.
  static std::string contains(std::int64_t set, const std::string& position);

 private:
  using Bits = std::vector<std::vector<std::uint64_t>>;  // For each file.

  static void look_up(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output);

  std::mutex mutex_;
  std::map<std::int64_t, std::shared_ptr<const Bits>> sets_;
  std::int64_t added_ = 0;
};

}  // namespace credence::engine
