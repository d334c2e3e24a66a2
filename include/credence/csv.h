// Writes rows as CSV.

#pragma once

#include <string>
#include <string_view>

#include "credence/rows.h"

namespace credence {

/// CSV as in RFC 4180. Null is an empty cell, and empty text is `""`.
struct CsvStyle {
  /// Put `'` before text that a spreadsheet would take for a formula.
  bool spreadsheet = false;
  /// Write control characters as escapes.
  bool printable = false;
};

/// Each appends to `out`, without a line end.
CREDENCE_API void append_csv_text(std::string_view text, CsvStyle style, std::string& out);
CREDENCE_API void append_csv_header(const Rows& rows, CsvStyle style, std::string& out);
CREDENCE_API void append_csv_row(const Rows& rows, std::size_t row, CsvStyle style, std::string& out);

}  // namespace credence
