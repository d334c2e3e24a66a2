#include "io/sources/supplied_columns.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/names.h"
#include "io/sources/text_reader.h"
#include "sqlgen/sql_words.h"

namespace credence::io {
namespace {

class SupplyingReader final : public Reader {
 public:
  SupplyingReader(std::unique_ptr<Reader> file, Supplies supplies, ReadContext context)
      : file_(std::move(file)), supplies_(std::move(supplies)), context_(std::move(context)) {}

  std::vector<InferredColumn> infer() override {
    std::vector<InferredColumn> columns = file_->infer();
    for (const auto& [name, value] : supplies_.partitions) {
      if (base::find_name(base::names_of(columns), name)) continue;
      if (!supplies_.infers_partitions) {
        context_.warn(fmt::format(
            "column {0} is left out, since only the names of folders have it; declare the columns "
            "with {0} among them, or name the folder above those",
            name));
        continue;
      }
      TypeGuess guess;
      guess.observe(value);
      columns.push_back({{name, guess.type()}, guess});
    }
    return columns;
  }

  void read(const Sink& sink, const std::vector<Column>& columns, bool numbered) override {
    with_stored(columns, [&](const std::vector<Column>& stored) {
      if (stored.size() == columns.size()) {
        file_->read(sink, columns, numbered);
        return;
      }
      std::vector<engine::Rearranged::Output> outputs;
      for (std::size_t next = 0; const Column& column : columns) {
        if (std::ranges::count(stored, column) > 0) {
          outputs.emplace_back(next++);
        } else {
          is_line(column) ? outputs.emplace_back(stored.size()) : outputs.emplace_back(value_for(column));
        }
      }
      if (numbered) outputs.emplace_back(stored.size());
      const auto add_supplied = [&](engine::RowSource& rows) {
        engine::Rearranged whole(rows, outputs);
        return sink(whole);
      };
      file_->read(add_supplied, stored, true);
    });
  }

  ScannedFile scan(const Stage& stage, const std::vector<Column>& columns) override {
    ScannedFile file;
    with_stored(columns, [&](const std::vector<Column>& stored) {
      file = file_->scan(stage, stored);
      for (std::size_t i = 0; i < columns.size(); ++i) {
        if (std::ranges::count(stored, columns[i]) > 0) continue;
        ScannedFile::Output output{fmt::format("CAST({} AS bigint)", file.line), false, true};
        if (!is_line(columns[i])) {
          const types::Cells value = value_for(columns[i]);
          output = {sqlgen::literal({value.value(0), columns[i].type}, SqlDialect::DuckDb), true,
                    !value.is_null(0), !is_supplied(columns[i].name)};
        }
        file.outputs.insert(file.outputs.begin() + static_cast<std::ptrdiff_t>(i), std::move(output));
      }
    });
    return file;
  }

  [[nodiscard]] std::string place_prefix() const override { return file_->place_prefix(); }

 private:
  [[nodiscard]] std::optional<std::size_t> partition_of(std::string_view name) const {
    return base::find_name(base::names_of(supplies_.partitions), name);
  }
  [[nodiscard]] bool is_supplied(std::string_view name) const {
    return catalog::is_place_column(name) || partition_of(name);
  }

  [[nodiscard]] bool is_line(const Column& column) const {
    if (!base::same_name(column.name, catalog::kLineColumn) || partition_of(column.name)) return false;
    if (column.type.kind == TypeKind::Integer) return true;
    throw Error(ErrorKind::Invalid, fmt::format("_line is an integer, and not {}", to_string(column.type)),
                "declare it so");
  }

  // Calls `use` with fewer and fewer of the columns, until the file has them all. A file that has none of
  // them is no part of the table.
  void with_stored(const std::vector<Column>& columns,
                   const std::function<void(const std::vector<Column>&)>& use) const {
    std::vector<Column> stored = columns;
    if (!supplies_.has_names && !std::ranges::all_of(stored, catalog::is_place_column, &Column::name))
      std::erase_if(stored, [](const Column& each) { return catalog::is_place_column(each.name); });
    std::exception_ptr first_fault;
    while (true) {
      try {
        use(stored);
        break;
      } catch (const MissingColumn& missing) {
        if (!first_fault && !is_supplied(*missing.column)) first_fault = std::current_exception();
        const bool is_needed = stored.size() == 1 || (first_fault && !context_.on_lacking);
        if (is_needed ||
            std::erase_if(stored, [&](const Column& each) { return each.name == *missing.column; }) == 0)
          std::rethrow_exception(first_fault ? first_fault : std::current_exception());
      }
    }
    for (const Column& column : first_fault ? columns : std::vector<Column>()) {
      if (std::ranges::count(stored, column) == 0 && !is_supplied(column.name))
        context_.on_lacking(column.name);
    }
  }

  [[nodiscard]] types::Cells value_for(const Column& column) const {
    std::string text = base::same_name(column.name, catalog::kFileColumn) ? supplies_.file : "";
    if (const std::optional<std::size_t> partition = partition_of(column.name))
      text = supplies_.partitions[*partition].value;
    types::Cells cells(column.type);
    text.empty() ? cells.push_null() : push_typed_text(text, column, cells, *this, 1);
    return cells;
  }

  std::unique_ptr<Reader> file_;
  Supplies supplies_;
  ReadContext context_;
};

}  // namespace

std::unique_ptr<Reader> with_supplied_columns(std::unique_ptr<Reader> file, Supplies supplies,
                                              const ReadContext& context) {
  return std::make_unique<SupplyingReader>(std::move(file), std::move(supplies), context);
}

}  // namespace credence::io
