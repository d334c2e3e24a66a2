#include "types/batch.h"

#include <bit>

namespace credence::types {

std::string_view Cells::text(std::size_t row) const {
  const auto begin = static_cast<std::size_t>(row == 0 ? 0 : words_[row - 1]);
  return std::string_view(characters_).substr(begin, static_cast<std::size_t>(words_[row]) - begin);
}

Value Cells::value(std::size_t row) const {
  if (is_null(row)) return Null{};
  switch (type_.kind) {
    case TypeKind::Text: return std::string(text(row));
    case TypeKind::Double: return std::bit_cast<double>(words_[row]);
    case TypeKind::Decimal: return Decimal{decimals_[row], type_.scale};
    case TypeKind::Boolean: return words_[row] != 0;
    case TypeKind::Date: return Date{static_cast<std::int32_t>(words_[row])};
    case TypeKind::Timestamp: return Timestamp{words_[row]};
    case TypeKind::Integer: break;
  }
  return words_[row];
}

void Cells::push_words(std::span<const std::int64_t> words) {
  words_.insert(words_.end(), words.begin(), words.end());
}

void Cells::push_unscaled(Int128 unscaled) { decimals_.push_back(unscaled); }

void Cells::push_text(std::string_view text) {
  characters_ += text;
  push_word(std::ssize(characters_));
}

void Cells::push_null() {
  if (type_.kind == TypeKind::Decimal) {
    push_unscaled(0);
  } else {
    push_word(std::ssize(characters_));
  }
  nulls_.resize(size() - 1);
  nulls_.push_back(1);
}

void Cells::push(const Value& value) {
  if (std::holds_alternative<Null>(value)) {
    push_null();
    return;
  }
  switch (type_.kind) {
    case TypeKind::Text: push_text(std::get<std::string>(value)); break;
    case TypeKind::Integer: push_word(std::get<std::int64_t>(value)); break;
    case TypeKind::Double: push_word(std::bit_cast<std::int64_t>(std::get<double>(value))); break;
    case TypeKind::Decimal: push_unscaled(std::get<Decimal>(value).unscaled); break;
    case TypeKind::Boolean: push_word(std::get<bool>(value) ? 1 : 0); break;
    case TypeKind::Date: push_word(std::get<Date>(value).days); break;
    case TypeKind::Timestamp: push_word(std::get<Timestamp>(value).microseconds); break;
  }
}

void Cells::push(const Cells& other, std::size_t row) {
  if (other.is_null(row)) {
    push_null();
  } else if (type_.kind == TypeKind::Text) {
    push_text(other.text(row));
  } else if (type_.kind == TypeKind::Decimal) {
    push_unscaled(other.unscaled(row));
  } else {
    push_word(other.words_[row]);
  }
}

void Cells::append(const Cells& other) {
  const std::size_t first = words_.size();
  words_.insert(words_.end(), other.words_.begin(), other.words_.end());
  for (std::size_t i = first; !characters_.empty() && i < words_.size(); ++i)
    words_[i] += std::ssize(characters_);
  characters_ += other.characters_;
  decimals_.insert(decimals_.end(), other.decimals_.begin(), other.decimals_.end());
  if (other.has_nulls()) {
    nulls_.resize(size() - other.size());
    nulls_.insert(nulls_.end(), other.nulls_.begin(), other.nulls_.end());
  }
}

Cells Cells::gather(std::span<const std::uint32_t> rows) const {
  Cells gathered(type_);
  gathered.reserve(rows.size());
  if (has_nulls() || type_.kind == TypeKind::Text || type_.kind == TypeKind::Decimal) {
    for (const std::uint32_t row : rows) gathered.push(*this, row);
    return gathered;
  }
  gathered.words_.resize(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) gathered.words_[i] = words_[rows[i]];
  return gathered;
}

void Cells::reserve(std::size_t rows) {
  type_.kind == TypeKind::Decimal ? decimals_.reserve(rows) : words_.reserve(rows);
}

SharedColumns share(Batch batch) {
  SharedColumns columns;
  for (Cells& cells : batch.columns) columns.push_back(std::make_shared<Cells>(std::move(cells)));
  return columns;
}

void Cells::clear() {
  nulls_.clear();
  words_.clear();
  decimals_.clear();
  characters_.clear();
}

Batch::Batch(std::span<const Type> types) {
  for (const Type& type : types) columns.emplace_back(type);
}

void Batch::clear() {
  for (Cells& cells : columns) cells.clear();
  size = 0;
}

std::vector<Type> types_of(std::span<const Column> columns) {
  std::vector<Type> types;
  for (const Column& column : columns) types.push_back(column.type);
  return types;
}

}  // namespace credence::types
