// Traces a select that joins, filters and computes. A range that takes values from those before it is traced
// once for each such value, like a subquery.

#include <algorithm>
#include <utility>

#include "algebra/calls.h"
#include "algebra/transform.h"
#include "lineage/tracer.h"

namespace credence::lineage {

using algebra::ColumnRef;
using algebra::Expr;
using algebra::Exprs;
using algebra::Op;
using algebra::Range;
using algebra::Relation;
using algebra::Select;

namespace {

// Whether the engine, which computes whatever does not vary, can fail on a row. `across` asks only for the
// calls that read several ranges.
bool can_fail(const Expr& expr, bool across) {
  return algebra::contains(expr, [&](const Expr& part) {
    if (!algebra::is_partial(part) || varies(part)) return false;
    std::set<std::uint64_t> ranges;
    for (const ColumnRef& each : algebra::columns_in(part)) ranges.insert(each.range);
    return !across || ranges.size() > 1;
  });
}

// The range's columns that other relations read, or on which the engine is to join or filter.
std::set<std::size_t> pinned_columns(const Select& select, const Range& range, const Symbolic& traced) {
  std::set<std::size_t> pinned;
  const auto pin = [&](const std::vector<ColumnRef>& refs, bool even_sums) {
    for (const auto& [id, index] : refs) {
      if (id == range.id && (even_sums || !is_additive(traced.columns[index]))) pinned.insert(index);
    }
  };
  for (const Range& other : select.from) {
    pin(algebra::outer_columns(other.relation), true);
    pin(algebra::columns_in(algebra::all_of(other.on)), true);
  }
  for (const Expr& condition : select.where) {
    const std::vector<ColumnRef> refs = algebra::columns_in(condition);
    const bool is_equality = condition->op == Op::Equal || condition->op == Op::Same;
    pin(refs, is_equality && std::ranges::count(refs, range.id, &ColumnRef::range) < std::ssize(refs));
  }
  algebra::Rewriter{.on_relation = [&](const Relation& subquery) {
    pin(algebra::outer_columns(subquery), true);
    return subquery;
  }}(algebra::all_of(algebra::concat(select.where, select.outputs)));
  return pinned;
}

}  // namespace

// `outer` has at least the rows on which the subquery is evaluated. Nothing if it takes no value from them.
std::optional<Tracer::Domain> Tracer::domain_of(const Relation& subquery, Select outer) {
  Domain domain{algebra::outer_columns(subquery), nullptr};
  if (domain.columns.empty()) return std::nullopt;
  std::erase_if(outer.where, [&](const Expr& condition) {
    return has_disputed_subquery(condition) || varies(condition) ||
           std::ranges::any_of(algebra::columns_in(condition), [&](const ColumnRef& ref) {
             return std::ranges::count(outer.from, ref.range, &Range::id) == 0;
           });
  });
  domain.rows = formulas_->engine().keep(plain(algebra::relation(
      Select{.from = outer.from, .where = outer.where, .outputs = domain.values(), .distinct = true})));
  return domain;
}

void Tracer::trace_range(Joining& joining, std::size_t position) {
  Select& select = joining.select;
  Range& range = select.from[position];
  const std::size_t width = algebra::width_of(range.relation);
  if (!is_disputed(range.relation)) {
    range.lateral = range.lateral || !algebra::outer_columns(range.relation).empty();
    return;
  }
  const std::optional<Domain> domain =
      domain_of(range.relation,
                {.from = {select.from.begin(), select.from.begin() + static_cast<std::ptrdiff_t>(position)},
                 .where = select.where});
  Symbolic traced = trace(range.relation, domain ? &*domain : nullptr);
  if (!traced.is_concrete()) traced = analytics_->for_join(traced, pinned_columns(select, range, traced));
  range.relation = traced.stored.rows;
  range.lateral = false;
  const Exprs values = traced.columns_in(range);
  if (!traced.is_concrete()) {
    const algebra::Rewriter substitute =
        algebra::substitution(algebra::columns_in(algebra::all_of(range.columns(width))), values);
    for (Exprs* list : {&select.where, &select.outputs})
      std::ranges::transform(*list, list->begin(), substitute);
    for (Range& later : std::span(select.from).subspan(position + 1)) {
      if (analytics_->passes_on_varying()) later.relation = substitute(later.relation);
    }
  }
  if (domain)
    select.where = algebra::concat(std::move(select.where),
                                   algebra::same(domain->values(), std::span(values).subspan(width)));
  joining.literals = algebra::concat(std::move(joining.literals), traced.stored.literals_in(range));
}

Symbolic Tracer::finish(Joining joining) {
  const auto over = [&](Select select, const Exprs& values, const Exprs& literals) {
    Symbolic made = Symbolic::of(std::move(select), values, literals);
    made.stored.rows = plain(made.stored.rows);
    return made;
  };
  const Exprs outputs = joining.select.outputs;
  // Two rivals are never present together, so a division by their difference must not be tried on their pair.
  const bool can_be_impossible = !joining.literals.empty() && !options_.has_free_variables;
  Exprs late;
  for (Expr& condition : joining.select.where) {
    if (!can_be_impossible || !can_fail(condition, true)) continue;
    Exprs settled = joining.literals;
    for (Expr& literal : settled)
      literal = algebra::call(Op::Equal, {literal, algebra::integer(repair::kTrue)});
    condition = algebra::call(Op::Case, {algebra::all_of(std::move(settled)), late.emplace_back(condition),
                                         algebra::constant(true)});
  }
  const bool needs_possible_rows =
      !late.empty() || (can_be_impossible && can_fail(algebra::all_of(outputs), false));
  if (joining.varying_conditions.empty() && !needs_possible_rows)
    return over(std::move(joining.select), outputs, joining.literals);

  // The outputs are computed last, since they could fail on a row that a condition rules out, or that no
  // solution has.
  const std::vector<ColumnRef> refs = algebra::columns_in(algebra::all_of(algebra::concat(outputs, late)));
  Exprs values = Domain{refs, nullptr}.values();
  values.push_back(algebra::all_of(joining.varying_conditions));
  Symbolic kept = analytics_->keep_where_last(over(std::move(joining.select), values, joining.literals));
  if (needs_possible_rows) kept.stored = analytics_->possible(kept.stored);
  Select last;
  const Range row = last.add(kept.stored.rows);
  for (const Expr& condition : late)
    last.where.push_back(algebra::substitution(refs, kept.columns_in(row))(condition));
  values.resize(outputs.size());
  std::ranges::transform(outputs, values.begin(), algebra::substitution(refs, kept.columns_in(row)));
  return over(std::move(last), values, kept.stored.literals_in(row));
}

Symbolic Tracer::trace_select(Select select, const Domain* domain) {
  if (domain != nullptr) {
    const Range given(domain->rows);
    const algebra::Rewriter substitute = algebra::substitution(domain->columns, given.columns());
    select = std::get<Select>(substitute(algebra::relation(std::move(select)))->form);
    select.from.insert(select.from.begin(), given);
    select.outputs = algebra::concat(std::move(select.outputs), given.columns());
  }
  // Unless rows are counted, a repeated one does no harm, and the last merge takes care of it.
  const bool merges = std::exchange(select.distinct, false) && options_.counts_rows;
  Joining joining{std::move(select), {}, {}};
  for (std::size_t i = domain == nullptr ? 0 : 1; i < joining.select.from.size(); ++i)
    trace_range(joining, i);
  trace_subqueries(joining);
  std::erase_if(joining.select.where, [&](const Expr& condition) {
    return varies(condition) && joining.varying_conditions.emplace_back(condition);
  });
  const Symbolic traced = finish(std::move(joining));
  return merges ? analytics_->distinct(traced) : traced;
}

}  // namespace credence::lineage
