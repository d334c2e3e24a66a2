#include <algorithm>

#include "credence/csv.h"

namespace credence {

namespace {

// Rewrites the text that `out` holds from `start` on, if it needs that.
void protect_from(std::size_t start, CsvStyle style, std::string& out) {
  if (style.spreadsheet && out.size() > start &&
      std::string_view("=+-@\t\r").find(out[start]) != std::string_view::npos)
    out.insert(start, 1, '\'');
  if (style.printable) out.replace(start, std::string::npos, printable(std::string_view(out).substr(start)));
  // Some spreadsheets split at semicolons and tabs, which would start a new cell.
  const auto special = [&](char c) {
    return c == ',' || c == '"' || c == '\n' || c == '\r' || (style.spreadsheet && (c == ';' || c == '\t'));
  };
  if (out.size() > start && std::ranges::none_of(std::string_view(out).substr(start), special)) return;
  const std::string text = out.substr(start);
  out.resize(start);
  out += '"';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

}  // namespace

void append_csv_text(std::string_view text, CsvStyle style, std::string& out) {
  out += text;
  protect_from(out.size() - text.size(), style, out);
}

void append_csv_header(const Rows& rows, CsvStyle style, std::string& out) {
  for (const Column& column : rows.columns()) {
    if (&column != rows.columns().data()) out += ',';
    append_csv_text(column.name, style, out);
  }
}

void append_csv_row(const Rows& rows, std::size_t row, CsvStyle style, std::string& out) {
  const std::vector<Column>& columns = rows.columns();
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (i > 0) out += ',';
    const std::size_t start = out.size();
    if (rows.append_text(row, i, out) && columns[i].type.kind == TypeKind::Text)
      protect_from(start, style, out);
  }
}

}  // namespace credence
