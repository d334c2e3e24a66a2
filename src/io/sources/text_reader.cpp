#include "io/sources/text_reader.h"

#include <fmt/core.h>

#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/cell_text.h"

namespace credence::io {

std::vector<Type> loaded_types(const std::vector<Column>& columns, bool numbered) {
  std::vector<Type> types = types::types_of(columns);
  if (numbered) types.push_back({TypeKind::Integer});
  return types;
}

std::size_t position_of(const std::string& column, std::span<const std::string> names,
                        const std::string& where, const std::optional<Location>& location) {
  const std::optional<std::size_t> index = base::find_name(names, base::trim(column));
  if (!index) {
    throw Error(ErrorKind::Invalid, fmt::format("{} has no column '{}'", where, column),
                base::suggest(column, names) +
                    (location ? " (for a file without a header, write with (header false))" : ""),
                location);
  }
  if (base::find_name(names.subspan(*index + 1), column)) {
    throw Error(ErrorKind::Invalid, fmt::format("{} has column '{}' twice", where, column),
                "rename one of them; names ignore letter case", location);
  }
  return *index;
}

void push_typed_text(std::string_view text, const Column& column, types::Cells& cells, const Reader& reader,
                     std::int64_t number) {
  const bool is_valid = base::find_invalid_utf8(text) == std::string_view::npos;
  if (is_valid && ((!text.empty() || column.type.kind == TypeKind::Text) &&
                   (push_cell(text, cells) || push_exact_conversion(text, cells))))
    return;
  throw Error(
      ErrorKind::Invalid,
      fmt::format("{}: {}", reader.place(number),
                  is_valid ? bad_cell_message(text, column) : "column " + column.name + " is not UTF-8 text"),
      "declare a type that holds it, or mend the value");
}

class TextReader::Rows final : public engine::RowSource {
 public:
  Rows(TextReader& reader, const std::vector<Column>& columns, bool numbered)
      : reader_(&reader),
        columns_(&columns),
        types_(loaded_types(columns, numbered)),
        batch_(types_),
        cells_(columns.size()) {}

  [[nodiscard]] std::vector<Type> types() const override { return types_; }
  std::unique_ptr<Cursor> open() override {
    return engine::cursor_over([this] { return next(); });
  }

 private:
  const types::Batch* next() {
    constexpr std::size_t kBatchRows = 8192;
    batch_.clear();
    for (; !ended_ && batch_.size < kBatchRows; ++batch_.size) {
      const std::int64_t number = reader_->next(cells_);
      ended_ = number == 0;
      if (ended_) break;
      for (std::size_t i = 0; i < cells_.size(); ++i) {
        cells_[i].is_null
            ? batch_.columns[i].push_null()
            : push_typed_text(cells_[i].text, (*columns_)[i], batch_.columns[i], *reader_, number);
      }
      if (types_.size() > cells_.size()) batch_.columns.back().push_word(number);
    }
    return batch_.size > 0 ? &batch_ : nullptr;
  }

  TextReader* reader_;
  const std::vector<Column>* columns_;
  std::vector<Type> types_;
  types::Batch batch_;
  std::vector<TextCell> cells_;
  bool ended_ = false;
};

std::vector<Column> TextReader::infer() {
  const std::vector<SourceColumn> all = offered();
  if (all.empty()) throw Error(ErrorKind::Invalid, label() + " has no columns", "declare them");
  std::vector<std::string> untyped;
  for (const SourceColumn& each : all) {
    position_of(each.name, base::names_of(all), label());
    if (!each.type) untyped.push_back(each.name);
  }
  std::vector<TypeGuess> guesses(untyped.size());
  std::vector<TextCell> cells(untyped.size());
  if (!untyped.empty()) start(untyped);
  while (!untyped.empty() && next(cells) != 0) {
    budget_->check();
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (!cells[i].is_null) guesses[i].observe(cells[i].text, cells[i].is_text);
    }
  }
  std::vector<Column> columns;
  columns.reserve(all.size());
  auto guess = guesses.begin();
  for (const SourceColumn& each : all)
    columns.push_back({each.name, each.type ? *each.type : (guess++)->type()});
  return columns;
}

algebra::Relation TextReader::load(engine::Engine& engine, const std::vector<Column>& columns,
                                   bool numbered) {
  const std::vector<std::string> names = base::names_of(offered());
  std::vector<std::string> wanted;
  wanted.reserve(columns.size());
  // A source without any row may not know its columns.
  for (const Column& column : columns)
    wanted.push_back(names.empty() ? column.name : names[position_of(column.name, names, label())]);
  start(wanted);
  Rows rows(*this, columns, numbered);
  return engine.load(rows);
}

}  // namespace credence::io
