// Finds the rows of one key that meet two inequalities, without looking at the others. This is the shortcut
// `sorted-inequalities`. The rows are sorted by the first column, so those that meet the first inequality are
// a prefix. A tree of least values then leads to those in it that meet the second.
//
// It is sound because it only proposes rows: it leaves out none that meets both, and the matcher tests each.

#pragma once

#include <array>
#include <span>
#include <vector>

#include "ground/memory/table.h"

namespace credence::ground::memory {

// That a column is below or above a value, unless one of the two is null.
struct Inequality {
  std::size_t column = 0;
  bool is_below = true;
  bool is_strict = false;
  std::size_t place = 0;  // Of the value, in the bindings.
};

class SortedIndex {
 public:
  // A search that is under way.
  struct Cursor {
    std::size_t first = 0;
    std::size_t end = 0;
    std::int64_t most = 0;
  };

  // Without `keys` all the rows have one key.
  SortedIndex(const Table& table, const Index* keys, const std::array<Inequality, 2>& inequalities);

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  // By key, and then by the first column.
  [[nodiscard]] Row row_at(std::size_t place) const { return entries_[place].row; }
  // Among the rows that have the key of this one.
  [[nodiscard]] Cursor search(Row like, const std::array<Cell, 2>& values) const;
  // kNoRow at the end.
  Row next(Cursor& cursor) const;

 private:
  struct Entry {
    std::int64_t rank = 0;  // In the first column.
    Row row = 0;
  };

  void sort_by_key(const Table& table, const Index* keys);

  std::array<Inequality, 2> inequalities_;
  base::LargeVector<std::uint32_t> key_of_;  // For each row.
  std::vector<std::size_t> starts_;          // For each key, and then the end.
  base::LargeVector<Entry> entries_;
  // Of the ranks in the second column: the least from the key's start up to each entry, and a binary tree
  // whose second half are the entries.
  base::LargeVector<std::int64_t> least_so_far_;
  base::LargeVector<std::int64_t> tree_;
};

}  // namespace credence::ground::memory
