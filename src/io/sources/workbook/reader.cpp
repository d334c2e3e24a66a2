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
    for (const auto& [column, text] : row) {
      lines.append(column - std::exchange(at, column), ',');
      append_quoted(text, lines);
    }
    lines.append(last - at, ',');
    if (lines.size() > 1U << 16U) file.append(std::exchange(lines, {}));
  }
  file.append(lines);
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
    write_as_csv(book.cells_of(sheet, options.decimal_comma == true ? ',' : '.'), lines_, *context.budget);
    options.delimiter = ',';
    options.quote = '"';
    options.escape = '\\';
    options.encoding.clear();
    csv_ = csv_reader({fmt::format("{}[{}]", file.shown, sheet.name), lines_.path()}, std::move(options),
                      context);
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
