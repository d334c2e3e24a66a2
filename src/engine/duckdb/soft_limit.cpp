#include "engine/duckdb/soft_limit.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "credence/error.h"

namespace credence::engine {

void SoftLimit::impose(std::size_t rows, DuckDbConnection& connection) {
  constexpr std::size_t kLeast = std::size_t{768} << 20U;
  constexpr std::size_t kForEachRow = 16;
  const std::size_t wanted = std::max(kLeast, rows * kForEachRow);
  const std::scoped_lock lock(mutex_);
  if (is_over_ || wanted <= bytes_) return;
  try {
    connection.run(fmt::format("SET GLOBAL memory_limit = '{}B'", wanted));
    connection.run("SET GLOBAL allocator_bulk_deallocation_flush_threshold = '32MB'");
    bytes_ = wanted;
  } catch (const Error& error) {
    // Other statements may be holding more than that.
    if (error.code() != ErrorCode::MemoryLimit) throw;
  }
}

bool SoftLimit::is_imposed() const {
  const std::scoped_lock lock(mutex_);
  return bytes_ > 0;
}

void SoftLimit::raise(DuckDbConnection& connection) {
  const std::scoped_lock lock(mutex_);
  const auto machine = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  const std::size_t usual = machine / 5 * 4;
  if (is_over_) return;
  connection.run(fmt::format("SET GLOBAL memory_limit = '{}B'", std::min(bytes_ * 2, usual)));
  is_over_ = bytes_ * 2 >= usual;
  bytes_ = is_over_ ? 0 : bytes_ * 2;
}

}  // namespace credence::engine
