// A clean file is read in one pass. Only if a cell is not in its standard spelling, or the types are not
// declared, does a pass over all cells come first, to learn how the file writes its values.

#include "io/sources/reader.h"

#include <fmt/core.h>

#include <atomic>
#include <numeric>

#include "io/sources/csv/integers.h"
#include "io/sources/csv/legacy_encoding.h"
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

  [[nodiscard]] std::size_t blank_rows() const { return blank_rows_; }

 private:
  class BlockCursor final : public Cursor {
   public:
    explicit BlockCursor(CsvSource& source) : source_(&source), batch_(source.types()) {}

    const types::Batch* next() override {
      if (!source_->file_->next(block_)) return nullptr;
      batch_.clear();
      source_->convert(block_, batch_);
      return &batch_;
    }
    [[nodiscard]] std::size_t place() const override { return block_.place; }

   private:
    CsvSource* source_;
    Block block_;
    types::Batch batch_;
  };

  void convert(const Block& block, types::Batch& batch) {
    const auto& [columns, positions, readings, numbered] = layout_;
    const bool only_integers =
        !numbered && options_->nulls.empty() &&
        std::ranges::all_of(*columns, [](const Column& each) { return each.type.kind == TypeKind::Integer; });
    const std::size_t start = only_integers ? read_integer_rows(block.text, file_->dialect().delimiter,
                                                                file_->names().size(), positions, batch)
                                            : 0;
    RowReader rows(*file_, block, *options_, start);
    for (; rows.next(); ++batch.size) {
      for (std::size_t i = 0; i < positions.size(); ++i) {
        const std::optional<std::string_view> text = rows.cell(positions[i]);
        if (!text) {
          batch.columns[i].push_null();
        } else if (readings.empty()) {
          if (!push_cell(*text, batch.columns[i])) throw NotStandard();
        } else if (!push_spelled(*text, readings[i].other_convention, batch.columns[i])) {
          fail_cell(*text, (*columns)[i], rows.locate(positions[i]));
        }
      }
      if (numbered) batch.columns.back().push_word(static_cast<std::int64_t>(rows.line()));
    }
    blank_rows_ += rows.blank_rows();
  }

  CsvFile* file_;
  const catalog::CsvOptions* options_;
  Layout layout_;
  std::atomic<std::size_t> blank_rows_ = 0;
};

class CsvReader final : public Reader {
 public:
  CsvReader(std::string path, catalog::CsvOptions options, ReadContext context)
      : path_(std::move(path)), options_(std::move(options)), context_(std::move(context)) {}

  std::vector<Column> infer() override {
    return with_legacy_encoding(path_, options_.encoding, context_, [&] { return infer_columns(); });
  }

  algebra::Relation load(engine::Engine& engine, const std::vector<Column>& columns, bool numbered) override {
    return with_legacy_encoding(path_, options_.encoding, context_, [&] {
      try {
        return load_rows(engine, columns, numbered, false);
      } catch (const NotStandard&) {
        return load_rows(engine, columns, numbered, true);
      }
    });
  }

  [[nodiscard]] std::string place_prefix() const override { return path_ + ":"; }

 private:
  [[nodiscard]] std::unique_ptr<CsvFile> open(const std::vector<Column>& columns) const {
    auto file = std::make_unique<CsvFile>(path_, options_, base::names_of(columns));
    if (file->names().empty() && (options_.header || columns.empty())) {
      throw Error(ErrorKind::Invalid, fmt::format("{} is empty", path_),
                  "it needs at least a line of column names");
    }
    if (file->has_title()) {
      context_.warn(fmt::format(
          "{0}: took line {1} as the header, and left out what is above it; with (skip {2}) says so", path_,
          file->header_location().line, file->header_location().line - 1));
    }
    return file;
  }

  // Declared columns are found by name; without a header they are the first ones.
  [[nodiscard]] std::vector<std::size_t> positions_in(const CsvFile& file,
                                                      const std::vector<Column>& columns) const {
    std::vector<std::size_t> positions(columns.size());
    std::iota(positions.begin(), positions.end(), 0);
    for (std::size_t i = 0; options_.header && i < columns.size(); ++i) {
      positions[i] = position_of(columns[i].name, file.names(), "the header", file.header_location());
    }
    if (!file.names().empty() && file.names().size() < columns.size()) {
      throw Error(
          ErrorKind::Invalid,
          fmt::format("this row has {}, but the table has {}", base::counted(file.names().size(), "cell"),
                      base::counted(columns.size(), "column")),
          "check the delimiter, or name it, as in with (delimiter ';')", file.header_location());
    }
    return positions;
  }

  std::vector<ColumnSurvey::Reading> survey(CsvFile& file, std::vector<ColumnSurvey> columns) const {
    for (Block block; file.next(block);) {
      context_.budget->check();
      for (RowReader rows(file, block, options_); rows.next();) {
        for (ColumnSurvey& column : columns) column.observe(rows);
      }
    }
    std::vector<ColumnSurvey::Reading> readings;
    readings.reserve(columns.size());
    for (const ColumnSurvey& column : columns)
      readings.push_back(column.conclude(options_, columns, file.dialect().delimiter));
    return readings;
  }

  std::vector<Column> infer_columns() {
    const std::unique_ptr<CsvFile> file = open({});
    const std::vector<std::string>& names = file->names();
    std::vector<ColumnSurvey> surveys;
    surveys.reserve(names.size());
    for (const std::string& name : names) surveys.emplace_back(name, std::nullopt, surveys.size());
    const std::vector<ColumnSurvey::Reading> readings = survey(*file, std::move(surveys));
    std::vector<Column> columns;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (names[i].empty() && readings[i].is_empty) continue;
      if (names[i].empty()) {
        throw Error(ErrorKind::Invalid, fmt::format("column {} has values but no name", i + 1),
                    "name it in the header, or declare the columns that matter", file->header_location());
      }
      position_of(names[i], names, "the header", file->header_location());
      columns.push_back({names[i], readings[i].type});
      if (!readings[i].remark.empty()) context_.warn(readings[i].remark);
      if (readings[i].is_respelled && types::is_numeric(readings[i].type)) {
        context_.warn(fmt::format(
            "{}: read column {} as numbers with a decimal {}; declare it as text to keep its spelling", path_,
            names[i], readings[i].other_convention ? "comma" : "point and separators"));
      }
    }
    return columns;
  }

  algebra::Relation load_rows(engine::Engine& engine, const std::vector<Column>& columns, bool numbered,
                              bool surveyed) {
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
      for (const Column& column : columns)
        surveys.emplace_back(column.name, column.type, layout.positions[surveys.size()]);
      layout.readings = survey(*file, std::move(surveys));
      file = open(columns);
    }
    CsvSource source(*file, options_, std::move(layout));
    algebra::Relation rows = engine.load(source);
    if (source.blank_rows() > 0) {
      context_.warn(fmt::format("{}: skipped {}; with (keep_blank_rows true) reads a blank row as nulls",
                                path_, base::counted(source.blank_rows(), "blank row")));
    }
    return rows;
  }

  std::string path_;
  catalog::CsvOptions options_;
  ReadContext context_;
};

}  // namespace

std::unique_ptr<Reader> csv_reader(std::string path, catalog::CsvOptions options, ReadContext context) {
  return std::make_unique<CsvReader>(std::move(path), std::move(options), std::move(context));
}

}  // namespace credence::io
