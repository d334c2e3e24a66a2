#include "types/packing.h"

#include <bit>
#include <cstring>
#include <utility>

#include "base/unicode.h"
#include "types/value_text.h"

namespace credence::types {

namespace {

static_assert(std::endian::native == std::endian::little);

template <class Number>
void put(Number number, std::string& out) {
  out.append(reinterpret_cast<const char*>(&number), sizeof number);
}

template <class Number>
bool take(std::string_view& bytes, Number& number) {
  if (bytes.size() < sizeof number) return false;
  bytes.copy(reinterpret_cast<char*>(&number), sizeof number);
  bytes.remove_prefix(sizeof number);
  return true;
}

constexpr std::size_t kWordBytes = sizeof(std::int64_t);

void put_words(std::span<const std::int64_t> words, std::string& out) {
  std::uint64_t magnitudes = 0;
  for (const std::int64_t word : words) magnitudes |= static_cast<std::uint64_t>(word < 0 ? ~word : word);
  const std::size_t width = (std::bit_width(magnitudes) / 8) + 1;
  out += static_cast<char>(width);
  std::size_t at = out.size();
  // Whole words are copied, and the next one overwrites the excess.
  out.resize(at + (words.size() * width) + kWordBytes);
  for (const std::int64_t word : words) std::memcpy(&out[std::exchange(at, at + width)], &word, kWordBytes);
  out.resize(at);
}

bool take_word(std::string_view& bytes, std::size_t width, std::int64_t& word) {
  if (width == 0 || width > kWordBytes || bytes.size() < width) return false;
  std::string_view ahead = bytes;
  if (!take(ahead, word)) bytes.copy(reinterpret_cast<char*>(&word), width);
  const std::size_t excess = 8 * (kWordBytes - width);
  word = (word << excess) >> excess;
  bytes.remove_prefix(width);
  return true;
}

bool has_words(const Type& type) { return type.kind != TypeKind::Text && type.kind != TypeKind::Decimal; }

bool is_valid_word(std::int64_t word, TypeKind kind) {
  if (kind == TypeKind::Boolean) return word == 0 || word == 1;
  if (kind == TypeKind::Date) return is_calendar_day(word);
  return kind != TypeKind::Timestamp || is_calendar_day(day_of(Timestamp{word}));
}

bool take_value(std::string_view& bytes, std::size_t width, bool is_null, Cells& cells) {
  const Type& type = cells.type();
  if (type.kind == TypeKind::Text) {
    std::uint32_t length = 0;
    if (!take(bytes, length) || length > bytes.size() ||
        base::find_invalid_utf8(bytes.substr(0, length)) != std::string_view::npos)
      return false;
    is_null ? cells.push_null() : cells.push_text(bytes.substr(0, length));
    bytes.remove_prefix(length);
    return true;
  }
  if (type.kind == TypeKind::Decimal) {
    Int128 unscaled = 0;
    if (!take(bytes, unscaled)) return false;
    is_null ? cells.push_null() : cells.push_unscaled(unscaled);
    return is_null || (unscaled < power_of_ten(type.precision) && unscaled > -power_of_ten(type.precision));
  }
  std::int64_t word = 0;
  if (!take_word(bytes, width, word)) return false;
  is_null ? cells.push_null() : cells.push_word(word);
  return is_null || is_valid_word(word, type.kind);
}

}  // namespace

void pack(const SharedColumns& columns, std::string& out) {
  out.reserve(out.size() + (columns.size() * columns.front()->size() * kWordBytes));
  put<std::uint64_t>(columns.front()->size(), out);
  for (const auto& cells : columns) {
    out += cells->has_nulls() ? '\1' : '\0';
    for (std::size_t row = 0; cells->has_nulls() && row < cells->size(); ++row)
      out += cells->is_null(row) ? '\1' : '\0';
    const TypeKind kind = cells->type().kind;
    for (std::size_t row = 0; kind == TypeKind::Text && row < cells->size(); ++row) {
      put(static_cast<std::uint32_t>(cells->text(row).size()), out);
      out += cells->text(row);
    }
    for (std::size_t row = 0; kind == TypeKind::Decimal && row < cells->size(); ++row)
      put(cells->unscaled(row), out);
    if (has_words(cells->type())) put_words(cells->words(), out);
  }
}

std::optional<Batch> unpack(std::string_view& bytes, std::span<const Type> types) {
  Batch batch(types);
  if (!take(bytes, batch.size) || batch.size > bytes.size()) return std::nullopt;
  for (Cells& cells : batch.columns) {
    std::uint8_t has_nulls = 0;
    if (!take(bytes, has_nulls) || batch.size > bytes.size()) return std::nullopt;
    const std::string_view nulls = bytes.substr(0, has_nulls != 0 ? batch.size : 0);
    bytes.remove_prefix(nulls.size());
    std::uint8_t width = 0;
    if (has_words(cells.type()) && (!take(bytes, width) || width == 0 || width > kWordBytes))
      return std::nullopt;
    cells.reserve(batch.size);
    for (std::size_t row = 0; row < batch.size; ++row) {
      if (!take_value(bytes, width, !nulls.empty() && nulls[row] != 0, cells)) return std::nullopt;
    }
  }
  return batch;
}

}  // namespace credence::types
