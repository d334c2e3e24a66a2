// Averages, windows and the like have no lineage. But if each row that such a construct reads is in every
// solution or in none, it reads the same bag in all of them, and the engine can simply run it.

#include "lineage/tracer.h"

namespace credence::lineage {

using algebra::Relation;
using algebra::Select;

namespace {

[[noreturn]] void refuse(const algebra::Opaque& opaque) {
  opaque.span.fail(ErrorCode::NoExactAnswer,
                   opaque.construct + " has no exact answer here: it reads " +
                       (opaque.whole_tables ? "a table with disputed rows" : "disputed rows"),
                   "on disputed rows, use count, sum, min or max as a whole column of the outermost SELECT");
}

}  // namespace

Relation Tracer::certain_rows(const Traced& traced, const algebra::Opaque& opaque) {
  if (traced.literals == 0) return traced.rows;
  const Relation derivations = engine_->store(traced.rows);
  Select lineages{.distinct = true};
  lineages.outputs = traced.literals_in(lineages.add(derivations));
  const types::Batch all = engine_->fetch_integers(algebra::relation(std::move(lineages)));
  types::Batch certain(std::vector(traced.literals, Type{TypeKind::Integer}));
  for (std::size_t row = 0; row < all.size; ++row) {
    const repair::Literal present = lineage(all.columns, row);
    if (!decider_->is_possible(present)) continue;
    if (!decider_->is_certain(present)) refuse(opaque);
    for (std::size_t i = 0; i < traced.literals; ++i)
      certain.columns[i].push_word(all.columns[i].words()[row]);
    ++certain.size;
  }
  Select kept;
  const algebra::Range row = kept.add(derivations);
  const algebra::Range known(engine_->upload(certain));
  kept.attach(algebra::Join::Semi, known, algebra::same(traced.literals_in(row), known.columns()));
  kept.outputs = row.columns(traced.width());
  return engine_->keep(algebra::relation(std::move(kept)));
}

// Returns the select over rows that are the same in every solution. It still takes values from outside.
Relation Tracer::evaluate_opaque(Select select, const Domain* domain) {
  const algebra::Opaque opaque = select.opaque.value_or(algebra::Opaque());
  if (opaque.whole_tables) refuse(opaque);
  algebra::Range& input = select.from.front();
  const std::size_t width = algebra::width_of(input.relation);
  Select own;
  const algebra::Range row = own.add(certain_rows(trace(input.relation, domain), opaque));
  if (domain != nullptr)
    own.where = algebra::same(domain->values(), row.slice(width, domain->columns.size()));
  own.outputs = row.columns(width);
  input.relation = algebra::relation(std::move(own));
  return algebra::relation(std::move(select));
}

}  // namespace credence::lineage
