#include "types/arrange.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "base/parallel.h"
#include "types/cell.h"

namespace credence::types {
namespace {

using Order = base::LargeVector<std::uint32_t>;

// `ends` receives where each bucket ends.
template <class BucketOf>
Order by_bucket(std::size_t rows, std::size_t buckets, BucketOf bucket_of, Order& ends) {
  ends.assign(buckets + 1, 0);
  for (std::size_t row = 0; row < rows; ++row) ++ends[bucket_of(row) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  Order order(rows);
  for (std::uint32_t row = 0; row < rows; ++row) order[ends[bucket_of(row)]++] = row;
  ends.pop_back();
  return order;
}

// A bucket takes a few rows, which keeps the counters in the cache. Null has the last one.
Order by_value(const Cells& cells, const Extent& extent, Order& ends) {
  const auto wanted = static_cast<int>(std::bit_width(cells.size() / 8));
  const int shift = std::clamp(static_cast<int>(std::bit_width(extent.span)) - wanted, 0, 63);
  const std::size_t last = (extent.span >> shift) + 1;
  const auto words = cells.words();
  return by_bucket(
      cells.size(), last + 1,
      [&](std::size_t row) { return cells.is_null(row) ? last : extent.offset(words[row]) >> shift; }, ends);
}

void permute(Batch& rows, const Order& order, unsigned threads) {
  base::parallel_for(rows.columns.size(), threads,
                     [&](std::size_t i) { rows.columns[i] = rows.columns[i].gather(order); });
}

}  // namespace

void cluster(SharedColumns& table, std::size_t column, unsigned threads) {
  const Cells& key = *table[column];
  if (!is_word(key.type())) return;
  const Extent extent(key);
  if (!extent.is_dense(key.size())) return;
  Order ends;
  const Order order = by_value(key, extent, ends);
  if (std::ranges::is_sorted(order)) return;
  base::parallel_for(table.size(), base::threads_for(order.size(), threads),
                     [&](std::size_t i) { table[i] = std::make_shared<Cells>(table[i]->gather(order)); });
}

void sort_rows(Batch& rows, std::size_t width, unsigned threads) {
  threads = base::threads_for(rows.size, threads);
  Order ends;
  Order order = by_value(rows.columns.front(), Extent(rows.columns.front()), ends);
  permute(rows, order, threads);
  std::iota(order.begin(), order.end(), 0);
  const auto keys = std::span(rows.columns).first(width);
  const bool only_words = std::ranges::all_of(
      keys, [](const Cells& cells) { return is_word(cells.type()) && !cells.has_nulls(); });
  const auto precedes = [&](std::uint32_t a, std::uint32_t b) {
    for (const Cells& cells : keys) {
      const auto relation =
          only_words ? cells.words()[a] <=> cells.words()[b] : compare({&cells, a}, {&cells, b});
      if (relation != 0) return relation < 0;
    }
    return false;
  };
  const std::size_t shares = std::size_t{8} * threads;
  base::parallel_shares(ends.size(), shares, threads,
                        [&](std::size_t /*share*/, std::size_t first, std::size_t end) {
                          for (std::size_t bucket = first; bucket < end; ++bucket) {
                            std::sort(order.begin() + (bucket == 0 ? 0 : ends[bucket - 1]),
                                      order.begin() + ends[bucket], precedes);
                          }
                        });
  if (!std::ranges::is_sorted(order)) permute(rows, order, threads);
}

}  // namespace credence::types
