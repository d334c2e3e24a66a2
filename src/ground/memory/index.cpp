// A large table does not fit in the processor's cache. So whatever is done for all its rows computes their
// hashes first, and asks for each slot some rows before it is needed.

#include "ground/memory/index.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/parallel.h"
#include "base/prefetch.h"
#include "ground/memory/table.h"

namespace credence::ground::memory {
namespace {

constexpr std::size_t kAhead = 16;

}  // namespace

Index::Index(const Table& table, std::vector<std::size_t> columns, std::size_t expected)
    : table_(&table), columns_(std::move(columns)) {
  if (columns_.size() == 1 && table.base_rows() > 0 && types::is_word(table.base()[columns_[0]]->type())) {
    extent_ = types::Extent(*table.base()[columns_[0]]);
    if (extent_.is_dense(expected)) dense_.assign(extent_.span + 1, kNoRow);
  }
  slots_.resize((dense_.empty() ? expected * 7 / 4 : 0) + 16);
}

template <class KeyCell>
std::uint32_t Index::hash_of(KeyCell key_cell) const {
  std::uint64_t mixed = 0;
  for (std::size_t i = 0; i < columns_.size(); ++i)
    mixed = types::mix(mixed, types::fingerprint(key_cell(i)));
  return static_cast<std::uint32_t>(mixed >> 32U);
}

template <class Accepts>
std::size_t Index::place_where(std::uint32_t hash, Accepts accepts) const {
  std::size_t place = home(hash);
  while (slots_[place].row != kNoRow && (slots_[place].hash != hash || !accepts(slots_[place].row)))
    place = after(place);
  return place;
}

// The slot that has the key, or the empty one where it belongs.
template <class KeyCell>
std::size_t Index::place_of(KeyCell key_cell, std::uint32_t hash) const {
  return place_where(hash, [&](Row row) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (!types::is_same(key_cell(i), table_->at(row, columns_[i]))) return false;
    }
    return true;
  });
}

Row Index::find_hashed(std::span<const Cell> key) const {
  const auto key_cell = [&](std::size_t i) { return key[i]; };
  return slots_[place_of(key_cell, hash_of(key_cell))].row;
}

base::LargeVector<Row> Index::find_all(std::span<const types::Cells* const> keys) const {
  constexpr std::size_t kAtOnce = 64;
  base::LargeVector<Row> found(keys.front()->size());
  const auto key_of = [&](std::size_t row) { return [&, row](std::size_t i) { return Cell{keys[i], row}; }; };
  base::parallel_ranges(found.size(), table_->threads(), [&](std::size_t first, std::size_t end) {
    for (; !dense_.empty() && first < end; ++first) found[first] = find(std::array{Cell{keys[0], first}});
    std::array<std::uint32_t, kAtOnce> hashes{};
    std::vector<Cell> likely;
    for (; first < end; first += kAtOnce) {
      const std::size_t count = std::min(kAtOnce, end - first);
      for (std::size_t i = 0; i < count; ++i) {
        hashes.at(i) = hash_of(key_of(first + i));
        base::prefetch(&slots_[home(hashes.at(i))]);
      }
      likely.clear();
      for (std::size_t i = 0; i < count; ++i) {
        const Row row = slots_[place_where(hashes.at(i), [](Row /*row*/) { return true; })].row;
        if (row != kNoRow) likely.emplace_back(table_->at(row, columns_[0])).prefetch_place();
      }
      std::ranges::for_each(likely, &Cell::prefetch);
      for (std::size_t i = 0; i < count; ++i)
        found[first + i] = slots_[place_of(key_of(first + i), hashes.at(i))].row;
    }
  });
  return found;
}

std::vector<Row> Index::crowded() const {
  std::vector<Row> lasts;
  std::vector<bool> is_followed(previous_.size());
  for (auto row = static_cast<Row>(previous_.size()); row-- > 0;) {
    if (previous_[row] == kNoRow) continue;
    is_followed[previous_[row]] = true;
    if (!is_followed[row]) lasts.push_back(row);
  }
  std::ranges::reverse(lasts);
  return lasts;
}

void Index::grow() {
  const auto old = std::exchange(slots_, base::LargeVector<Slot>(slots_.size() * 4));
  for (const Slot& slot : old) {
    if (slot.row == kNoRow) continue;
    std::size_t place = home(slot.hash);
    while (slots_[place].row != kNoRow) place = after(place);
    slots_[place] = slot;
  }
}

void Index::link(Row row, Row before) {
  if (before == kNoRow) return;
  if (row >= previous_.size()) {
    previous_.resize(table_->size(), kNoRow);
    depths_.resize(table_->size());
  }
  previous_[row] = before;
  depths_[row] = std::min<std::uint8_t>(depths_[before] + 1, kShort);
  all_short_ = all_short_ && is_short(row);
}

void Index::add_hashed(Row row, std::uint32_t hash) {
  if (keys_ * 4 > slots_.size() * 3) grow();
  Slot& slot = slots_[place_of([&](std::size_t i) { return table_->at(row, columns_[i]); }, hash)];
  const Row before = std::exchange(slot, {hash, row}).row;
  keys_ += before == kNoRow ? 1 : 0;
  link(row, before);
}

void Index::add(Row row) {
  const auto key_cell = [&](std::size_t i) { return table_->at(row, columns_[i]); };
  if (!dense_.empty()) {
    const Cell first = key_cell(0);
    if (const std::size_t place = dense_place(&first); place < dense_.size()) {
      link(row, std::exchange(dense_[place], row));
      return;
    }
  }
  add_hashed(row, hash_of(key_cell));
}

template <class RowAt>
void Index::add_in_bulk(std::size_t count, RowAt row_at) {
  if (!dense_.empty()) {
    for (std::size_t at = 0; at < count; ++at) {
      if (!table_->is_gone(row_at(at))) add(row_at(at));
    }
    return;
  }
  base::LargeVector<std::uint32_t> hashes(count + kAhead);
  base::parallel_ranges(count, table_->threads(), [&](std::size_t first, std::size_t end) {
    for (std::size_t at = first; at < end; ++at)
      hashes[at] = hash_of([&](std::size_t i) { return table_->at(row_at(at), columns_[i]); });
  });
  for (std::size_t at = 0; at < count; ++at) {
    base::prefetch(&slots_[home(hashes[at + kAhead])]);
    if (!table_->is_gone(row_at(at))) add_hashed(row_at(at), hashes[at]);
  }
}

void Index::add_all() {
  add_in_bulk(table_->size(), [](std::size_t at) { return static_cast<Row>(at); });
}

void Index::add_each(std::span<const Row> rows) {
  add_in_bulk(rows.size(), [&](std::size_t at) { return rows[at]; });
}

}  // namespace credence::ground::memory
