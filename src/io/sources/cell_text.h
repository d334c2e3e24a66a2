// Reads the text of one cell as a value, and finds the type that fits a column of them.

#pragma once

#include <optional>
#include <string_view>

#include "credence/error.h"
#include "types/batch.h"

namespace credence::io {

// Returns false, and adds nothing, unless the text is exactly a value of the column's type.
bool push_cell(std::string_view text, types::Cells& cells);

// Also takes a value of another type that loses nothing, such as 2.0 for an integer, or a time
// with an offset for a timestamp.
bool push_without_loss(std::string_view text, types::Cells& cells);

std::string bad_cell_message(std::string_view text, const Column& column);

// The narrowest type that holds all the cells seen, without changing any.
class TypeGuess {
 public:
  // If `is_text`, the cell can still be a date or timestamp, but nothing else.
  void observe(std::string_view text, bool is_text = false);
  // As if it had seen the other's cells too.
  void merge(const TypeGuess& other);
  // For a source whose fractions are exact, so that their sums must be.
  void prefer_decimal() { prefers_decimal_ = true; }
  [[nodiscard]] bool is_empty() const { return empty_; }
  [[nodiscard]] Type type() const;
  // Whether that type holds them too.
  [[nodiscard]] bool fits(const Type& other) const;

  // For the cache: calls `each` on every member.
  template <class Each>
  void for_each_member(Each each) {
    auto& [empty, prefers_decimal, integer, whole, decimal, real, boolean, date, timestamp, digits, scale] =
        *this;
    const auto in_turn = [&](auto&... members) { (each(members), ...); };
    in_turn(empty, prefers_decimal, integer, whole, decimal, real, boolean, date, timestamp, digits, scale);
  }

 private:
  void observe_number(std::string_view text);

  bool empty_ = true;
  bool prefers_decimal_ = false;
  bool integer_ = true;
  bool whole_ = true;  // As 7.0 is.
  bool decimal_ = true;
  bool double_ = true;
  bool boolean_ = true;
  bool date_ = true;
  bool timestamp_ = true;
  int whole_digits_ = 0;
  int scale_ = 0;
};

}  // namespace credence::io
