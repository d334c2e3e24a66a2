// A sheet has the titles, totals and typed-in numbers of a CSV file, so it is read as one, with a line for
// each of its rows.

#include "io/sources/reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/names.h"
#include "io/sources/spool.h"
#include "io/sources/workbook/workbook.h"

namespace credence::io {
namespace {

constexpr char kBetweenCells = '|';  // No number has it, so only text needs quotes.

void append_quoted(std::string_view text, std::string& line) {
  line += '"';
  for (const char c : text) {
    const std::size_t special = std::string_view("\\\"\n\r").find(c);
    if (special != std::string_view::npos) line += '\\';
    line += special == std::string_view::npos ? c : std::string_view("\\\"nr")[special];
  }
  line += '"';
}

void write_as_csv(const Workbook::Cells& cells, const TemporaryFile& file, const base::Budget& budget) {
  std::size_t first = ~std::size_t{0};
  std::size_t last = 0;
  for (const auto& [number, row] : cells) {
    first = std::min(first, row.begin()->first);
    last = std::max(last, row.rbegin()->first);
  }
  std::string lines;
  std::size_t line = 1;
  for (const auto& [number, row] : cells) {
    budget.check();
    lines.append(number - std::exchange(line, number), '\n');
    std::size_t at = first;
    for (const auto& [column, cell] : row) {
      lines.append(column - std::exchange(at, column), kBetweenCells);
      cell.is_text || cell.text.find_first_of("\"|\r\n") != std::string::npos
          ? append_quoted(cell.text, lines)
          : static_cast<void>(lines += cell.text);
    }
    lines.append(last - at, kBetweenCells);
    if (lines.size() > 1U << 16U) file.append(std::exchange(lines, {}));
  }
  file.append(lines);
}

// Those among the last `footer` rows stay, since that option counts them.
void leave_out_totals(std::span<const Workbook::Area> totals, std::size_t footer, Workbook::Cells& cells) {
  if (footer >= cells.size()) return;
  const std::size_t last = std::prev(cells.end(), static_cast<std::ptrdiff_t>(footer) + 1)->first;
  for (const Workbook::Area& area : totals) {
    for (auto row = cells.lower_bound(area.first_row);
         row != cells.end() && row->first <= std::min(area.last_row, last);) {
      std::erase_if(row->second, [&](const auto& cell) {
        return cell.first >= area.first_column && cell.first <= area.last_column;
      });
      row = row->second.empty() ? cells.erase(row) : std::next(row);
    }
  }
}

// Calls `visit` with the row and column of each cell above the footer.
void for_each_cell(Workbook::Cells& cells, std::size_t footer,
                   const std::function<void(std::size_t, std::size_t, Workbook::Cell&)>& visit) {
  for (std::size_t left = cells.size(); auto& [number, row] : cells) {
    if (left-- <= footer) break;
    for (auto& [column, cell] : row) visit(number, column, cell);
  }
}

void check_formulas(const std::string& sheet, std::size_t footer, Workbook::Cells& cells,
                    const base::Warn& warn) {
  constexpr const char* kCure = "open the file in a spreadsheet, and save it again";
  bool has_doubt = false;
  for_each_cell(cells, footer, [&](std::size_t row, std::size_t column, const Workbook::Cell& cell) {
    has_doubt = has_doubt || cell.result == Workbook::Cell::Result::Doubtful;
    if (cell.result != Workbook::Cell::Result::Missing) return;
    throw Error(ErrorKind::Invalid,
                fmt::format("{}: the cell in row {}, column {} has a formula {}", sheet, row, column,
                            cell.text == "0" ? "that was never computed, with 0 in place of its result"
                                             : "without its result"),
                kCure);
  });
  if (has_doubt)
    warn(
        fmt::format("{} asks for its formulas to be computed when it is opened, so their stored results may "
                    "be placeholders; {}",
                    sheet, kCure));
}

// An error is no value, and as text it would be a rival to the true one.
void leave_out_errors(const std::string& sheet, const catalog::CsvOptions& options, Workbook::Cells& cells,
                      const base::Warn& warn) {
  std::size_t count = 0;
  std::string first;
  for_each_cell(cells, options.footer, [&](std::size_t row, std::size_t /*column*/, Workbook::Cell& cell) {
    if (cell.result != Workbook::Cell::Result::Error) return;
    if (std::ranges::count(options.nulls, cell.text) == 0 && count++ == 0)
      first = fmt::format("{}:{}: the error {}", sheet, row, cell.text);
    cell.text.clear();
  });
  if (count > 0)
    warn(fmt::format("{} is read as null; the sheet has {} with an error", first,
                     base::counted(count, "cell")));
}

Workbook::Sheet sheet_to_read(const Workbook& book, const std::string& file, const std::string& wanted,
                              const base::Warn& warn) {
  const std::vector<std::string> names = base::names_of(book.sheets());
  if (const std::optional<std::size_t> found = base::find_name(names, wanted)) return book.sheets()[*found];
  std::vector<Workbook::Sheet> shown = book.sheets();
  std::erase_if(shown, [](const Workbook::Sheet& each) { return each.is_hidden; });
  if (!wanted.empty() || shown.empty())
    throw Error(ErrorKind::Invalid, fmt::format("{} has no sheet '{}'", file, wanted),
                base::suggest(wanted, names));
  if (shown.size() > 1) {
    warn(fmt::format("{} has the sheets {}, of which the first was read; with (sheet 'NAME') chooses one",
                     file, base::listed(base::names_of(shown))));
  }
  return shown.front();
}

class WorkbookReader final : public Reader {
 public:
  WorkbookReader(const base::FileName& file, catalog::CsvOptions options, const ReadContext& context) {
    const Workbook book(file, *context.budget);
    const Workbook::Sheet sheet = sheet_to_read(book, file.shown, options.sheet, context.warn);
    options.decimal_comma = options.decimal_comma == true;
    const std::string shown = fmt::format("{}[{}]", file.shown, sheet.name);
    Workbook::Cells cells = book.cells_of(sheet, options.decimal_comma == true ? ',' : '.');
    leave_out_totals(book.totals_in(sheet), options.footer, cells);
    check_formulas(shown, options.footer, cells, context.warn);
    leave_out_errors(shown, options, cells, context.warn);
    write_as_csv(cells, lines_, *context.budget);
    options.delimiter = kBetweenCells;
    options.quotes_mark_text = true;
    options.quote = '"';
    options.escape = '\\';
    options.encoding.clear();
    csv_ = csv_reader({shown, lines_.path()}, std::move(options), context);
  }

  std::vector<InferredColumn> infer() override { return csv_->infer(); }
  void read(const Sink& sink, const std::vector<Column>& columns, bool numbered) override {
    csv_->read(sink, columns, numbered);
  }
  [[nodiscard]] std::string place_prefix() const override { return csv_->place_prefix(); }

 private:
  TemporaryFile lines_;
  std::unique_ptr<Reader> csv_;
};

}  // namespace

std::unique_ptr<Reader> workbook_reader(const base::FileName& file, const catalog::CsvOptions& options,
                                        const ReadContext& context) {
  return std::make_unique<WorkbookReader>(file, options, context);
}

}  // namespace credence::io
