#include "store/csv_source.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <numeric>

#include "model/names.h"
#include "model/unicode.h"
#include "store/cell_text.h"
#include "store/csv_file.h"
#include "store/csv_integers.h"

namespace credence::store {
namespace {

// The rows of one block, checked against the header's width, with nulls recognised.
class RowReader {
 public:
  RowReader(const CsvFile& file, const Block& block, const model::CsvOptions& options, std::size_t start = 0)
      : file_(&file), block_(&block), options_(&options), records_(block, file.dialect(), start) {}

  bool next() {
    while (records_.next(fields_)) {
      if (std::ranges::all_of(fields_, is_blank)) {
        // An empty line is no row of a table with several columns. A line of delimiters could be one.
        const bool could_be_row = fields_.size() >= file_->names().size();
        blank_rows_ += could_be_row && !options_->keep_blank_rows ? 1U : 0U;
        if (!could_be_row || !options_->keep_blank_rows) continue;
      }
      if (fields_.size() != file_->names().size()) check_width();
      return true;
    }
    return false;
  }

  // Nothing for null.
  std::optional<std::string_view> cell(std::size_t index) {
    const Field& field = fields_[index];
    std::string_view text = content(field, file_->dialect(), scratch_);
    if (file_->is_padded() && !field.quoted && index > 0 && text.starts_with(' ')) text.remove_prefix(1);
    if (text.empty() || std::ranges::find(options_->nulls, text) != options_->nulls.end())
      return std::nullopt;
    return text;
  }

  [[nodiscard]] Location locate(std::size_t index) const { return block_->locate(fields_[index].text); }
  [[nodiscard]] std::size_t blank_rows() const { return blank_rows_; }

 private:
  void check_width() {
    const std::size_t width = file_->names().size();
    // Empty cells at the end of either the row or the header hold nothing that could be misplaced.
    const auto empty = [](const auto& text) { return model::trim(text).empty(); };
    const std::size_t common = std::min(width, fields_.size());
    if (std::ranges::all_of(std::span(fields_).subspan(common), empty, &Field::text) &&
        std::ranges::all_of(std::span(file_->names()).subspan(common), empty)) {
      fields_.resize(width);
      return;
    }
    throw Error(ErrorKind::Invalid,
                fmt::format("this row has {}, but line {} has {}", model::counted(fields_.size(), "cell"),
                            file_->header_location().line, width),
                "put quotes around a cell that holds the delimiter, or name another with (delimiter ';')",
                locate(std::min(width, fields_.size() - 1)));
  }

  const CsvFile* file_;
  const Block* block_;
  const model::CsvOptions* options_;
  RecordReader records_;
  std::vector<Field> fields_;
  std::string scratch_;
  std::size_t blank_rows_ = 0;
};

[[noreturn]] void fail_empty(const std::string& path) {
  throw Error(ErrorKind::Invalid, fmt::format("{} is empty", path),
              "it needs at least a line of column names");
}

std::size_t position_of(const CsvFile& file, const std::string& column) {
  const std::span<const std::string> names = file.names();
  const std::optional<std::size_t> index = model::find_name(names, model::trim(column));
  if (!index) {
    throw Error(ErrorKind::Invalid, fmt::format("the header has no column '{}'", column),
                model::suggest(column, names) + " (for a file without a header, write with (header false))",
                file.header_location());
  }
  if (model::find_name(names.subspan(*index + 1), column)) {
    throw Error(ErrorKind::Invalid, fmt::format("the header has column '{}' twice", column),
                "rename one of them", file.header_location());
  }
  return *index;
}

// Declared columns are found by name; without a header they are the first ones.
std::vector<std::size_t> positions_of(const CsvFile& file, const std::vector<Column>& columns, bool header) {
  std::vector<std::size_t> positions(columns.size());
  std::iota(positions.begin(), positions.end(), 0);
  for (std::size_t i = 0; header && i < columns.size(); ++i)
    positions[i] = position_of(file, columns[i].name);
  if (!file.names().empty() && file.names().size() < columns.size()) {
    throw Error(
        ErrorKind::Invalid,
        fmt::format("this row has {}, but the table has {}", model::counted(file.names().size(), "cell"),
                    model::counted(columns.size(), "column")),
        "check the delimiter, or name it, as in with (delimiter ';')", file.header_location());
  }
  return positions;
}

class CsvSource final : public RowSource {
 public:
  CsvSource(const std::string& path, const model::CsvOptions& options, const std::vector<Column>& columns)
      : file_(path, options, model::names_of(columns)), options_(&options), columns_(&columns) {
    if (options.header && file_.names().empty()) fail_empty(path);
    positions_ = positions_of(file_, columns, options.header);
  }

  [[nodiscard]] std::vector<Type> types() const override { return model::types_of(*columns_); }
  [[nodiscard]] bool is_parallel() const override { return true; }
  [[nodiscard]] std::size_t expected_batches() const override { return file_.expected_blocks(); }
  std::unique_ptr<Cursor> open() override { return std::make_unique<BlockCursor>(*this); }

  [[nodiscard]] std::size_t blank_rows() const { return blank_rows_; }

 private:
  class BlockCursor final : public Cursor {
   public:
    explicit BlockCursor(CsvSource& source) : source_(&source), batch_(source.types()) {}

    const model::Batch* next() override {
      if (!source_->file_.next(block_)) return nullptr;
      batch_.clear();
      source_->convert(block_, batch_);
      return &batch_;
    }
    [[nodiscard]] std::size_t place() const override { return block_.place; }

   private:
    CsvSource* source_;
    Block block_;
    model::Batch batch_;
  };

  void convert(const Block& block, model::Batch& batch) {
    const bool only_integers =
        options_->nulls.empty() && std::ranges::all_of(*columns_, [](const Column& each) {
          return each.type.kind == TypeKind::Integer;
        });
    const std::size_t start = only_integers ? read_integer_rows(block.text, file_.dialect().delimiter,
                                                                file_.names().size(), positions_, batch)
                                            : 0;
    RowReader rows(file_, block, *options_, start);
    for (; rows.next(); ++batch.size) {
      for (std::size_t i = 0; i < positions_.size(); ++i) {
        const std::optional<std::string_view> text = rows.cell(positions_[i]);
        if (!text) {
          batch.columns[i].push_null();
        } else if (!push_cell(*text, batch.columns[i])) {
          throw bad_cell(*text, (*columns_)[i], rows.locate(positions_[i]));
        }
      }
    }
    blank_rows_ += rows.blank_rows();
  }

  CsvFile file_;
  const model::CsvOptions* options_;
  const std::vector<Column>* columns_;
  std::vector<std::size_t> positions_;
  std::atomic<std::size_t> blank_rows_ = 0;
};

}  // namespace

std::vector<Column> infer_csv_columns(const std::string& path, const model::CsvOptions& options,
                                      const model::Budget& budget) {
  CsvFile file(path, options, {});
  if (file.names().empty()) fail_empty(path);
  std::vector<TypeGuess> guesses(file.names().size());
  for (Block block; file.next(block);) {
    budget.check();
    for (RowReader rows(file, block, options); rows.next();) {
      for (std::size_t i = 0; i < guesses.size(); ++i) {
        if (const std::optional<std::string_view> text = rows.cell(i)) guesses[i].observe(*text);
      }
    }
  }
  std::vector<Column> columns;
  for (std::size_t i = 0; i < guesses.size(); ++i) {
    const std::string& name = file.names()[i];
    if (name.empty() && guesses[i].is_empty()) continue;
    if (name.empty()) {
      throw Error(ErrorKind::Invalid, fmt::format("column {} has values but no name", i + 1),
                  "name it in the header, or declare the columns that matter", file.header_location());
    }
    columns.push_back({name, guesses[i].type()});
    position_of(file, name);
  }
  if (columns.empty()) fail_empty(path);
  return columns;
}

model::Relation load_csv(Engine& engine, const std::string& path, const model::CsvOptions& options,
                         const std::vector<Column>& columns, const model::Warn& warn) {
  CsvSource source(path, options, columns);
  model::Relation rows = engine.load(source);
  if (source.blank_rows() > 0) {
    warn(fmt::format("{}: skipped {}; with (keep_blank_rows true) reads a blank row as nulls", path,
                     model::counted(source.blank_rows(), "blank row")));
  }
  return rows;
}

}  // namespace credence::store
