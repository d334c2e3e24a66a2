// WITH RECURSIVE is traced step by step, until no solution has a new row.

#include "algebra/transform.h"
#include "lineage/tracer.h"

namespace credence::lineage {

using algebra::Range;
using algebra::Relation;
using algebra::Select;

// A relation that may be used in a query, and is traced as these rows.
Relation Tracer::stand_in(const Traced& traced) {
  Relation rows = algebra::relation(algebra::WorkingTable{Range(nullptr).id, traced.width()});
  stand_ins_.insert(rows);
  traced_[rows] = Symbolic::of(traced);
  return rows;
}

Traced Tracer::trace_recursion(const algebra::Recursion& recursion, const Domain* domain,
                               const algebra::Construct& construct) {
  constexpr std::size_t kMostSteps = 1000;
  const auto with_one_literal = [&](const Traced& rows) {
    if (recursion.distinct) return analytics_->possible(formulas_->merge(rows));
    // Copies count, and would otherwise gain literals with each step.
    Fetched found = formulas_->fetch(analytics_->possible(rows));
    return formulas_->upload(std::move(found.rows), found.lineages);
  };
  Traced latest = with_one_literal(analytics_->concrete(trace(recursion.seed, domain)));
  Traced all = latest;
  for (std::size_t steps = 0; formulas_->engine().count(latest.rows) > 0; ++steps) {
    if (steps == kMostSteps)
      throw Error(ErrorKind::Limit, construct.name + " takes over 1000 steps on disputed or tied rows", {},
                  construct.span.location());
    Select working;
    const Range row = working.add(stand_in(latest));
    working.outputs = row.columns(recursion.table.width);
    if (domain != nullptr)
      working.where =
          algebra::same(domain->values(), row.slice(recursion.table.width, domain->columns.size()));
    const Relation step = algebra::Rewriter{
        .on_relation = [&, own = algebra::relation(std::move(working))](const Relation& part) {
          const auto* table = std::get_if<algebra::WorkingTable>(&part->form);
          return table != nullptr && table->id == recursion.table.id ? own : nullptr;
        }}(recursion.step);
    latest = analytics_->concrete(trace(step, domain));
    if (recursion.distinct) {
      Select fresh;
      fresh.outputs = fresh.add(stand_in(formulas_->kept(latest))).columns();
      const Range earlier(stand_in(all));
      fresh.where = {
          algebra::call(algebra::Op::Not,
                        {algebra::exists(algebra::relation(Select{
                            .from = {earlier}, .where = algebra::same(earlier.columns(), fresh.outputs)}))})};
      latest = trace(algebra::relation(std::move(fresh)));
    }
    latest = with_one_literal(latest);
    all = formulas_->kept(united(std::array{all, latest}));
  }
  return all;
}

}  // namespace credence::lineage
