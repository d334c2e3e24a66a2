// A table in memory while it is grounded, with its indexes and a mark on each row that a change may touch.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "catalog/constraint.h"
#include "repair/problem/problem.h"
#include "types/cell.h"

namespace credence::ground::memory {

using types::Cell;
using Row = std::uint32_t;
inline constexpr Row kNoRow = ~Row{0};

class Table;

// The rows of a table by their values in some columns. Null is a value like any other.
class Index {
 public:
  // `expected` is roughly how many rows it will get.
  Index(const Table& table, std::vector<std::size_t> columns, std::size_t expected);

  // Returns the row that had the key before, or kNoRow. Rows are added in ascending order.
  Row add(Row row);
  // The last row added with this key, and the one before a row.
  [[nodiscard]] Row find(std::span<const Cell> key) const {
    const std::size_t place = dense_place(key.data());
    return place < dense_.size() ? dense_[place] : find_hashed(key);
  }
  [[nodiscard]] Row previous(Row row) const { return row < previous_.size() ? previous_[row] : kNoRow; }
  [[nodiscard]] Row find_like(Row row) const;
  // Whether the rows up to this one with its key are few enough to look through.
  [[nodiscard]] bool is_short(Row row) const { return row >= depths_.size() || depths_[row] < kShort; }
  [[nodiscard]] bool all_short() const { return all_short_; }
  // For each key with several rows, one of them.
  [[nodiscard]] std::span<const Row> crowded() const { return crowded_; }

 private:
  static constexpr std::uint8_t kShort = 16;

  struct Slot {
    std::uint32_t hash = 0;
    Row row = kNoRow;
  };

  template <class KeyCell>
  [[nodiscard]] std::size_t place_of(KeyCell key_cell, std::uint32_t& hash) const;
  [[nodiscard]] Row find_hashed(std::span<const Cell> key) const;
  // Not below the array's size unless the array has a place for the key.
  [[nodiscard]] std::size_t dense_place(const Cell* key) const {
    return dense_.empty() || key->is_null() ? dense_.size() : extent_.offset(key->word());
  }
  [[nodiscard]] std::size_t home(std::uint32_t hash) const { return (hash * slots_.size()) >> 32U; }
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
  std::vector<Row> crowded_;
};

// A table during grounding: shared columns, then the rows that imports and the bound add.
class Table {
 public:
  // `key` is the column on which the rows are clustered, if any.
  Table(types::SharedColumns base, bool changeable, std::optional<std::size_t> key = {});
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  [[nodiscard]] Row size() const { return static_cast<Row>(touched_.size()); }
  [[nodiscard]] std::size_t width() const { return base_.size(); }
  [[nodiscard]] Cell at(Row row, std::size_t column) const {
    return row < base_rows_ ? Cell{base_[column].get(), row}
                            : Cell{&added_.columns[column], row - base_rows_};
  }
  [[nodiscard]] const types::SharedColumns& base() const { return base_; }
  [[nodiscard]] Row base_rows() const { return base_rows_; }
  [[nodiscard]] bool is_changeable() const { return changeable_; }

  // Adds the row unless it is there, and returns it. A cell without a column is null.
  Row insert(std::span<const Cell> row);
  // Rows added from now on are spare: in the bound, and not in the instance.
  void close_instance() { instance_rows_ = size(); }
  // Made when first asked for, and kept up to date.
  const Index& index(const std::vector<std::size_t>& columns);
  // The columns by which to look rows up when all these are known: the clustered one alone, if that finds
  // few.
  std::vector<std::size_t> best_key(const std::vector<std::size_t>& columns);

  [[nodiscard]] bool is_stored(Row row) const { return row < instance_rows_; }
  [[nodiscard]] bool is_touched(Row row) const { return touched_[row] != 0; }
  [[nodiscard]] bool may_be_present(Row row) const { return is_stored(row) || is_touched(row); }
  [[nodiscard]] bool is_surely_present(Row row) const { return is_stored(row) && !is_touched(row); }
  void touch(Row row) {
    if (!changeable_ || is_touched(row)) return;
    touched_[row] = 1;
    ++(is_stored(row) ? deletable_ : insertable_);
  }
  [[nodiscard]] std::size_t deletable() const { return deletable_; }
  [[nodiscard]] std::size_t insertable() const { return insertable_; }

  // Gives each touched row its number in the problem. Equal rows get one.
  void number_rows(repair::Problem& problem);
  [[nodiscard]] repair::Row number(Row row) const { return numbers_[row] & ~kCopy; }
  [[nodiscard]] bool is_copy(Row row) const { return (numbers_[row] & kCopy) != 0; }

  // Set if every row that is there twice is touched.
  bool copies_are_touched = false;

 private:
  static constexpr repair::Row kCopy = 1U << 31U;

  void add_says_less(std::span<const Row> rows, const Index& crowds, repair::Problem& problem) const;
  // The first row with these values, or kNoRow. Nothing if the clustered column cannot tell quickly.
  [[nodiscard]] std::optional<Row> find_nearby(std::span<const Cell> row) const;
  Row find(std::span<const Cell> row);
  void read(Row row, std::vector<Cell>& cells) const;

  types::SharedColumns base_;
  Row base_rows_;
  bool changeable_;
  types::Batch added_;
  types::Batch nulls_;  // One row.
  Row instance_rows_ = kNoRow;
  std::vector<std::uint8_t> touched_;
  std::size_t deletable_ = 0;
  std::size_t insertable_ = 0;
  base::LargeVector<repair::Row> numbers_;
  std::map<std::vector<std::size_t>, Index> indexes_;
  std::optional<std::size_t> key_;
  const Index* by_key_ = nullptr;
  std::vector<std::size_t> all_columns_;
  std::vector<Cell> scratch_;
};

using Tables = std::map<catalog::TableId, Table>;

}  // namespace credence::ground::memory
