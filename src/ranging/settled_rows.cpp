#include "ranging/settled_rows.h"

#include <algorithm>

#include "algebra/calls.h"
#include "algebra/transform.h"

namespace credence::ranging {

namespace {

using algebra::call;
using algebra::Op;

// The settled rows of each key become one. The disputed rows of a join would take a second pass over the
// files, so `in_one_pass` adds up any rows with equal literals, which each solution has together.
algebra::Relation added_up(const lineage::Traced& rows, std::size_t keys, const algebra::Exprs& combined,
                           bool in_one_pass) {
  algebra::Select sums{.having = {call(Op::Greater, {call(Op::CountRows), algebra::integer(0)})}};
  const algebra::Range member = sums.add(rows.rows);
  sums.outputs = algebra::concat(member.columns(keys), lineage::filled(combined, member.columns()));
  if (in_one_pass) {
    sums.group_by = algebra::concat(member.columns(keys), rows.literals_in(member));
    sums.outputs = algebra::concat(std::move(sums.outputs), rows.literals_in(member));
    return algebra::relation(std::move(sums));
  }
  sums.where = {rows.is_settled(member)};
  sums.group_by = member.columns(keys);
  sums.outputs.resize(algebra::width_of(rows.rows), algebra::integer(repair::kTrue));
  algebra::Select open;
  open.outputs = open.add(rows.rows).columns();
  open.where = {call(Op::Not, {rows.is_settled(open.from.front())})};
  return algebra::union_all({algebra::relation(std::move(sums)), algebra::relation(std::move(open))});
}

}  // namespace

std::optional<Condensed> with_settled_rows_added_up(lineage::Formulas& formulas,
                                                    const lineage::Symbolic& input,
                                                    const lineage::GroupBy& by) {
  static const std::set<std::string> divisible{"count", "sum", "min", "max"};
  if (algebra::scans_in(input.stored.rows).empty() ||
      std::ranges::any_of(lineage::filled(algebra::concat(by.keys, by.calls), input.columns),
                          lineage::varies))
    return std::nullopt;
  Condensed made{{}, by};
  algebra::Exprs values = by.keys;
  algebra::Exprs combined;
  for (std::size_t i = 0; i < by.keys.size(); ++i) made.by.keys[i] = algebra::slot(i);
  for (algebra::Expr& each : made.by.calls) {
    algebra::Call own(each);
    if (!divisible.contains(own.function.name) || own.function.distinct) return std::nullopt;
    const bool counts = own.function.name == "count";
    algebra::Expr value = own.arguments.front();
    if (counts) value = call(Op::Case, {call(Op::IsNotNull, {value}), algebra::integer(1)});
    const algebra::Expr slot = algebra::slot(values.size());
    values.push_back(own.filter ? call(Op::Case, {own.filter, value}) : value);
    combined.push_back(call(own.function.name, {slot}));
    own.arguments = {slot};
    own.filter = nullptr;
    own.order.clear();
    if (counts) own.function.name = kWeightedCount;
    each = own.expr();
  }

  algebra::Select flat;
  const algebra::Range row = flat.add(input.stored.rows);
  flat.outputs =
      algebra::concat(lineage::filled(values, input.columns_in(row)), input.stored.literals_in(row));
  const lineage::Traced rows = formulas.reusable({algebra::relation(std::move(flat)), input.stored.literals});
  const bool in_one_pass = rows.literals > 1 && formulas.space().take(base::Shortcut::CondensedGroups);
  made.input = lineage::Symbolic::of({added_up(rows, by.keys.size(), combined, in_one_pass), rows.literals});
  return made;
}

}  // namespace credence::ranging
