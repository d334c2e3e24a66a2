#include "audit/target.h"

#include <fmt/format.h>

#include "model/names.h"
#include "model/rewrite.h"
#include "store/sources/cell_text.h"

namespace credence::audit {

model::Select Target::over(const ground::Traced& traced) const {
  model::Range answer = query_->answer;
  answer.relation = traced.rows;
  return {.from = {answer}, .outputs = outputs_};
}

Target::Target(store::Engine& engine, const model::Query& query, const ground::Traced& traced,
               const std::vector<std::optional<std::string>>& row)
    : engine_(&engine), query_(&query) {
  const auto is_range = [&](const model::Expr& part) {
    const auto* ref = std::get_if<model::ColumnRef>(&part->payload);
    return query.grouping && ref != nullptr && ref->index >= query.grouping->keys;
  };
  std::vector<std::size_t> positions;
  for (std::size_t i = 0; i < query.outputs.size(); ++i) {
    if (model::contains(query.outputs[i], is_range)) continue;
    positions.push_back(row.size() == query.outputs.size() ? i : positions.size());
    outputs_.push_back(query.outputs[i]);
    columns_.push_back({query.names[i], {}});
  }
  if (row.size() != columns_.size() && row.size() != query.outputs.size()) {
    throw Error(ErrorKind::Usage,
                fmt::format("the row has {}, but the query has {}", model::counted(row.size(), "value"),
                            model::counted(columns_.size(), "column")),
                columns_.empty() ? "leave --row out"
                                 : "give --row a value for " + model::listed(model::names_of(columns_)) +
                                       ", with commas between");
  }
  model::Batch parsed = engine.fetch(model::at_most(model::relation(over(traced)), 0));
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    model::Cells& cells = parsed.columns[i];
    columns_[i].type = cells.type();
    const std::optional<std::string>& text = row[positions[i]];
    if (!text) {
      cells.push_null();
    } else if (!store::push_cell(*text, cells) && !store::push_exact_conversion(*text, cells)) {
      throw Error(ErrorKind::Usage, store::bad_cell_message(*text, columns_[i]),
                  "write the row as the query prints it");
    }
    values_.push_back(cells.value(0));
  }
}

std::vector<repair::Literal> Target::derivations(ground::Tracer& tracer, const ground::Traced& traced) const {
  model::Select matching = over(traced);
  matching.where = model::same(outputs_, constants(values_, columns_));
  matching.outputs = traced.literals_in(matching.from.front());
  matching.distinct = true;
  const model::Batch batch =
      engine_->fetch(model::sorted(model::relation(std::move(matching)), traced.literals));
  std::vector<repair::Literal> literals(batch.size);
  for (std::size_t row = 0; row < batch.size; ++row) literals[row] = tracer.lineage(batch.columns, row);
  std::erase(literals, repair::kFalse);
  return literals;
}

}  // namespace credence::audit
