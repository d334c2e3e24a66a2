#include "types/cell.h"

#include <algorithm>
#include <limits>

namespace credence::types {

std::int64_t rank_of(Cell cell) {
  using Words = std::numeric_limits<std::int64_t>;
  const TypeKind kind = cell.cells->type().kind;
  if (kind == TypeKind::Decimal)
    return static_cast<std::int64_t>(
        std::clamp<Int128>(cell.cells->unscaled(cell.row), Words::min(), Words::max()));
  if (kind == TypeKind::Double) {
    const auto number = std::bit_cast<double>(cell.word());
    if (std::isnan(number)) return Words::max();
    const auto magnitude = std::bit_cast<std::int64_t>(std::abs(number));
    return number < 0 ? -magnitude : magnitude;
  }
  if (kind != TypeKind::Text) return cell.word();
  const std::string_view text = cell.cells->text(cell.row);
  std::uint64_t start = 0;
  for (std::size_t i = 0; i < sizeof start; ++i)
    start = (start << 8U) | (i < text.size() ? static_cast<unsigned char>(text[i]) : 0U);
  return std::bit_cast<std::int64_t>(start ^ (std::uint64_t{1} << 63U));
}

bool has_own_rank(Cell cell) {
  const TypeKind kind = cell.cells->type().kind;
  if (kind != TypeKind::Decimal) return kind != TypeKind::Text;
  const Int128 number = cell.cells->unscaled(cell.row);
  return number > std::numeric_limits<std::int64_t>::min() &&
         number < std::numeric_limits<std::int64_t>::max();
}

Extent::Extent(const Cells& cells) {
  if (cells.size() == 0) return;
  std::int64_t greatest = least = cells.words().front();
  for (const std::int64_t word : cells.words()) {
    least = std::min(least, word);
    greatest = std::max(greatest, word);
  }
  span = offset(greatest);
}

std::vector<std::uint32_t> rows_with(const Cells& cells, Cell value, std::size_t most) {
  std::vector<std::uint32_t> rows;
  const auto words = cells.words();
  const bool by_word = is_word(cells.type());
  for (std::size_t row = 0; row < cells.size() && rows.size() < most; ++row) {
    if (by_word)
      row = static_cast<std::size_t>(std::ranges::find(words.subspan(row), value.word()) - words.begin());
    if (row < cells.size() && is_same({&cells, row}, value)) rows.push_back(static_cast<std::uint32_t>(row));
  }
  return rows;
}

}  // namespace credence::types
