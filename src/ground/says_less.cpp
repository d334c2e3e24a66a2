// A row says less than another exactly if it is the other with more of its columns blanked. So each row is
// blanked by each pattern of nulls that occurs, and looked up: an equality join, where comparing pairs of
// rows would be quadratic.

#include "ground/says_less.h"

namespace credence::ground {
namespace {

using model::call;
using model::Op;

model::Relation null_patterns(const WorkTable& table) {
  model::Select patterns{.distinct = true};
  for (const model::Expr& value : patterns.add(table.numbered).columns(table.types.size())) {
    patterns.outputs.push_back(call(Op::IsNull, {value}));
  }
  patterns.where = {model::any_of(patterns.outputs)};
  return model::relation(std::move(patterns));
}

model::Relation blanked_rows(const WorkTable& table, const model::Relation& patterns) {
  model::Select blanked;
  const model::Range row = blanked.add(table.numbered);
  const model::Range blank = blanked.add(patterns);
  model::Exprs loses_value;
  for (std::size_t i = 0; i < table.types.size(); ++i) {
    blanked.outputs.push_back(call(Op::Case, {blank[i], model::constant(Null{}, table.types[i]), row[i]}));
    blanked.where.push_back(call(Op::Or, {blank[i], call(Op::IsNotNull, {row[i]})}));
    loses_value.push_back(call(Op::And, {blank[i], call(Op::IsNotNull, {row[i]})}));
  }
  blanked.where.push_back(model::any_of(std::move(loses_value)));
  blanked.outputs.push_back(row[table.types.size()]);
  return model::relation(std::move(blanked));
}

}  // namespace

void emit_says_less(store::Engine& engine, const WorkTable& table, repair::Problem& problem) {
  if (table.deletable.size() + table.insertable.size() < 2) return;
  const std::size_t width = table.types.size();
  model::Select pairs;
  const model::Range less = pairs.add(table.numbered);
  const model::Range more = pairs.add(blanked_rows(table, engine.store(null_patterns(table))));
  pairs.where = model::same(less.columns(width), more.columns());
  pairs.outputs = {less[width], more[width]};
  const model::Batch batch = engine.fetch_integers(model::sorted(model::relation(std::move(pairs)), 2));
  for (std::size_t i = 0; i < batch.size; ++i) {
    problem.says_less.emplace_back(batch.columns[0].words()[i], batch.columns[1].words()[i]);
  }
}

}  // namespace credence::ground
