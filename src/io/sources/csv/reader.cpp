// A clean file is read in one pass. Only if a cell is not in its standard spelling, or the types are not
// declared, does a pass over all cells come first, to learn how the file writes its values.

#include "io/sources/reader.h"

#include <fmt/core.h>

#include <mutex>
#include <numeric>
#include <set>

#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/csv/legacy_encoding.h"
#include "io/sources/csv/plain_rows.h"
#include "io/sources/csv/rows.h"
#include "io/sources/csv/shifted_rows.h"
#include "io/sources/csv/spelling.h"
#include "io/sources/csv/survey.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

struct NotStandard : Error {
  NotStandard() : Error(ErrorKind::Invalid, "a cell is not in its standard spelling") {}
};

class CsvSource final : public engine::RowSource {
 public:
  struct Layout {
    const std::vector<Column>* columns = nullptr;
    std::vector<std::size_t> positions;
    std::vector<ColumnSurvey::Reading> readings;  // Empty before a survey.
    bool numbered = false;
  };

  CsvSource(CsvFile& file, const catalog::CsvOptions& options, Layout layout)
      : file_(&file), options_(&options), layout_(std::move(layout)) {}

  [[nodiscard]] std::vector<Type> types() const override {
    return loaded_types(*layout_.columns, layout_.numbered);
  }
  [[nodiscard]] bool is_parallel() const override { return true; }
  [[nodiscard]] std::size_t expected_batches() const override { return file_->expected_blocks(); }
  std::unique_ptr<Cursor> open() override { return std::make_unique<BlockCursor>(*this); }

  [[nodiscard]] const Oddities& oddities() const { return oddities_; }

 private:
  class BlockCursor final : public Cursor {
   public:
    explicit BlockCursor(CsvSource& source)
        : source_(&source),
          plain_(*source.file_, *source.options_, source.layout_.positions),
          batch_(source.types()) {}

    const types::Batch* next() override {
      if (!source_->file_->next(block_)) return nullptr;
      batch_.clear();
      source_->convert(block_, plain_, batch_);
      return &batch_;
    }
    [[nodiscard]] std::size_t place() const override { return block_.place; }

   private:
    CsvSource* source_;
    PlainRows plain_;
    Block block_;
    types::Batch batch_;
  };

  void convert(const Block& block, PlainRows& plain, types::Batch& batch) {
    const bool may_be_plain =
        layout_.readings.empty() && !file_->is_padded() && options_->escape == catalog::kNoCharacter;
    RowReader rows(*file_, block, *options_);
    types::Batch trial(options_->skips_bad_rows ? types() : std::vector<Type>());
    while (true) {
      std::size_t at = rows.offset();
      const std::size_t before = batch.size;
      if (may_be_plain && !plain.read(block.text, at, batch)) throw NotStandard();
      if (layout_.numbered && batch.size > before) {
        // A plain row is one line.
        for (std::size_t line = rows.line_at(rows.offset()); batch.columns.back().size() < batch.size; ++line)
          batch.columns.back().push_word(static_cast<std::int64_t>(line));
      }
      rows.skip_to(at);
      if (!rows.next()) break;
      trial.clear();
      if (options_->skips_bad_rows && convert_row(rows, trial)) {
        rows.reject();
      } else if (const std::optional<std::size_t> misfit = convert_row(rows, batch)) {
        const std::size_t position = layout_.positions[*misfit];
        fail_cell(rows.cell(position).value_or(""), (*layout_.columns)[*misfit], rows.locate(position));
      }
    }
    const std::scoped_lock lock(mutex_);
    oddities_.add(rows.oddities());
  }

  // Returns the first column whose cell does not fit, if there is one.
  std::optional<std::size_t> convert_row(RowReader& rows, types::Batch& batch) const {
    const auto& [columns, positions, readings, numbered] = layout_;
    for (std::size_t i = 0; i < positions.size(); ++i) {
      const std::optional<std::string_view> text = rows.cell(positions[i]);
      if (!text) {
        batch.columns[i].push_null();
      } else if (readings.empty()) {
        if (!push_cell(*text, batch.columns[i])) throw NotStandard();
      } else if (!push_spelled(*text, readings[i].spelling, batch.columns[i])) {
        return i;
      }
    }
    if (numbered) batch.columns.back().push_word(static_cast<std::int64_t>(rows.line()));
    ++batch.size;
    return std::nullopt;
  }

  CsvFile* file_;
  const catalog::CsvOptions* options_;
  Layout layout_;
  std::mutex mutex_;
  Oddities oddities_;
};

// A column without a name is called by its position, and a repeated name gets a number.
std::vector<std::string> names_of_columns(const CsvFile& file) {
  std::vector<std::string> names = file.names();
  std::set<std::string> taken;
  for (const std::string& name : names) taken.insert(base::fold_case(name));
  std::map<std::string, std::size_t> uses;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string stem = names[i].empty() ? fmt::format("column{}", i + 1) : names[i];
    const auto [number, is_first] = uses.try_emplace(base::fold_case(names[i]), 1);
    if (is_first && !names[i].empty()) continue;
    names[i] = stem;
    while (!taken.insert(base::fold_case(names[i])).second)
      names[i] = fmt::format("{}_{}", stem, ++number->second);
  }
  return names;
}

class CsvReader final : public Reader {
 public:
  CsvReader(base::FileName file, catalog::CsvOptions options, ReadContext context)
      : file_(std::move(file)), options_(std::move(options)), context_(std::move(context)) {}

  std::vector<InferredColumn> infer() override {
    return with_legacy_encoding(file_, options_.encoding, context_, [&] { return infer_columns(); });
  }

  void read(const Sink& sink, const std::vector<Column>& columns, bool numbered) override {
    with_legacy_encoding(file_, options_.encoding, context_, [&] {
      try {
        read_rows(sink, columns, numbered, false);
      } catch (const NotStandard&) {
        read_spelled_rows(sink, columns, numbered);
      }
    });
  }

  [[nodiscard]] std::string place_prefix() const override { return file_.shown + ":"; }

 private:
  [[nodiscard]] std::unique_ptr<CsvFile> open(const std::vector<Column>& columns) const {
    auto file = std::make_unique<CsvFile>(file_, options_, base::names_of(columns));
    if (file->names().empty() && (options_.header || columns.empty())) {
      throw Error(ErrorKind::Invalid, fmt::format("{} is empty", file_.shown),
                  "it needs at least a line of column names");
    }
    if (file->has_title()) {
      context_.warn(fmt::format(
          "{0}: took line {1} as the header, and left out what is above it; with (skip {2}) says so",
          file_.shown, file->header_location().line, file->header_location().line - 1));
    }
    return file;
  }

  // Declared columns are found by name; without a header they are the first ones.
  [[nodiscard]] std::vector<std::size_t> positions_in(const CsvFile& file,
                                                      const std::vector<Column>& columns) const {
    std::vector<std::size_t> positions(columns.size());
    std::iota(positions.begin(), positions.end(), 0);
    const std::vector<std::string> names = names_of_columns(file);
    for (std::size_t i = 0; options_.header && i < columns.size(); ++i) {
      context_.budget->check();
      const auto is_there = [&](const Column& each) { return base::find_name(names, each.name).has_value(); };
      if (!is_there(columns[i]) && file.has_values_as_names() && std::ranges::none_of(columns, is_there)) {
        throw Error(
            ErrorKind::Invalid,
            fmt::format("the header has no column '{}', and looks like a row of data", columns[i].name),
            "if the file has no header, declare its columns in their order, with (header false)",
            file.header_location());
      }
      positions[i] = position_of(columns[i].name, names, "the header", file.header_location());
      warn_of_repeats(file, names, positions[i]);
    }
    if (!file.names().empty() && file.names().size() < columns.size()) {
      throw Error(
          ErrorKind::Invalid,
          fmt::format("this row has {}, but the table has {}", base::counted(file.names().size(), "cell"),
                      base::counted(columns.size(), "column")),
          "name the character between the cells with (delimiter '...'), or declare fewer columns",
          file.header_location());
    }
    return positions;
  }

  // For the first column of that name.
  void warn_of_repeats(const CsvFile& file, std::span<const std::string> names, std::size_t position) const {
    for (std::size_t i = position + 1; i < names.size() && names[position] == file.names()[position]; ++i) {
      if (names[i] == file.names()[i] || !base::same_name(file.names()[i], names[position])) continue;
      context_.warn(fmt::format("{}:{}: the header has the name {} again in column {}, which is called {}",
                                file_.shown, file.header_location().line, names[position], i + 1, names[i]));
    }
  }

  // A fault in the file is left for the reading itself to report.
  [[nodiscard]] std::optional<ShiftedRow> shifted_row(const std::vector<Column>& columns) const {
    try {
      return find_shifted_row([&] { return open(columns); }, options_, *context_.budget);
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::Invalid) throw;
      return std::nullopt;
    }
  }

  std::vector<ColumnSurvey::Reading> survey(CsvFile& file, std::vector<ColumnSurvey> columns,
                                            std::span<const std::size_t> positions) const {
    for (Block block; file.next(block);) {
      context_.budget->check();
      for (RowReader rows(file, block, options_); rows.next();) {
        for (std::size_t i = 0; i < columns.size(); ++i) {
          const std::size_t at = positions[i];
          if (const std::optional<std::string_view> text = rows.cell(at))
            columns[i].observe(*text, [&rows, at] { return rows.locate(at); }, rows.is_known_as_text(at));
        }
      }
    }
    std::vector<ColumnSurvey::Reading> readings;
    readings.reserve(columns.size());
    for (const ColumnSurvey& column : columns) {
      context_.budget->check();
      readings.push_back(column.conclude(columns, file.dialect().delimiter));
      std::ranges::for_each(readings.back().remarks, context_.warn);
    }
    return readings;
  }

  // A first row of data has values where the other rows do. Names that are years are usual in a wide table.
  void warn_if_header_is_data(const CsvFile& file, std::span<const ColumnSurvey::Reading> readings) const {
    std::size_t typed = 0;
    std::size_t values = 0;
    std::size_t years = 0;
    for (std::size_t i = 0; options_.header && i < readings.size(); ++i) {
      const std::string& name = file.names()[i];
      if (readings[i].type.kind == TypeKind::Text || readings[i].type.kind == TypeKind::Boolean ||
          name.empty())
        continue;
      ++typed;
      values += is_number_or_moment(name) ? 1U : 0U;
      years += name.size() == 4 && (name.starts_with("19") || name.starts_with("20")) ? 1U : 0U;
    }
    if (typed == 0 || values < typed || (years == typed && typed > 1)) return;
    context_.warn(
        fmt::format("{}:{}: the names of the columns look like values; if the file has no header, write "
                    "with (header false)",
                    file_.shown, file.header_location().line));
  }

  std::vector<InferredColumn> infer_columns() {
    const std::unique_ptr<CsvFile> file = open({});
    const std::vector<std::string> names = names_of_columns(*file);
    check_column_count(static_cast<std::size_t>(std::ranges::count_if(
                           file->names(), [](const std::string& name) { return !name.empty(); })),
                       file_.shown);
    std::vector<ColumnSurvey> surveys;
    surveys.reserve(names.size());
    for (const std::string& name : names) surveys.emplace_back(name, std::nullopt, options_);
    std::vector<std::size_t> positions(names.size());
    std::iota(positions.begin(), positions.end(), 0);
    const std::vector<ColumnSurvey::Reading> readings = survey(*file, std::move(surveys), positions);
    warn_if_header_is_data(*file, readings);
    if (const auto row = std::ranges::any_of(readings, &ColumnSurvey::Reading::has_strays) ? shifted_row({})
                                                                                           : std::nullopt)
      context_.warn(fmt::format("{}:{}: {}", file_.shown, row->location.line, row->description));
    std::vector<InferredColumn> columns;
    for (std::size_t i = 0; i < names.size(); ++i) {
      const bool is_unnamed = file->names()[i].empty();
      if (is_unnamed && readings[i].guess.is_empty()) continue;
      check_column_count(columns.size() + 1, file_.shown);
      warn_of_repeats(*file, names, i);
      columns.push_back({{names[i], readings[i].type}, readings[i].guess});
      // The first column often holds the numbers of the rows.
      if (is_unnamed && i > 0) {
        context_.warn(
            fmt::format("{}:{}: column {} has values but no name, and is called {}; if this line is a "
                        "title, say how many lines stand above the header, with (skip N)",
                        file_.shown, file->header_location().line, i + 1, names[i]));
      }
      if (readings[i].is_respelled && types::is_numeric(readings[i].type)) {
        context_.warn(fmt::format(
            "{}: read column {} as numbers with a decimal {}; declare it as text to keep its spelling",
            file_.shown, names[i], readings[i].spelling.other_convention ? "comma" : "point and separators"));
      }
    }
    return columns;
  }

  void read_spelled_rows(const Sink& sink, const std::vector<Column>& columns, bool numbered) {
    try {
      read_rows(sink, columns, numbered, true);
    } catch (const BadCell& error) {
      const std::optional<ShiftedRow> row = shifted_row(columns);
      if (!row || row->location.line != error.location().value_or(Location()).line) throw;
      throw Error(error.kind(), error.message(), row->description, error.location());
    }
  }

  void read_rows(const Sink& sink, const std::vector<Column>& columns, bool numbered, bool surveyed) {
    std::unique_ptr<CsvFile> file = open(columns);
    CsvSource::Layout layout{&columns, positions_in(*file, columns), {}, numbered};
    // There 1.234 parses, and yet may be a whole number.
    const bool doubts_points =
        options_.decimal_comma.value_or(file->dialect().delimiter == ';') &&
        std::ranges::any_of(columns, [](const Column& each) {
          return each.type.kind == TypeKind::Double || each.type.kind == TypeKind::Decimal;
        });
    if (surveyed || doubts_points) {
      std::vector<ColumnSurvey> surveys;
      surveys.reserve(columns.size());
      for (const Column& column : columns) surveys.emplace_back(column.name, column.type, options_);
      layout.readings = survey(*file, std::move(surveys), layout.positions);
      file = open(columns);
    }
    CsvSource source(*file, options_, std::move(layout));
    const std::size_t rows = sink(source);
    warn_of(source.oddities(), rows, *file, context_.warn);
  }

  base::FileName file_;
  catalog::CsvOptions options_;
  ReadContext context_;
};

}  // namespace

std::unique_ptr<Reader> csv_reader(base::FileName file, catalog::CsvOptions options, ReadContext context) {
  return std::make_unique<CsvReader>(std::move(file), std::move(options), std::move(context));
}

}  // namespace credence::io
