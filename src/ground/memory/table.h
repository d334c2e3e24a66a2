// A table in memory while it is grounded, with its indexes and a mark on each row that a change may touch.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "catalog/constraint.h"
#include "ground/memory/index.h"
#include "repair/problem/problem.h"

namespace credence::ground::memory {

// A table during grounding: shared columns, then the rows that imports and the bound add.
class Table {
 public:
  // `key` is a column in which most rows differ, if one is known.
  Table(types::SharedColumns base, bool changeable, std::optional<std::size_t> key = {},
        unsigned threads = 1);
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
  [[nodiscard]] bool has_nulls(std::size_t column) const {
    return base_[column]->has_nulls() || added_.columns[column].has_nulls();
  }
  [[nodiscard]] bool is_changeable() const { return changeable_; }
  [[nodiscard]] unsigned threads() const { return threads_; }

  // For a new table with that base.
  void apply(const types::Patched& patched);
  // Such a row of the base is no part of the table. No index has it, and no match.
  [[nodiscard]] bool is_gone(Row row) const { return row < stays_.size() && stays_[row] == 0; }

  // Adds the row unless it is there, and returns it. A cell without a column is null.
  Row insert(std::span<const Cell> row);
  // Rows added from now on are spare: in the bound, and not in the instance.
  void close_instance() { instance_rows_ = size(); }
  // Made when first asked for, and kept up to date.
  const Index& index(const std::vector<std::size_t>& columns);
  // The columns by which to look rows up when all these are known: the key alone, if that finds few.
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
  // Touches a row that some rule may object to, whatever becomes of its rivals under a key.
  void threaten(Row row) {
    touch(row);
    if (is_touched(row) && std::exchange(touched_[row], kThreatened) != kThreatened) ++threatened_;
  }
  [[nodiscard]] bool is_threatened(Row row) const { return touched_[row] == kThreatened; }
  [[nodiscard]] std::size_t threatened() const { return threatened_; }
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
  static constexpr std::uint8_t kThreatened = 2;

  // For each row, whether the key cannot find it quickly. Empty if it can find all.
  [[nodiscard]] std::vector<bool> crowded_rows() const;
  void add_says_less(std::span<const Row> rows, const Index& crowds, repair::Problem& problem) const;
  // The first row with these values, or kNoRow. Nothing if the key cannot tell quickly.
  [[nodiscard]] std::optional<Row> find_nearby(std::span<const Cell> row) const;
  // The same among this row and the earlier ones with its key.
  [[nodiscard]] Row first_like(std::span<const Cell> row, Row last) const;
  Row find(std::span<const Cell> row);
  void read(Row row, std::vector<Cell>& cells) const;

  types::SharedColumns base_;
  Row base_rows_;
  std::span<const std::int64_t> stays_;
  bool changeable_;
  unsigned threads_;
  types::Batch added_;
  types::Batch nulls_;  // One row.
  Row instance_rows_ = kNoRow;
  std::vector<std::uint8_t> touched_;
  std::size_t deletable_ = 0;
  std::size_t insertable_ = 0;
  std::size_t threatened_ = 0;
  base::LargeVector<repair::Row> numbers_;
  std::map<std::vector<std::size_t>, Index> indexes_;
  std::optional<std::size_t> key_;
  const Index* by_key_ = nullptr;
  std::vector<std::size_t> all_columns_;
  std::vector<std::size_t> compared_;  // All but the key, those that are quickest to compare first.
  std::vector<Cell> scratch_;
};

using Tables = std::map<catalog::TableId, Table>;

}  // namespace credence::ground::memory
