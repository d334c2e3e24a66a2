// Reads `COPY ... TO STDOUT`, and writes rows in its three formats.

#pragma once

#include "server/pg/result.h"
#include "server/pg/statements.h"

namespace credence::server::pg {

struct Copy {
  Statement query;
  CopyStyle style;
  bool is_of_table = false;  // Then each row gives a line, even if the columns that are asked for agree.
};

// Takes the words after the first.
Copy parse_copy(const Statement& statement, Words& words);

// What comes before the first row, and after the last. Either may be empty.
std::string copy_opening(const Result& result, const CopyStyle& style);
std::string copy_closing(const CopyStyle& style);
std::string copy_row(const Result& result, std::size_t row, const CopyStyle& style);

}  // namespace credence::server::pg
