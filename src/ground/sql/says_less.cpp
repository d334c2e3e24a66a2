// A row says less than another exactly if it is the other with more of its columns blanked. So each row is
// blanked by each pattern of nulls that occurs, and looked up: an equality join, where comparing pairs of
// rows would be quadratic.

#include "ground/sql/says_less.h"

namespace credence::ground {
namespace {

using algebra::call;
using algebra::Op;

algebra::Relation null_patterns(const WorkTable& table) {
  algebra::Select patterns{.distinct = true};
  for (const algebra::Expr& value : patterns.add(table.numbered).columns(table.types.size())) {
    patterns.outputs.push_back(call(Op::IsNull, {value}));
  }
  patterns.where = {algebra::any_of(patterns.outputs)};
  return algebra::relation(std::move(patterns));
}

algebra::Relation blanked_rows(const WorkTable& table, const algebra::Relation& patterns) {
  algebra::Select blanked;
  const algebra::Range row = blanked.add(table.numbered);
  const algebra::Range blank = blanked.add(patterns);
  algebra::Exprs loses_value;
  for (std::size_t i = 0; i < table.types.size(); ++i) {
    blanked.outputs.push_back(call(Op::Case, {blank[i], algebra::constant(Null{}, table.types[i]), row[i]}));
    blanked.where.push_back(call(Op::Or, {blank[i], call(Op::IsNotNull, {row[i]})}));
    loses_value.push_back(call(Op::And, {blank[i], call(Op::IsNotNull, {row[i]})}));
  }
  blanked.where.push_back(algebra::any_of(std::move(loses_value)));
  blanked.outputs.push_back(row[table.types.size()]);
  return algebra::relation(std::move(blanked));
}

}  // namespace

void emit_says_less(engine::Engine& engine, const WorkTable& table, repair::Problem& problem) {
  if (table.deletable.size() + table.insertable.size() < 2) return;
  const std::size_t width = table.types.size();
  algebra::Select pairs;
  const algebra::Range less = pairs.add(table.numbered);
  const algebra::Range more = pairs.add(blanked_rows(table, engine.store(null_patterns(table))));
  pairs.where = algebra::same(less.columns(width), more.columns());
  pairs.outputs = {less[width], more[width]};
  const types::Batch batch = engine.fetch_integers(algebra::sorted(algebra::relation(std::move(pairs)), 2));
  for (std::size_t i = 0; i < batch.size; ++i) {
    problem.says_less.emplace_back(batch.columns[0].words()[i], batch.columns[1].words()[i]);
  }
}

}  // namespace credence::ground
