#include "io/sources/csv/oddities.h"

#include <fmt/core.h>

#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/csv/spelling.h"

namespace credence::io {
namespace {

// The first cell with a value, if it calls its row a total.
std::optional<std::string> label_of_total(std::string_view line, Dialect dialect) {
  const std::string separators{dialect.delimiter, dialect.quote, ':'};
  line.remove_prefix(std::min(line.find_first_not_of(separators + " "), line.size()));
  const std::string label(base::trim(line.substr(0, line.find_first_of(separators))));
  return may_label_total(label) ? std::optional(label) : std::nullopt;
}

}  // namespace

void Oddities::add(const Oddities& more) {
  for (const auto tally : {&Oddities::blank, &Oddities::headers, &Oddities::bad, &Oddities::longer,
                           &Oddities::overlong, &Oddities::swallowing, &Oddities::cut})
    (this->*tally).add(more.*tally);
}

void warn_of(const Oddities& oddities, std::size_t rows, const CsvFile& file, const base::Warn& warn) {
  const std::string& name = file.header_location().file;
  const auto& [blank, headers, bad, longer, overlong, swallowing, cut] = oddities;
  if (blank.rows > 0) {
    warn(fmt::format("{}: skipped {}; with (keep_blank_rows true) reads a blank row as nulls", name,
                     base::counted(blank.rows, "blank row")));
  }
  if (headers.rows > 0) {
    warn(fmt::format(
        "{}:{}: skipped {} that only repeated the header; if that is data, declare all the columns in "
        "their order, with (header false, skip {})",
        name, headers.first_line, base::counted(headers.rows, "row"), file.header_location().line));
  }
  if (bad.rows > 0) {
    warn(fmt::format("{}: skipped {} that did not fit the table, the first in line {}", name,
                     base::counted(bad.rows, "row"), bad.first_line));
  }
  if (overlong.rows > 0 && longer.rows < rows) {
    warn(
        fmt::format("{}:{}: this row has more cells than the header, and others do not; if a cell holds the "
                    "delimiter, its values have moved to the wrong columns, and it needs quotes",
                    name, overlong.first_line));
  }
  if (swallowing.rows > 0) {
    warn(
        fmt::format("{}:{}: a quote makes one row of several lines that each look like a row; if quotes are "
                    "ordinary characters in this file, write with (quote '')",
                    name, swallowing.first_line));
  }
  if (cut.rows > 0) {
    warn(
        fmt::format("{}:{}: a quote opens in the middle of a cell, so it is read as a character, and what it "
                    "encloses as several "
                    "cells; a delimiter may be missing before it",
                    name, cut.first_line));
  }
  if (const Layout& layout = file.layout();
      layout.wider_rows > 0 && layout.their_delimiter != layout.delimiter) {
    warn(fmt::format(
        "{0}: each line is read as one cell, although the rows look like {1} cells with '{2}' between them; "
        "if the header "
        "lacks that delimiter, mend it, or pass over it with (delimiter '{2}', header false, skip {3})",
        name, layout.wider_rows,
        layout.their_delimiter == '\t' ? R"(\t)" : std::string{layout.their_delimiter},
        file.header_location().line));
  }
  if (const std::optional<std::string> label = label_of_total(file.last_line(), file.dialect());
      label && rows > 1) {
    warn(fmt::format(
        "{}: the last row, '{}', looks like a total and is read as data; with (footer {}) leaves it out",
        name, *label, file.footer() + 1));
  }
}

}  // namespace credence::io
