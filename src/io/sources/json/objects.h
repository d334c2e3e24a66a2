// Hands out the objects of a JSON file that are its rows, one at a time: one on each line, the elements of
// one array, or the elements of the array that the option `rows` names in each outer object.

#pragma once

#include "base/budget.h"
#include "base/text_stream.h"
#include "catalog/system.h"
#include "io/sources/csv/records.h"

namespace credence::io {

class JsonObjects {
 public:
  JsonObjects(const base::FileName& file, const catalog::CsvOptions& options, const base::Budget& budget);

  // Moves on to the next object, whose syntax is then known to be right. Returns false at the end.
  bool next();
  [[nodiscard]] const Block& object() const { return value_; }
  [[nodiscard]] bool has_one_on_each_line() const { return path_.empty() && !is_array_; }
  // Its line, if it has one of its own, and else its number from 1.
  [[nodiscard]] std::size_t number() const { return has_one_on_each_line() ? value_.first_line : count_; }
  // How many were no objects, and were left out as `bad_rows 'skip'` asks.
  [[nodiscard]] std::size_t skipped() const { return skipped_; }

 private:
  [[noreturn]] void fail(const std::string& message, std::size_t at = 0) const;
  [[nodiscard]] std::string hint() const;
  void check_length(std::size_t bytes, const Block& start) const;
  void check_value(bool is_row) const;
  bool read_line();
  [[nodiscard]] std::size_t line_end() const;
  std::optional<char> peek();
  std::optional<char> peek_token();
  void expect(char mark, const std::string& fault);
  void take_value();
  void enter_member();
  bool enter_array();
  bool read_element();

  base::FileName file_;
  std::string encoding_;
  std::string path_;
  bool skips_bad_rows_;
  const base::Budget* budget_;
  base::TextStream stream_;
  std::string buffer_;
  std::size_t taken_ = 0;
  std::size_t lines_passed_ = 0;
  Block value_;
  std::size_t count_ = 0;
  std::size_t skipped_ = 0;
  bool is_array_ = false;
  std::vector<std::size_t> entered_;  // For each open outer object, how much of the path leads to it.
  bool is_in_rows_ = false;
  bool has_met_rows_ = false;  // In the outermost value at hand.
  bool follows_part_ = false;  // A comma must come before the next member or element.
};

// The value for `rows` that the start of the file suggests: the path of its longest array of objects. Empty
// if it has none.
std::string likely_rows(const base::FileName& file, const std::string& encoding);

}  // namespace credence::io
