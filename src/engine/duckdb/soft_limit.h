// DuckDB keeps what it groups and sorts in memory for as long as the machine has any. A table that stays in
// its files should cost little memory whatever is asked of it, so from the first scan on DuckDB is told to
// spill to disk much sooner. Some of its operators cannot spill, so unlike the user's limit this one gives
// way.

#pragma once

#include <mutex>

#include "engine/duckdb/connection.h"

namespace credence::engine {

// Safe from any thread.
class SoftLimit {
 public:
  // A smaller scan is no reason for a limit.
  static constexpr std::size_t kFromRows = 2'000'000;

  // It never applies where the user has set a limit.
  explicit SoftLimit(bool applies) : is_over_(!applies) {}

  // Before a statement that scans so many rows.
  void impose(std::size_t rows, DuckDbConnection& connection);
  [[nodiscard]] bool is_imposed() const;
  // Doubles the limit, after a statement has failed under it. It is over once it reaches DuckDB's own.
  void raise(DuckDbConnection& connection);

 private:
  mutable std::mutex mutex_;
  std::size_t bytes_ = 0;
  bool is_over_;
};

}  // namespace credence::engine
