#include <fmt/format.h>
#include <xlsxwriter.h>

#include <cmath>
#include <filesystem>
#include <memory>

#include "base/names.h"
#include "base/unicode.h"
#include "io/export/writers.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

// A sheet's name has at most 31 characters, and not all kinds.
std::string sheet_name(std::string table, std::vector<std::string>& taken) {
  for (char& c : table)
    c = std::string_view("[]:*?/\\'").find(c) == std::string_view::npos && (c < 0 || c >= ' ') ? c : '_';
  std::string name = table.substr(0, base::character_offset(table, LXW_SHEETNAME_MAX));
  for (int n = 2; name.empty() || base::find_name(taken, name); ++n)
    name = fmt::format("{}_{}", table.substr(0, base::character_offset(table, LXW_SHEETNAME_MAX - 5)), n);
  return taken.emplace_back(name);
}

// What looks like the format's escapes must be escaped itself.
std::string escaped_for_sheet(std::string_view text) {
  std::string escaped;
  for (std::size_t at = 0; at < text.size(); ++at) {
    // XML can hold neither U+FFFE nor U+FFFF.
    if (const char32_t code = base::first_character(text.substr(at)).code; code == 0xFFFE || code == 0xFFFF) {
      escaped += fmt::format("_x{:04X}_", std::uint32_t{code});
      at += 2;
      continue;
    }
    const bool looks_escaped =
        text.substr(at).starts_with("_x") && at + 6 < text.size() && text[at + 6] == '_';
    escaped += looks_escaped || text[at] == '\r' || text[at] == '\0' ? fmt::format("_x{:04X}_", int{text[at]})
                                                                     : std::string{text[at]};
  }
  return escaped;
}

// Nothing unless a spreadsheet keeps it exactly. A double is not exact to begin with, and is rounded.
std::optional<double> as_sheet_number(const Value& value) {
  constexpr double kDaysTo1970 = 25'569;
  constexpr double kFirstTrueDay = 61;
  const auto* date = std::get_if<Date>(&value);
  const auto* moment = std::get_if<Timestamp>(&value);
  if (date != nullptr || moment != nullptr) {
    const double days = kDaysTo1970 + (date != nullptr ? date->days
                                                       : static_cast<double>(moment->microseconds) /
                                                             types::kMicrosecondsPerDay);
    return days >= kFirstTrueDay && (date != nullptr || moment->microseconds % 1000 == 0)
               ? std::optional(days)
               : std::nullopt;
  }
  if (std::holds_alternative<std::string>(value)) return std::nullopt;
  const std::string text = to_string(value);
  const std::optional<double> number = types::parse_double(text);
  if (!number || !std::isfinite(*number)) return std::nullopt;
  const std::string kept = fmt::format("{:.15g}", *number);
  const bool stays_number = std::holds_alternative<double>(value)
                                ? types::parse_double(kept).has_value()
                                : types::parse_decimal(kept) == types::parse_decimal(text);
  return stays_number ? number : std::nullopt;
}

// What the sheet will not show as the table has it.
void warn_of_inexact_cells(const Table& table, const base::Warn& warn) {
  for (std::size_t column = 0; column < table.rows.columns().size(); ++column) {
    const auto& [name, type] = table.rows.columns()[column];
    std::size_t texts = 0;
    std::size_t rounded = 0;
    for (std::size_t row = 0; types::is_numeric(type) && row < table.rows.size(); ++row) {
      const Value value = table.rows.at(row, column);
      if (std::holds_alternative<Null>(value)) continue;
      const std::optional<double> number = as_sheet_number(value);
      texts += number ? 0U : 1U;
      rounded += number && types::parse_double(fmt::format("{:.16g}", *number)) != number ? 1U : 0U;
    }
    if (texts > 0)
      warn(fmt::format(
          "{} of {}.{} would not stay the same in a spreadsheet, and went in as text, which SUM leaves out",
          base::counted(texts, "number"), table.name, name));
    if (rounded > 0)
      warn(fmt::format("{} of {}.{} went in with 16 digits of 17; Parquet and CSV keep them all",
                       base::counted(rounded, "double"), table.name, name));
  }
}

class WorkbookWriter {
 public:
  explicit WorkbookWriter(const std::string& path) : folder_(std::filesystem::path(path).parent_path()) {
    lxw_workbook_options options{};
    options.tmpdir = folder_.data();
    book_.reset(workbook_new_opt(path.c_str(), &options));
    if (!book_) throw std::bad_alloc();
    date_ = workbook_add_format(book_.get());
    format_set_num_format(date_, "yyyy-mm-dd");
    timestamp_ = workbook_add_format(book_.get());
    format_set_num_format(timestamp_, "yyyy-mm-dd hh:mm:ss");
  }

  void add(const Table& table, const base::Budget& budget) {
    constexpr double kWidth = 20;
    lxw_worksheet* sheet = workbook_add_worksheet(book_.get(), sheet_name(table.name, names_).c_str());
    const auto check = [&](lxw_error code) {
      if (code == LXW_NO_ERROR) return;
      throw Error(
          ErrorKind::Limit,
          fmt::format(
              "table {} does not fit a sheet, which holds 1,048,575 rows and 32,767 characters in a cell",
              table.name),
          "export it as CSV, Parquet or SQLite");
    };
    if (sheet == nullptr)
      throw Error(ErrorKind::Invalid, fmt::format("a sheet cannot be called '{}'", table.name));
    const auto width = static_cast<lxw_col_t>(table.rows.columns().size());
    worksheet_set_column(sheet, 0, width, kWidth, nullptr);
    for (lxw_col_t column = 0; column < width; ++column)
      check(write(sheet, 0, column, table.rows.columns()[column].name));
    for (lxw_row_t row = 0; row < table.rows.size(); ++row) {
      budget.check();
      for (lxw_col_t column = 0; column < width; ++column)
        check(write(sheet, row + 1, column, table.rows.at(row, column)));
    }
  }

  void close(const std::string& path) {
    if (const lxw_error code = workbook_close(book_.release()); code != LXW_NO_ERROR)
      throw Error(ErrorKind::Invalid, fmt::format("cannot write {}: {}", path, lxw_strerror(code)));
  }

 private:
  lxw_error write(lxw_worksheet* sheet, lxw_row_t row, lxw_col_t column, const Value& value) const {
    if (std::holds_alternative<Null>(value)) return LXW_NO_ERROR;
    if (const auto* truth = std::get_if<bool>(&value))
      return worksheet_write_boolean(sheet, row, column, *truth ? 1 : 0, nullptr);
    const std::optional<double> number = as_sheet_number(value);
    if (!number)
      return worksheet_write_string(sheet, row, column, escaped_for_sheet(to_string(value)).c_str(), nullptr);
    if (std::holds_alternative<Date>(value))
      return worksheet_write_number(sheet, row, column, *number, date_);
    return worksheet_write_number(sheet, row, column, *number,
                                  std::holds_alternative<Timestamp>(value) ? timestamp_ : nullptr);
  }

  std::string folder_;
  std::unique_ptr<lxw_workbook, void (*)(lxw_workbook*)> book_{nullptr, lxw_workbook_free};
  lxw_format* date_ = nullptr;
  lxw_format* timestamp_ = nullptr;
  std::vector<std::string> names_;
};

}  // namespace

void write_workbook(const std::string& path, const std::vector<Table>& tables, const base::Budget& budget,
                    const base::Warn& warn) {
  WorkbookWriter writer(path);
  for (const Table& table : tables) {
    writer.add(table, budget);
    warn_of_inexact_cells(table, warn);
  }
  writer.close(path);
}

}  // namespace credence::io
