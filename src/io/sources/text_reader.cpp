#include "io/sources/text_reader.h"

#include <fmt/core.h>

#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/cell_text.h"

namespace credence::io {

namespace {

bool push_exactly(std::string_view text, types::Cells& cells) {
  return (!text.empty() || cells.type().kind == TypeKind::Text) && push_without_loss(text, cells);
}

// A column whose values must tell its type, or confirm the one that its source declares.
struct Doubted {
  std::string name;
  std::size_t position = 0;
  types::Cells declared;
  bool fits_declared = false;
  TypeGuess guess;

  void observe(const TextCell& cell) {
    if (cell.is_null) return;
    guess.observe(cell.text, cell.is_text);
    declared.clear();
    fits_declared = fits_declared && push_exactly(cell.text, declared);
  }
};

}  // namespace

std::vector<Type> loaded_types(const std::vector<Column>& columns, bool numbered) {
  std::vector<Type> types = types::types_of(columns);
  if (numbered) types.push_back({TypeKind::Integer});
  return types;
}

std::size_t position_of(const std::string& column, std::span<const std::string> names,
                        const std::string& where, const std::optional<Location>& location) {
  const std::optional<std::size_t> index = base::find_name(names, base::trim(column));
  if (!index) {
    throw MissingColumn(Error(ErrorKind::Invalid, fmt::format("{} has no column '{}'", where, column),
                              base::suggest(column, names), location),
                        column);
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
  if (is_valid && push_exactly(text, cells)) return;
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

std::vector<InferredColumn> TextReader::infer() {
  const std::vector<SourceColumn> all = offered();
  if (all.empty()) throw Error(ErrorKind::Invalid, label() + " has no columns", "declare them");
  check_column_count(all.size(), label());
  const std::vector<std::string> names = base::names_of(all);
  std::vector<InferredColumn> columns;
  std::vector<Doubted> doubted;
  for (const SourceColumn& each : all) {
    position_of(each.name, names, label());
    if (!each.type || !each.is_enforced) {
      Doubted& added = doubted.emplace_back(Doubted{
          each.name, columns.size(), types::Cells(each.type.value_or(Type())), each.type.has_value()});
      if (each.is_exact) added.guess.prefer_decimal();
    }
    columns.push_back({{each.name, each.type.value_or(Type())}, std::nullopt});
  }
  std::vector<TextCell> cells(doubted.size());
  if (!doubted.empty()) start(base::names_of(doubted));
  while (!doubted.empty() && next(cells) != 0) {
    budget_->check();
    for (std::size_t i = 0; i < cells.size(); ++i) doubted[i].observe(cells[i]);
  }
  for (const Doubted& each : doubted) {
    if (!each.fits_declared) columns[each.position] = {{each.name, each.guess.type()}, each.guess};
  }
  return columns;
}

void TextReader::read(const Sink& sink, const std::vector<Column>& columns, bool numbered) {
  const std::vector<std::string> names = base::names_of(offered());
  std::vector<std::string> wanted;
  wanted.reserve(columns.size());
  for (const Column& column : columns) wanted.push_back(names[position_of(column.name, names, label())]);
  start(wanted);
  Rows rows(*this, columns, numbered);
  sink(rows);
}

}  // namespace credence::io
