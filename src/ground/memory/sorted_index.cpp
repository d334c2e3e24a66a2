#include "ground/memory/sorted_index.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <numeric>

#include "base/parallel.h"

namespace credence::ground::memory {
namespace {

using Ranks = std::numeric_limits<std::int64_t>;

// Each inequality becomes "the row's rank is at most the limit".
std::int64_t rank_for(const Inequality& inequality, Cell cell) {
  if (cell.is_null()) return Ranks::min();
  return inequality.is_below ? types::rank_of(cell) : ~types::rank_of(cell);
}

std::int64_t limit_for(const Inequality& inequality, Cell value) {
  if (value.is_null()) return Ranks::max();
  const std::int64_t rank = rank_for(inequality, value);
  return inequality.is_strict && types::has_own_rank(value) && rank > Ranks::min() ? rank - 1 : rank;
}

}  // namespace

SortedIndex::SortedIndex(const Table& table, const Index* keys, const std::array<Inequality, 2>& inequalities)
    : inequalities_(inequalities),
      entries_(table.size()),
      least_so_far_(table.size()),
      tree_(2 * std::bit_ceil(std::size_t{table.size()} + 1), Ranks::max()) {
  sort_by_key(table, keys);
  const std::size_t leaves = tree_.size() / 2;
  base::parallel_for(starts_.size() - 1, base::threads_for(size(), table.threads()), [&](std::size_t key) {
    std::ranges::stable_sort(std::span(entries_).subspan(starts_[key], starts_[key + 1] - starts_[key]), {},
                             &Entry::rank);
    std::int64_t least = Ranks::max();
    for (std::size_t at = starts_[key]; at < starts_[key + 1]; ++at) {
      tree_[leaves + at] = rank_for(inequalities_[1], table.at(entries_[at].row, inequalities_[1].column));
      least_so_far_[at] = least = std::min(least, tree_[leaves + at]);
    }
  });
  for (std::size_t node = leaves - 1; node > 0; --node)
    tree_[node] = std::min(tree_[2 * node], tree_[(2 * node) + 1]);
}

void SortedIndex::sort_by_key(const Table& table, const Index* keys) {
  key_of_.resize(table.size());
  starts_.assign(keys == nullptr ? 2 : 1, 0);
  for (Row row = 0; row < table.size(); ++row) {
    if (keys != nullptr && keys->previous(row) != kNoRow) {
      key_of_[row] = key_of_[keys->previous(row)];
    } else if (keys != nullptr) {
      key_of_[row] = static_cast<std::uint32_t>(starts_.size() - 1);
      starts_.push_back(0);
    }
    ++starts_[key_of_[row] + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<std::size_t> next = starts_;
  for (Row row = 0; row < table.size(); ++row)
    entries_[next[key_of_[row]]++] = {rank_for(inequalities_[0], table.at(row, inequalities_[0].column)),
                                      row};
}

SortedIndex::Cursor SortedIndex::search(Row like, const std::array<Cell, 2>& values) const {
  const std::size_t first = starts_[key_of_[like]];
  const auto own = std::span(entries_).subspan(first, starts_[key_of_[like] + 1] - first);
  const auto end = std::ranges::upper_bound(own, limit_for(inequalities_[0], values[0]), {}, &Entry::rank);
  return {first, first + static_cast<std::size_t>(end - own.begin()), limit_for(inequalities_[1], values[1])};
}

Row SortedIndex::next(Cursor& cursor) const {
  if (cursor.end == cursor.first || least_so_far_[cursor.end - 1] > cursor.most) return kNoRow;
  // There is such an entry, so going left and up ends at a subtree that has the last of them.
  const std::size_t leaves = tree_.size() / 2;
  std::size_t node = leaves + cursor.end - 1;
  while (tree_[node] > cursor.most) node = node % 2 == 1 ? node - 1 : (node / 2) - 1;
  while (node < leaves) node = tree_[(2 * node) + 1] <= cursor.most ? (2 * node) + 1 : 2 * node;
  cursor.end = node - leaves;
  return entries_[cursor.end].row;
}

}  // namespace credence::ground::memory
