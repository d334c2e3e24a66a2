#include "commands/explain/target.h"

#include <fmt/format.h>

#include "algebra/transform.h"
#include "base/names.h"
#include "io/sources/cell_text.h"

namespace credence::commands {

Tuple parse_answer(const std::vector<std::optional<std::string>>& row, std::span<const Column> columns,
                   std::string_view whose) {
  if (row.size() != columns.size()) {
    throw Error(ErrorKind::Usage,
                fmt::format("the row has {}, but {} {}", base::counted(row.size(), "value"), whose,
                            base::counted(columns.size(), "column")),
                columns.empty() ? "leave --row out"
                                : "give --row a value for " + base::listed(base::names_of(columns)) +
                                      ", with commas between");
  }
  Tuple values;
  for (const Column& column : columns) {
    types::Cells cells(column.type);
    const std::optional<std::string>& text = row[values.size()];
    if (text && !io::push_without_loss(*text, cells))
      throw Error(ErrorKind::Usage, io::bad_cell_message(*text, column),
                  "write the row as the query prints it");
    values.push_back(text ? cells.value(0) : Value());
  }
  return values;
}

algebra::Select Target::over(const lineage::Traced& traced) const {
  algebra::Range answer = query_->answer;
  answer.relation = traced.rows;
  return {.from = {answer}, .outputs = outputs_};
}

Target::Target(engine::Engine& engine, const algebra::Query& query, const lineage::Traced& traced,
               const std::vector<std::optional<std::string>>& row)
    : engine_(&engine), query_(&query) {
  const auto is_range = [&](const algebra::Expr& part) {
    const auto* ref = std::get_if<algebra::ColumnRef>(&part->payload);
    return query.grouping && ref != nullptr && ref->index >= algebra::width_of(query.body);
  };
  std::vector<std::optional<std::string>> own;  // If the row has the ends of the ranges too.
  for (std::size_t i = 0; i < query.outputs.size(); ++i) {
    if (algebra::contains(query.outputs[i], is_range)) continue;
    if (i < row.size()) own.push_back(row[i]);
    outputs_.push_back(query.outputs[i]);
    columns_.push_back({query.names[i], {}});
  }
  const types::Batch typed = engine.fetch(algebra::at_most(algebra::relation(over(traced)), 0));
  for (std::size_t i = 0; i < columns_.size(); ++i) columns_[i].type = typed.columns[i].type();
  values_ = parse_answer(row.size() == query.outputs.size() ? own : row, columns_, "the query has");
}

std::vector<repair::Literal> Target::derivations(lineage::Formulas& formulas,
                                                 const lineage::Traced& traced) const {
  algebra::Select matching = over(traced);
  matching.where = algebra::same(outputs_, constants(values_, columns_));
  matching.outputs = traced.literals_in(matching.from.front());
  matching.distinct = true;
  const types::Batch batch =
      engine_->fetch(algebra::sorted(algebra::relation(std::move(matching)), traced.literals));
  std::vector<repair::Literal> literals(batch.size);
  for (std::size_t row = 0; row < batch.size; ++row) literals[row] = formulas.lineage(batch.columns, row);
  std::erase(literals, repair::kFalse);
  return literals;
}

types::Batch Target::group_keys(const lineage::Traced& traced, std::size_t count) const {
  algebra::Select matching = over(traced);
  matching.where = algebra::same(outputs_, constants(values_, columns_));
  matching.outputs = matching.from.front().slice(traced.width() - count, count);
  matching.distinct = true;
  return engine_->fetch(algebra::relation(std::move(matching)));
}

}  // namespace credence::commands
