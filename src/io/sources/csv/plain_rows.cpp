#include "io/sources/csv/plain_rows.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/unicode.h"
#include "io/sources/cell_text.h"

namespace credence::io {
namespace {

static_assert(std::endian::native == std::endian::little, "bytes are read eight at a time");

constexpr std::size_t kCellsAtOnce = 4096;  // They stay in the processor's cache between the two passes.

// A number of one to eight digits, without a branch for each. Negative if the cell is anything else.
std::int64_t short_number(std::string_view text, types::Slice cell) {
  std::uint64_t digits = 0;
  if (cell.size - 1 >= sizeof digits || cell.first + sizeof digits > text.size()) return -1;
  std::memcpy(&digits, &text[cell.first], sizeof digits);
  digits = (digits ^ 0x3030303030303030U) << (8 * (sizeof digits - cell.size));
  if (((digits | (digits + 0x7676767676767676U)) & 0x8080808080808080U) != 0) return -1;
  digits = ((digits * 10) + (digits >> 8U)) & 0x00FF00FF00FF00FFU;
  digits = ((digits * 100) + (digits >> 16U)) & 0x0000FFFF0000FFFFU;
  return static_cast<std::int64_t>(((digits * 10'000) + (digits >> 32U)) & 0xFFFFFFFFU);
}

}  // namespace

// The places of the delimiters, line ends and quotes, in order.
class PlainRows::Marks {
 public:
  Marks(std::string_view text, std::size_t start, Dialect dialect)
      : text_(text), dialect_(dialect), first_(start), bits_(find()) {}

  // The size of the text if there is no more.
  std::size_t next() {
    while (bits_ == 0) {
      first_ += kPiece;
      if (first_ >= text_.size()) return text_.size();
      bits_ = find();
    }
    const std::size_t place = first_ + static_cast<std::size_t>(std::countr_zero(bits_));
    bits_ &= bits_ - 1;
    return place;
  }

 private:
  static constexpr std::size_t kPiece = 64;

  // The piece has a fixed length, so that compilers turn the comparisons into vector instructions.
  [[nodiscard]] std::uint64_t find() const {
    std::array<char, kPiece> piece{};
    const std::size_t size = std::min(kPiece, text_.size() - first_);
    size == kPiece ? std::memcpy(piece.data(), &text_[first_], kPiece)
                   : std::memcpy(piece.data(), text_.substr(first_).data(), size);
    const auto [delimiter, quote, escape] = dialect_;
    for (char& c : piece)
      c = static_cast<char>(int{c == delimiter} | int{c == quote} | int{c == '\n'} | int{c == '\r'});
    std::uint64_t bits = 0;
#pragma GCC unroll 8
    for (const std::uint64_t flags : std::bit_cast<std::array<std::uint64_t, kPiece / 8>>(piece))
      bits = (bits >> 8U) | ((flags * 0x0102040810204080U) & 0xFF00000000000000U);
    return size == kPiece ? bits : bits & ((std::uint64_t{1} << size) - 1);
  }

  std::string_view text_;
  Dialect dialect_;
  std::size_t first_;
  std::uint64_t bits_;
};

PlainRows::PlainRows(const CsvFile& file, const catalog::CsvOptions& options,
                     std::span<const std::size_t> positions)
    : dialect_(file.dialect()),
      options_(&options),
      positions_(positions),
      width_(file.names().size()),
      most_rows_(1 + (kCellsAtOnce / (width_ + 1))),
      telling_column_(file.telling_column().value_or(0)),
      telling_name_(file.telling_column() ? std::string_view(file.names()[telling_column_]) : ""),
      cells_(width_ * most_rows_) {}

// Moves `end` to the closing quote, and takes the mark after it. Returns false unless that follows at once.
inline bool PlainRows::close_quote(std::string_view text, Marks& marks, std::size_t& end) const {
  for (end = marks.next(); end < text.size() && text[end] == dialect_.delimiter;) end = marks.next();
  return end + 1 < text.size() && text[end] == dialect_.quote && marks.next() == end + 1;
}

inline bool PlainRows::holds_data(std::string_view text, std::size_t row) const {
  const std::string_view telling = cells_[(telling_column_ * most_rows_) + row].of(text);
  if (!telling_name_.empty() && telling.find(telling_name_) != std::string_view::npos &&
      base::trim(telling) == telling_name_)
    return false;
  for (std::size_t column = 0; column < width_; ++column) {
    const types::Slice cell = cells_[(column * most_rows_) + row];
    if (cell.size > 0 && (text[cell.first] > ' ' || !is_blank({cell.of(text)}))) return true;
  }
  return false;
}

// A plain row has all its cells and a line end, is neither blank nor like the header, and has quotes only
// around whole cells of one line.
bool PlainRows::split_row(std::string_view text, Marks& marks, std::size_t& at, std::size_t row) {
  std::size_t first = at;
  for (std::size_t column = 0; column < width_; ++column) {
    std::size_t end = marks.next();
    if (end == text.size()) return false;
    std::size_t after = end;
    if (text[end] == dialect_.quote) {
      if (end != first++ || !close_quote(text, marks, end) || (end == first && options_->keeps_empty_text))
        return false;
      after = end + 1;
    }
    cells_[(column * most_rows_) + row] = {static_cast<std::uint32_t>(first),
                                           static_cast<std::uint32_t>(end - first)};
    if (column + 1 < width_) {
      if (text[after] != dialect_.delimiter) return false;
    } else if (text[after] != '\n') {
      if (!text.substr(after).starts_with("\r\n")) return false;
      after = marks.next();
    }
    first = after + 1;
  }
  if (!holds_data(text, row)) return false;
  at = first;
  return true;
}

bool PlainRows::convert(std::string_view text, std::span<types::Slice> cells, types::Cells& column) const {
  for (const std::string& null : options_->nulls) {
    for (types::Slice& cell : cells) cell.size = cell.of(text) == null ? 0 : cell.size;
  }
  const TypeKind kind = column.type().kind;
  if (kind == TypeKind::Text) {
    column.push_texts(text, cells);
    return true;
  }
  for (const types::Slice cell : cells) {
    if (const std::int64_t number = kind == TypeKind::Integer ? short_number(text, cell) : -1; number >= 0) {
      column.push_word(number);
    } else if (cell.size == 0) {
      column.push_null();
    } else if (!push_cell(cell.of(text), column)) {
      return false;
    }
  }
  return true;
}

bool PlainRows::read(std::string_view text, std::size_t& at, types::Batch& batch) {
  if (width_ == 0) return true;
  Marks marks(text, at, dialect_);
  for (std::size_t rows = most_rows_; rows == most_rows_; batch.size += rows) {
    for (rows = 0; rows < most_rows_ && split_row(text, marks, at, rows);) ++rows;
    for (std::size_t i = 0; rows > 0 && i < positions_.size(); ++i) {
      if (!convert(text, std::span(cells_).subspan(positions_[i] * most_rows_, rows), batch.columns[i]))
        return false;
    }
  }
  return true;
}

}  // namespace credence::io
