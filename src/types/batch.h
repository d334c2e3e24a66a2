// Rows in memory, held by column.

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/large_vector.h"
#include "credence/rows.h"
#include "credence/value.h"

namespace credence::types {

// A part of a text.
struct Slice {
  std::uint32_t first = 0;
  std::uint32_t size = 0;

  [[nodiscard]] std::string_view of(std::string_view text) const { return text.substr(first, size); }
};

// One column of values, laid out flat so that whole vectors move between a source, an engine and a result.
class Cells {
 public:
  explicit Cells(Type type) : type_(type) {}

  [[nodiscard]] const Type& type() const { return type_; }
  [[nodiscard]] std::size_t size() const { return words_.size() + decimals_.size(); }
  [[nodiscard]] bool is_null(std::size_t row) const { return row < nulls_.size() && nulls_[row] != 0; }
  [[nodiscard]] bool has_nulls() const { return !nulls_.empty(); }
  // Integers, booleans, days, microseconds and the bits of doubles take one word a row.
  [[nodiscard]] std::span<const std::int64_t> words() const { return words_; }
  [[nodiscard]] Int128 unscaled(std::size_t row) const { return decimals_[row]; }
  [[nodiscard]] std::string_view text(std::size_t row) const {
    const std::int64_t begin = row == 0 ? 0 : words_[row - 1];
    return {characters_.begin() + begin, characters_.begin() + words_[row]};
  }
  [[nodiscard]] const void* address(std::size_t row) const {
    if (type_.kind == TypeKind::Text) return text(row).data();
    return type_.kind == TypeKind::Decimal ? static_cast<const void*>(&decimals_[row]) : &words_[row];
  }
  [[nodiscard]] Value value(std::size_t row) const;

  void push_word(std::int64_t word) { words_.push_back(word); }
  void push_words(std::span<const std::int64_t> words);
  void push_unscaled(Int128 unscaled) { decimals_.push_back(unscaled); }
  void push_text(std::string_view text);
  // An empty one is null.
  void push_texts(std::string_view text, std::span<const Slice> parts);
  void push_null();
  // The value must be null or of this column's type.
  void push(const Value& value);
  void push(const Cells& other, std::size_t row);
  void append(const Cells& other);
  // The rows in this order.
  [[nodiscard]] Cells gather(std::span<const std::uint32_t> rows) const;
  void reserve(std::size_t rows);
  // Room for so many times the sample.
  void reserve_like(const Cells& sample, std::size_t times);
  void clear();

 private:
  // It must come after all the rows that are null so far.
  void mark_null(std::size_t row);

  Type type_;
  std::vector<std::uint8_t> nulls_;        // Ends at the last null.
  base::LargeVector<std::int64_t> words_;  // For text: where each value ends in `characters_`.
  base::LargeVector<Int128> decimals_;
  base::LargeString characters_;
};

// Rows held by column. `size` stands apart because a batch may have no columns.
struct Batch {
  std::vector<Cells> columns;
  std::size_t size = 0;

  Batch() = default;
  explicit Batch(std::span<const Type> types);
  void clear();
};

void append_row(std::initializer_list<Value> values, Batch& batch);

// The rows, each followed by its position among them.
Batch numbered_batch(std::span<const Type> types, std::span<const std::vector<Value>> rows);

// Columns of equal length that several tables may share.
using SharedColumns = std::vector<std::shared_ptr<const Cells>>;
SharedColumns share(Batch batch);

// A table that differs little from another, whose columns it shares.
struct Patched {
  SharedColumns base;
  std::shared_ptr<const Cells> stays;  // For each of those rows, a truth value.
  SharedColumns added;
};

std::vector<Type> types_of(std::span<const Column> columns);

// The `picked` rows of a batch, as a result. `names` are those of its leading columns; the rest stay hidden.
Rows make_rows(std::shared_ptr<const Batch> batch, std::span<const std::string> names,
               std::vector<std::uint32_t> picked);
// All of them.
Rows make_rows(Batch batch, std::span<const std::string> names);
// Of all the rows, or of `count` from the `first` on.
Cells cells_of(const Rows& rows, std::size_t column, std::size_t first = 0,
               std::size_t count = std::dynamic_extent);

}  // namespace credence::types
