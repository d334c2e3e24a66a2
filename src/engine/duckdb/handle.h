// Frees the objects of DuckDB's C API when their scope ends.

#pragma once

#include <duckdb.h>

#include <utility>

namespace credence::engine {

// Owns one object of DuckDB's C API.
template <class Raw, auto Destroy>
class Handle {
 public:
  Handle() = default;
  explicit Handle(Raw raw) : raw_(raw) {}
  ~Handle() { Destroy(&raw_); }
  Handle(Handle&& other) noexcept : raw_(std::exchange(other.raw_, Raw{})) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(raw_, other.raw_);
    return *this;
  }

  [[nodiscard]] Raw get() const { return raw_; }
  Raw* address() { return &raw_; }

 private:
  Raw raw_{};
};

using LogicalType = Handle<duckdb_logical_type, duckdb_destroy_logical_type>;

}  // namespace credence::engine
