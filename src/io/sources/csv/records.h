// Splits CSV text into records and cells.

#pragma once

// DuckDB's reader is not used: it rounds 1.5 into an integer column, cuts text at a
// zero byte and cannot name the column of a fault, and each of those would be a wrong or unclear answer.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "catalog/system.h"
#include "credence/error.h"

namespace credence::io {

struct Dialect {
  char delimiter = ',';
  char quote = '"';
  char escape = catalog::kNoCharacter;  // Inside quotes.
};

// Whole records of a file.
struct Block {
  std::string file;
  std::string text;
  std::size_t first_line = 1;
  std::size_t place = 0;  // How many blocks of rows come before it.

  // The place of a part of `text`.
  [[nodiscard]] Location locate(std::string_view part) const;
};

// Throws if a row that begins where the block does has grown beyond the limit on one row.
void check_row_length(std::size_t bytes, const Block& start, const char* hint);

struct NotUtf8 : Error {
  using Error::Error;
};

// Throws NotUtf8.
void check_utf8(const Block& block);

struct Field {
  std::string_view text;  // Within the block, and within the quotes if it has any.
  bool quoted = false;
};

class RecordReader {
 public:
  RecordReader(const Block& block, Dialect dialect, std::size_t start = 0)
      : block_(&block), dialect_(dialect), at_(start) {}

  // Returns false at the end of the block.
  bool next(std::vector<Field>& fields);
  // Where the next record starts.
  [[nodiscard]] std::size_t offset() const { return at_; }

 private:
  Field quoted_field(std::size_t open);

  const Block* block_;
  Dialect dialect_;
  std::size_t at_;
};

// The field's text with doubled quotes and escapes undone. It may point into `scratch`.
std::string_view content(const Field& field, Dialect dialect, std::string& scratch);

// Whether the field is unquoted and holds nothing but spaces.
bool is_blank(const Field& field);

// The length of the longest start of `text` that is whole records with their line ends.
std::size_t whole_records(std::string_view text, Dialect dialect);

}  // namespace credence::io
