#include "ground/repaired_table.h"

namespace credence::ground {

RepairedTable RepairedTable::unchanged(const model::Relation& rows) {
  return {.possible = model::extended(rows, model::integer(repair::kTrue)), .settled = rows};
}

RepairedTable RepairedTable::as_set() const {
  if (is_set) return {possible, settled};
  return {model::distinct(possible), model::distinct(settled)};
}

model::Relation where_literal(const model::Relation& rows, model::Op comparison, repair::Literal literal) {
  model::Select select;
  select.outputs = select.add(rows).columns();
  select.where = {model::call(comparison, {select.outputs.back(), model::integer(literal)})};
  return model::relation(std::move(select));
}

model::Relation without_literal(const model::Relation& rows) {
  model::Select select;
  select.outputs = select.add(rows).columns(model::width_of(rows) - 1);
  return model::relation(std::move(select));
}

}  // namespace credence::ground
