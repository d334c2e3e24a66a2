// The rows of a table by their values in some columns. Null is a value like any other.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "types/cell.h"

namespace credence::ground::memory {

using types::Cell;
using Row = std::uint32_t;
inline constexpr Row kNoRow = ~Row{0};

class Table;

class Index {
 public:
  // `expected` is roughly how many rows it will get.
  Index(const Table& table, std::vector<std::size_t> columns, std::size_t expected);

  // Rows are added in ascending order.
  void add(Row row);
  // Adds every row of the table to an empty index.
  void add_all();
  // Adds these rows, which is faster than one by one.
  void add_each(std::span<const Row> rows);

  // The last row added with this key, and the one before a row.
  [[nodiscard]] Row find(std::span<const Cell> key) const {
    const std::size_t place = dense_place(key.data());
    return place < dense_.size() ? dense_[place] : find_hashed(key);
  }
  [[nodiscard]] Row previous(Row row) const { return row < previous_.size() ? previous_[row] : kNoRow; }
  // `find` for each row of these columns.
  [[nodiscard]] base::LargeVector<Row> find_all(std::span<const types::Cells* const> keys) const;
  // Whether the rows up to this one with its key are few enough to look through.
  [[nodiscard]] bool is_short(Row row) const { return row >= depths_.size() || depths_[row] < kShort; }
  [[nodiscard]] bool all_short() const { return all_short_; }
  // For each key with several rows, the last of them.
  [[nodiscard]] std::vector<Row> crowded() const;

 private:
  static constexpr std::uint8_t kShort = 16;

  struct Slot {
    std::uint32_t hash = 0;
    Row row = kNoRow;
  };

  template <class KeyCell>
  [[nodiscard]] std::uint32_t hash_of(KeyCell key_cell) const;
  // The first slot with the hash whose row is accepted, or else an empty one.
  template <class Accepts>
  [[nodiscard]] std::size_t place_where(std::uint32_t hash, Accepts accepts) const;
  template <class KeyCell>
  [[nodiscard]] std::size_t place_of(KeyCell key_cell, std::uint32_t hash) const;
  [[nodiscard]] Row find_hashed(std::span<const Cell> key) const;
  // Not below the array's size unless the array has a place for the key.
  [[nodiscard]] std::size_t dense_place(const Cell* key) const {
    return dense_.empty() || key->is_null() ? dense_.size() : extent_.offset(key->word());
  }
  [[nodiscard]] std::size_t home(std::uint32_t hash) const { return (hash * slots_.size()) >> 32U; }
  [[nodiscard]] std::size_t after(std::size_t place) const {
    return place + 1 == slots_.size() ? 0 : place + 1;
  }
  template <class RowAt>
  void add_in_bulk(std::size_t count, RowAt row_at);
  void add_hashed(Row row, std::uint32_t hash);
  void link(Row row, Row before);
  void grow();

  const Table* table_;
  std::vector<std::size_t> columns_;
  // One integer column whose values lie close together needs no hashing: they are places in an array.
  types::Extent extent_{types::Cells({})};
  base::LargeVector<Row> dense_;
  base::LargeVector<Slot> slots_;
  std::size_t keys_ = 0;
  base::LargeVector<Row> previous_;
  std::vector<std::uint8_t> depths_;
  bool all_short_ = true;
};

}  // namespace credence::ground::memory
