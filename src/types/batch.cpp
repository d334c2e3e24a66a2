#include "types/batch.h"

#include <bit>
#include <cstring>

namespace credence::types {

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

void Cells::push_text(std::string_view text) {
  characters_ += text;
  push_word(std::ssize(characters_));
}

void Cells::push_texts(std::string_view text, std::span<const Slice> parts) {
  // Copying a fixed length takes two instructions. The next value overwrites what was too much.
  constexpr std::size_t kShort = 32;
  std::size_t end = characters_.size();
  std::size_t added = kShort;
  for (const Slice part : parts) added += part.size;
  characters_.resize(end + added);
  for (const Slice part : parts) {
    part.size <= kShort&& part.first + kShort <= text.size()
        ? std::memcpy(&characters_[end], &text[part.first], kShort)
        : std::memcpy(&characters_[end], part.of(text).data(), part.size);
    if (part.size == 0) mark_null(words_.size());
    end += part.size;
    push_word(static_cast<std::int64_t>(end));
  }
  characters_.resize(end);
}

void Cells::push_null() {
  if (type_.kind == TypeKind::Decimal) {
    push_unscaled(0);
  } else {
    push_word(std::ssize(characters_));
  }
  mark_null(size() - 1);
}

void Cells::mark_null(std::size_t row) {
  while (nulls_.size() < row) nulls_.push_back(0);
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
  if (type_.kind == TypeKind::Decimal) {
    gathered.decimals_.resize(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) gathered.decimals_[i] = decimals_[rows[i]];
  } else if (type_.kind == TypeKind::Text) {
    gathered.words_.resize(rows.size());
    std::int64_t end = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) gathered.words_[i] = end += std::ssize(text(rows[i]));
    gathered.characters_.reserve(static_cast<std::size_t>(end));
    // Rows that follow each other are copied in one piece.
    for (std::size_t first = 0, next = 0; first < rows.size(); first = next) {
      for (++next; next < rows.size() && rows[next] == rows[next - 1] + 1;) ++next;
      gathered.characters_ += std::string_view(text(rows[first]).begin(), text(rows[next - 1]).end());
    }
  } else {
    gathered.words_.resize(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) gathered.words_[i] = words_[rows[i]];
  }
  for (std::size_t i = 0; has_nulls() && i < rows.size(); ++i) {
    if (is_null(rows[i])) gathered.mark_null(i);
  }
  return gathered;
}

void Cells::reserve(std::size_t rows) {
  type_.kind == TypeKind::Decimal ? decimals_.reserve(rows) : words_.reserve(rows);
}

void Cells::reserve_like(const Cells& sample, std::size_t times) {
  reserve(sample.size() * times);
  characters_.reserve(sample.characters_.size() * times);
}

void append_row(std::initializer_list<Value> values, Batch& batch) {
  for (auto cells = batch.columns.begin(); const Value& value : values) cells++->push(value);
  ++batch.size;
}

Batch numbered_batch(std::span<const Type> types, std::span<const std::vector<Value>> rows) {
  Batch batch(types);
  batch.columns.emplace_back(Type{TypeKind::Integer});
  for (const std::vector<Value>& row : rows) {
    for (std::size_t i = 0; i < types.size(); ++i) batch.columns[i].push(row[i]);
    batch.columns.back().push_word(static_cast<std::int64_t>(batch.size++));
  }
  return batch;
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
