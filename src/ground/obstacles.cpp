// Averages, windows and the like have no lineage. But if each row that such a construct reads is in every
// solution or in none, it reads the same bag in all of them, and the engine can simply run it.

#include "ground/tracer.h"

namespace credence::ground {

using model::Relation;
using model::Select;

namespace {

[[noreturn]] void refuse(const model::Obstacle& obstacle) {
  obstacle.span.fail(
      obstacle.construct + " has no exact answer here: it reads " +
          (obstacle.whole_tables ? "a table with disputed rows" : "disputed rows"),
      "on disputed rows, use count, sum, min or max as a whole column of the outermost SELECT");
}

}  // namespace

Relation Tracer::certain_rows(const Traced& traced, const model::Obstacle& obstacle) {
  if (traced.literals == 0) return traced.rows;
  const Relation derivations = engine_->store(traced.rows);
  Select lineages{.distinct = true};
  lineages.outputs = traced.literals_in(lineages.add(derivations));
  const model::Batch all = engine_->fetch_integers(model::relation(std::move(lineages)));
  model::Batch certain(std::vector(traced.literals, Type{TypeKind::Integer}));
  for (std::size_t row = 0; row < all.size; ++row) {
    const repair::Literal present = lineage(all.columns, row);
    if (!judge_->is_possible(present)) continue;
    if (!judge_->is_certain(present)) refuse(obstacle);
    for (std::size_t i = 0; i < traced.literals; ++i)
      certain.columns[i].push_word(all.columns[i].words()[row]);
    ++certain.size;
  }
  Select kept;
  const model::Range row = kept.add(derivations);
  const model::Range known(engine_->upload(certain));
  kept.attach(model::Join::Semi, known, model::same(traced.literals_in(row), known.columns()));
  kept.outputs = row.columns(traced.width());
  return engine_->keep(model::relation(std::move(kept)));
}

// Returns the select over rows that are the same in every solution. It still takes values from outside.
Relation Tracer::clear_obstacle(Select select, const Domain* domain) {
  const model::Obstacle obstacle = select.obstacle.value_or(model::Obstacle());
  if (obstacle.whole_tables) refuse(obstacle);
  model::Range& input = select.from.front();
  const std::size_t width = model::width_of(input.relation);
  Select own;
  const model::Range row = own.add(certain_rows(trace(input.relation, domain), obstacle));
  if (domain != nullptr) own.where = model::same(domain->values(), row.slice(width, domain->columns.size()));
  own.outputs = row.columns(width);
  input.relation = model::relation(std::move(own));
  return model::relation(std::move(select));
}

}  // namespace credence::ground
