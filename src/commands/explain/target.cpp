#include "commands/explain/target.h"

#include <fmt/format.h>

#include <utility>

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
               const std::vector<std::optional<std::string>>& row,
               const std::optional<std::vector<std::string>>& named)
    : engine_(&engine), query_(&query) {
  const auto is_range = [&](const algebra::Expr& part) {
    const auto* ref = std::get_if<algebra::ColumnRef>(&part->payload);
    return query.grouping && ref != nullptr && ref->index >= algebra::width_of(query.body);
  };
  const bool has_ends = !named && row.size() == query.outputs.size();
  std::vector<std::optional<std::string>> own;
  for (std::size_t i = 0; i < query.outputs.size(); ++i) {
    const bool is_end = algebra::contains(query.outputs[i], is_range);
    if (has_ends) (is_end ? ends_ : own).push_back(row[i]);
    if (is_end) continue;
    outputs_.push_back(query.outputs[i]);
    columns_.push_back({query.names[i], {}});
  }
  if (named) {
    const algebra::Exprs all = std::exchange(outputs_, {});
    const std::vector<std::string> names = base::names_of(std::exchange(columns_, {}));
    for (const std::string& name : *named) {
      const std::optional<std::size_t> found = base::find_name(names, name);
      if (!found)
        throw Error(ErrorKind::Usage, fmt::format("the query has no column '{}' without a range", name),
                    base::suggest(name, names));
      outputs_.push_back(all[*found]);
      columns_.push_back({names[*found], {}});
    }
  }
  const types::Batch typed = engine.fetch(algebra::at_most(algebra::relation(over(traced)), 0));
  for (std::size_t i = 0; i < columns_.size(); ++i) columns_[i].type = typed.columns[i].type();
  values_ = parse_answer(has_ends ? own : row, columns_, "the query has");
}

algebra::Exprs Target::keys_in(const algebra::Select& rows, const lineage::Traced& traced) const {
  const std::size_t count = query_->grouping ? query_->grouping->keys : 0;
  return rows.from.front().slice(traced.width() - count, count);
}

algebra::Select Target::matching(const lineage::Traced& traced) const {
  algebra::Select rows = over(traced);
  rows.where = algebra::same(outputs_, constants(values_, columns_));
  rows.distinct = true;
  if (!groups_) return rows;
  const algebra::Range group(groups_);
  const algebra::Exprs keys = keys_in(rows, traced);
  rows.attach(algebra::Join::Semi, group, algebra::same(group.columns(keys.size() - 1), keys));
  return rows;
}

std::vector<repair::Literal> Target::derivations(lineage::Formulas& formulas,
                                                 const lineage::Traced& traced) const {
  algebra::Select rows = matching(traced);
  rows.outputs = traced.literals_in(rows.from.front());
  const types::Batch batch =
      engine_->fetch(algebra::sorted(algebra::relation(std::move(rows)), traced.literals));
  std::vector<repair::Literal> literals(batch.size);
  for (std::size_t row = 0; row < batch.size; ++row) literals[row] = formulas.lineage(batch.columns, row);
  std::erase(literals, repair::kFalse);
  return literals;
}

types::Batch Target::group_keys(const lineage::Traced& traced) const {
  algebra::Select rows = matching(traced);
  rows.outputs = keys_in(rows, traced);
  return engine_->fetch(algebra::relation(std::move(rows)));
}

}  // namespace credence::commands
