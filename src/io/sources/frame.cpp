// Rows that the program holds in memory, such as a DataFrame.

#include <fmt/core.h>

#include "base/names.h"
#include "io/sources/text_reader.h"

namespace credence::io {
namespace {

class FrameReader final : public Reader {
 public:
  FrameReader(Rows rows, const std::string& name, const base::Budget& budget)
      : rows_(std::move(rows)), label_("frame " + name), budget_(&budget) {}

  std::vector<InferredColumn> infer() override {
    check_column_count(rows_.columns().size(), label_);
    std::vector<InferredColumn> columns;
    for (const Column& column : rows_.columns()) {
      const std::size_t index = position(column);
      bool is_empty = column.type.kind == TypeKind::Text;
      for (std::size_t row = 0; is_empty && row < rows_.size(); ++row)
        is_empty = std::holds_alternative<Null>(rows_.at(row, index));
      // A column of nulls takes the type of those that it is joined with.
      columns.push_back({column, is_empty ? std::optional(TypeGuess()) : std::nullopt});
    }
    return columns;
  }

  void read(const Sink& sink, const std::vector<Column>& columns, bool numbered) override {
    types::Batch batch;
    batch.size = rows_.size();
    for (const Column& column : columns) batch.columns.push_back(cells_for(column));
    if (numbered) batch.columns.emplace_back(Type{TypeKind::Integer});
    for (std::size_t row = 0; numbered && row < batch.size; ++row)
      batch.columns.back().push_word(static_cast<std::int64_t>(row));
    engine::BatchSource source(batch);
    sink(source);
  }

  [[nodiscard]] std::string place_prefix() const override { return label_ + " position "; }

 private:
  [[nodiscard]] std::size_t position(const Column& column) const {
    return position_of(column.name, base::names_of(rows_.columns()), label_);
  }

  [[nodiscard]] types::Cells cells_for(const Column& column) const {
    budget_->check();
    const std::size_t index = position(column);
    if (rows_.columns()[index].type == column.type) return types::cells_of(rows_, index);
    types::Cells cells(column.type);
    std::string text;
    for (std::size_t row = 0; row < rows_.size(); ++row, text.clear()) {
      rows_.append_text(row, index, text)
          ? push_typed_text(text, column, cells, *this, static_cast<std::int64_t>(row))
          : cells.push_null();
    }
    return cells;
  }

  Rows rows_;
  std::string label_;
  const base::Budget* budget_;
};

}  // namespace

std::unique_ptr<Reader> frame_reader(const std::map<std::string, Rows>& frames, const std::string& name,
                                     const ReadContext& context) {
  const auto found = frames.find(name);
  if (found != frames.end()) return std::make_unique<FrameReader>(found->second, name, *context.budget);
  std::vector<std::string> names;
  for (const auto& entry : frames) names.push_back(entry.first);
  throw Error(ErrorKind::Invalid, fmt::format("there is no frame '{}'", name),
              names.empty()
                  ? "only a program can give one, as Python's credence.open(path, frames={...}) does"
                  : base::suggest(name, names));
}

}  // namespace credence::io
