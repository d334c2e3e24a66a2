#include "lineage/splitting.h"

#include <algorithm>

#include "algebra/calls.h"
#include "algebra/transform.h"
#include "lineage/comparisons.h"
#include "lineage/group_cases.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::integer;
using algebra::Op;
using algebra::Range;
using algebra::Select;

namespace {

Exprs varying_at(const Symbolic& rows, const std::set<std::size_t>& columns) {
  Exprs values;
  for (const std::size_t column : columns) values.push_back(rows.columns[column]);
  return varying_in(values);
}

// For the aggregates of one group. The select's first range is over the stored rows.
void join_cases(Groups& groups, const Exprs& nodes, std::span<const std::int64_t> numbers, Select& select,
                Exprs& values, Exprs& literals) {
  const Exprs own = filled(nodes, select.from.front().columns());
  std::vector<std::size_t> aggregates;
  for (const Expr& node : own) aggregates.push_back(Varying::in(node).aggregate);
  const Range found(list_group_cases(groups, numbers, aggregates).rows);
  select.attach(algebra::Join::Left, found, {call(Op::Equal, {found[0], Varying::in(own.front()).group})});
  const Expr is_unlisted = call(Op::IsNull, {found[0]});
  Exprs fixed;
  for (const Expr& node : own) {
    Varying each = Varying::in(node);
    each.settled = call(Op::Case, {is_unlisted, each.settled, found[1 + fixed.size()]});
    each.group = call(Op::Case, {is_unlisted, each.group, integer(0)});
    fixed.push_back(each.expr());
  }
  for (Expr& value : values) value = replaced(value, own, fixed);
  literals.push_back(call(Op::Coalesce, {found[1 + own.size()], integer(repair::kTrue)}));
}

// Without `only`, by the cases of all groups.
Symbolic split(Groups& groups, Symbolic rows, Exprs nodes, const std::set<std::int64_t>* only) {
  Formulas& formulas = groups.formulas();
  rows.stored = formulas.kept(rows.stored);
  Select select;
  const Range row = select.add(rows.stored.rows);
  Exprs values = rows.columns_in(row);
  Exprs literals = rows.stored.literals_in(row);
  while (!nodes.empty()) {
    const Expr group = Varying::in(nodes.front()).group;
    const auto rest = std::ranges::stable_partition(
        nodes, [&](const Expr& node) { return algebra::alike(Varying::in(node).group, group); });
    std::vector<std::int64_t> numbers = numbers_in(formulas, rows, group);
    std::erase_if(numbers, [&](std::int64_t number) { return only != nullptr && !only->contains(number); });
    if (!numbers.empty())
      join_cases(groups, {nodes.begin(), rest.begin()}, numbers, select, values, literals);
    nodes.erase(nodes.begin(), rest.begin());
  }
  if (literals.size() == rows.stored.literals) return rows;
  Symbolic made = Symbolic::of(std::move(select), values, literals);
  // Values that no solution has together could raise an error, as a divisor of zero does.
  const bool can_fail = algebra::contains(algebra::all_of(made.columns), algebra::is_partial);
  made.stored = formulas.filter(made.stored, [&](Literal lineage) {
    return can_fail ? formulas.decider().is_possible(lineage) : formulas.may_hold(lineage);
  });
  return made;
}

void add_conjuncts(const Expr& condition, Exprs& conjuncts) {
  if (condition->op != Op::And) conjuncts.push_back(condition);
  for (const Expr& each : condition->op == Op::And ? condition->args : Exprs())
    add_conjuncts(each, conjuncts);
}

Symbolic without_last(const Symbolic& rows) {
  return rows.projected({rows.columns.begin(), rows.columns.end() - 1});
}

// An outermost comparison in the expression that can be made an inequality, or null.
Expr comparison_in(const Expr& expr) {
  if (is_linear_comparison(expr)) return expr;
  for (const Expr& arg : expr->args) {
    if (Expr found = comparison_in(arg)) return found;
  }
  return nullptr;
}

// Where the sums of a group must be listed anyway, the cases decide the group's comparisons too. Inequalities
// beside those cases would leave the solver to find out which go together, by arithmetic that it is bad at.
Symbolic with_mixed_groups_listed(Groups& groups, Symbolic rows, const std::set<std::size_t>& columns) {
  const algebra::Rewriter without_comparisons{.on_expr = [](const Expr& part) {
    return is_linear_comparison(part) ? algebra::constant(true) : nullptr;
  }};
  Exprs rest;
  for (const std::size_t column : columns) rest.push_back(without_comparisons(rows.columns[column]));
  const Exprs listed = varying_in(rest);
  Exprs nodes = varying_at(rows, columns);
  if (std::ranges::none_of(
          columns, [&](std::size_t column) { return comparison_in(rows.columns[column]) != nullptr; }))
    return rows;
  std::erase_if(nodes, [&](const Expr& node) {
    return std::ranges::none_of(listed, [&](const Expr& other) {
      return is_additive(other) && algebra::alike(Varying::in(node).group, Varying::in(other).group);
    });
  });
  return nodes.empty() ? rows : split(groups, std::move(rows), std::move(nodes), nullptr);
}

// While a comparison is decided, it is a last column, and this stands in its place.
Expr placeholder() { return Varying{integer(0), integer(0), 0, Varying::Kind::Other}.expr(); }

Symbolic with_comparisons_decided(Groups& groups, Symbolic rows, std::size_t column) {
  while (const Expr comparison = comparison_in(rows.columns[column])) {
    rows.columns[column] = replaced(rows.columns[column], Exprs{comparison}, Exprs{placeholder()});
    rows.columns.push_back(comparison);
    rows = decide_last(groups, rows, {rows.columns.size() - 1}, false);
    rows.columns[column] =
        replaced(rows.columns[column], Exprs{placeholder()}, std::span(rows.columns).last(1));
    rows = without_last(rows);
  }
  return rows;
}

}  // namespace

std::vector<std::int64_t> numbers_in(Formulas& formulas, const Symbolic& rows, const Expr& group) {
  Select select{.distinct = true};
  select.outputs = {algebra::fill_slots(group, select.add(rows.stored.rows).columns())};
  select.where = {call(Op::NotEqual, {select.outputs.front(), integer(0)})};
  const types::Batch found =
      formulas.engine().fetch_integers(algebra::sorted(algebra::relation(std::move(select)), 1));
  return {found.columns.front().words().begin(), found.columns.front().words().end()};
}

Symbolic split_groups(Groups& groups, Symbolic rows, const std::set<std::size_t>& columns,
                      const std::set<std::int64_t>& numbers) {
  Exprs nodes = varying_at(rows, columns);
  return split(groups, std::move(rows), std::move(nodes), &numbers);
}

Symbolic resolve(Groups& groups, Symbolic rows, const std::set<std::size_t>& columns) {
  if (groups.formulas().space().allows(base::Shortcut::LinearComparisons)) {
    rows = with_mixed_groups_listed(groups, std::move(rows), columns);
    for (const std::size_t column : columns) rows = with_comparisons_decided(groups, std::move(rows), column);
  }
  Exprs nodes = varying_at(rows, columns);
  if (nodes.empty()) return rows;
  rows = split(groups, std::move(rows), std::move(nodes), nullptr);
  // Other columns may have the same aggregates.
  nodes = varying_at(rows, columns);
  Exprs values(nodes.size());
  std::ranges::transform(nodes, values.begin(), as_settled);
  for (Expr& each : rows.columns) each = replaced(each, nodes, values);
  return rows.projected(rows.columns);
}

Traced concrete(Groups& groups, const Symbolic& rows) {
  const std::vector<std::size_t> all = first_columns(rows.columns.size());
  return resolve(groups, rows, {all.begin(), all.end()}).stored;
}

Symbolic keep_where_last(Groups& groups, Symbolic rows) {
  Exprs conjuncts;
  add_conjuncts(rows.columns.back(), conjuncts);
  rows.columns.pop_back();
  std::set<std::size_t> pending;
  while (pending.size() < conjuncts.size()) pending.insert(rows.columns.size() + pending.size());
  // The last column is decided first, and an earlier condition may be there to guard a later one.
  std::ranges::reverse(conjuncts);
  rows = rows.projected(algebra::concat(rows.columns, conjuncts));
  const bool compares = groups.formulas().space().allows(base::Shortcut::LinearComparisons);
  if (compares) rows = with_mixed_groups_listed(groups, std::move(rows), pending);
  for (; !pending.empty(); pending.erase(std::prev(pending.end()))) {
    const std::size_t last = rows.columns.size() - 1;
    rows = compares && is_linear_comparison(rows.columns[last])
               ? decide_last(groups, std::move(rows), pending, true)
               : resolve(groups, std::move(rows), {last});
    rows = without_last(rows.where(rows.columns[last]));
  }
  return rows;
}

}  // namespace credence::lineage
