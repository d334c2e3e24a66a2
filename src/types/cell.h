// Compares and hashes values where they lie in their columns, without copying them.

#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <compare>
#include <cstdint>
#include <functional>

#include "base/prefetch.h"
#include "types/batch.h"

namespace credence::types {

// A value by its place. Cells that are compared have one type. As in SQL's DISTINCT, null is the same as
// null, NaN as NaN and -0.0 as 0.0.
struct Cell {
  const Cells* cells = nullptr;
  std::size_t row = 0;

  [[nodiscard]] bool is_null() const { return cells->is_null(row); }
  [[nodiscard]] std::int64_t word() const { return cells->words()[row]; }
  // Says that the value will be read soon.
  void prefetch() const {
    base::prefetch(cells->address(row));
    if (cells->type().kind == TypeKind::Text) base::prefetch(std::to_address(cells->text(row).end()));
  }
  // A text is found through its end, so that is best asked for some time before `prefetch`.
  void prefetch_place() const {
    if (cells->type().kind == TypeKind::Text) base::prefetch(&cells->words()[row]);
  }
};

// Whether values of the type are equal, and ordered, as their words are.
inline bool is_word(const Type& type) {
  return type.kind != TypeKind::Text && type.kind != TypeKind::Double && type.kind != TypeKind::Decimal;
}

// Null is greatest, and NaN next.
inline std::weak_ordering compare(Cell a, Cell b) {
  if (a.is_null() || b.is_null()) return static_cast<int>(a.is_null()) <=> static_cast<int>(b.is_null());
  const Type& type = a.cells->type();
  if (is_word(type)) return a.word() <=> b.word();
  if (type.kind == TypeKind::Text) return a.cells->text(a.row) <=> b.cells->text(b.row);
  if (type.kind == TypeKind::Decimal) return a.cells->unscaled(a.row) <=> b.cells->unscaled(b.row);
  const auto x = std::bit_cast<double>(a.word());
  const auto y = std::bit_cast<double>(b.word());
  if (std::isnan(x) || std::isnan(y))
    return static_cast<int>(std::isnan(x)) <=> static_cast<int>(std::isnan(y));
  return static_cast<int>(x > y) <=> static_cast<int>(x < y);
}

inline bool is_same(Cell a, Cell b) {
  if (is_word(a.cells->type()) && !a.is_null() && !b.is_null()) return a.word() == b.word();
  if (a.cells->type().kind == TypeKind::Text && !a.is_null() && !b.is_null())
    return a.cells->text(a.row) == b.cells->text(b.row);
  return compare(a, b) == 0;
}

// For a value that is not null: a word that is never greater than that of a greater value.
std::int64_t rank_of(Cell cell);
// Whether no other value has its rank.
bool has_own_rank(Cell cell);

// Equal for cells that are the same. Not yet mixed.
inline std::uint64_t fingerprint(Cell cell) {
  constexpr std::uint64_t kNull = 0x5851F42D4C957F2D;
  if (cell.is_null()) return kNull;
  const Type& type = cell.cells->type();
  if (is_word(type)) return static_cast<std::uint64_t>(cell.word());
  if (type.kind == TypeKind::Text) return std::hash<std::string_view>()(cell.cells->text(cell.row));
  if (type.kind == TypeKind::Decimal) return static_cast<std::uint64_t>(cell.cells->unscaled(cell.row));
  const auto number = std::bit_cast<double>(cell.word());
  return std::isnan(number) ? 1 : std::bit_cast<std::uint64_t>(number + 0.0);
}

// Folds one more fingerprint into a hash, whose upper bits are then its best.
inline std::uint64_t mix(std::uint64_t hash, std::uint64_t more) {
  constexpr std::uint64_t kGolden = 0x9E3779B97F4A7C15;
  hash = (hash ^ more) * kGolden;
  return (hash ^ (hash >> 32U)) * kGolden;
}

inline std::uint64_t hash_of_row(const SharedColumns& columns, std::size_t row) {
  std::uint64_t hash = 0;
  for (const auto& cells : columns) hash = mix(hash, fingerprint({cells.get(), row}));
  return hash;
}

inline bool is_same_row(const SharedColumns& columns, std::size_t row, const SharedColumns& others,
                        std::size_t other) {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (!is_same({columns[i].get(), row}, {others[i].get(), other})) return false;
  }
  return true;
}

// The same, but that -0.0 is not 0.0, since an expression can tell them apart.
inline bool is_identical_row(const SharedColumns& columns, std::size_t a, std::size_t b) {
  return is_same_row(columns, a, columns, b) && std::ranges::all_of(columns, [&](const auto& cells) {
           return cells->type().kind != TypeKind::Double || cells->is_null(a) ||
                  cells->words()[a] == cells->words()[b];
         });
}

// The values of a column of words lie from `least` to `least + span`.
struct Extent {
  std::int64_t least = 0;
  std::uint64_t span = 0;

  explicit Extent(const Cells& cells);
  [[nodiscard]] std::uint64_t offset(std::int64_t word) const {
    return static_cast<std::uint64_t>(word) - static_cast<std::uint64_t>(least);
  }
  // Whether an array with a place for each value would be about as long as the column.
  [[nodiscard]] bool is_dense(std::size_t rows) const { return span < 4 * rows; }
};

// The first rows that have the value, which is not null.
std::vector<std::uint32_t> rows_with(const Cells& cells, Cell value, std::size_t most);

}  // namespace credence::types
