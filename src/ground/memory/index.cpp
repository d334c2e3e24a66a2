#include <algorithm>
#include <bit>
#include <utility>

#include "ground/memory/table.h"

namespace credence::ground::memory {

Index::Index(const Table& table, std::vector<std::size_t> columns, std::size_t expected)
    : table_(&table), columns_(std::move(columns)) {
  if (columns_.size() == 1 && table.base_rows() > 0 && types::is_word(table.base()[columns_[0]]->type())) {
    extent_ = types::Extent(*table.base()[columns_[0]]);
    if (extent_.is_dense(expected)) dense_.assign(extent_.span + 1, kNoRow);
  }
  slots_.resize(dense_.empty() ? std::bit_ceil((expected * 3 / 2) + 16) : 16);
}

// The slot that has the key, or the empty one where it belongs.
template <class KeyCell>
std::size_t Index::place_of(KeyCell key_cell, std::uint32_t& hash) const {
  std::uint64_t mixed = 0;
  for (std::size_t i = 0; i < columns_.size(); ++i)
    mixed = types::mix(mixed, types::fingerprint(key_cell(i)));
  hash = static_cast<std::uint32_t>(mixed >> 32U);
  const auto has_key = [&](Row row) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (!types::is_same(key_cell(i), table_->at(row, columns_[i]))) return false;
    }
    return true;
  };
  const std::size_t mask = slots_.size() - 1;
  std::size_t place = home(hash);
  while (slots_[place].row != kNoRow && (slots_[place].hash != hash || !has_key(slots_[place].row)))
    place = (place + 1) & mask;
  return place;
}

Row Index::find_hashed(std::span<const Cell> key) const {
  std::uint32_t hash = 0;
  return slots_[place_of([&](std::size_t i) { return key[i]; }, hash)].row;
}

Row Index::find_like(Row row) const {
  const auto key_cell = [&](std::size_t i) { return table_->at(row, columns_[i]); };
  if (!dense_.empty()) {
    const Cell first = key_cell(0);
    if (const std::size_t place = dense_place(&first); place < dense_.size()) return dense_[place];
  }
  std::uint32_t hash = 0;
  return slots_[place_of(key_cell, hash)].row;
}

void Index::grow() {
  const auto old = std::exchange(slots_, base::LargeVector<Slot>(slots_.size() * 4));
  for (const Slot& slot : old) {
    if (slot.row == kNoRow) continue;
    std::size_t place = home(slot.hash);
    while (slots_[place].row != kNoRow) place = (place + 1) & (slots_.size() - 1);
    slots_[place] = slot;
  }
}

Row Index::add(Row row) {
  const auto key_cell = [&](std::size_t i) { return table_->at(row, columns_[i]); };
  std::size_t place = 0;
  if (!dense_.empty()) {
    const Cell first = key_cell(0);
    place = dense_place(&first);
  }
  Row before = kNoRow;
  if (place < dense_.size()) {
    before = std::exchange(dense_[place], row);
  } else {
    if (keys_ * 4 > slots_.size() * 3) grow();
    std::uint32_t hash = 0;
    Slot& slot = slots_[place_of(key_cell, hash)];
    before = std::exchange(slot, {hash, row}).row;
    keys_ += before == kNoRow ? 1 : 0;
  }
  if (before != kNoRow) {
    previous_.resize(table_->size(), kNoRow);
    depths_.resize(table_->size());
    previous_[row] = before;
    depths_[row] = std::min<std::uint8_t>(depths_[before] + 1, kShort);
    all_short_ = all_short_ && is_short(row);
    if (previous_[before] == kNoRow) crowded_.push_back(before);
  }
  return before;
}

}  // namespace credence::ground::memory
