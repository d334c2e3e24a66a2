#include "ranging/settled_rows.h"

#include <algorithm>

#include "algebra/calls.h"
#include "algebra/transform.h"

namespace credence::ranging {

std::optional<Condensed> with_settled_rows_added_up(lineage::Formulas& formulas,
                                                    const lineage::Symbolic& input,
                                                    const lineage::GroupBy& by) {
  using algebra::call;
  using algebra::Op;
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
  algebra::Select open;
  open.outputs = open.add(rows.rows).columns();
  open.where = {call(Op::Not, {rows.is_settled(open.from.front())})};
  algebra::Select settled{.having = {call(Op::Greater, {call(Op::CountRows), algebra::integer(0)})}};
  const algebra::Range member = settled.add(rows.rows);
  settled.where = {rows.is_settled(member)};
  settled.outputs = algebra::concat(settled.group_by.emplace(member.columns(by.keys.size())),
                                    lineage::filled(combined, member.columns()));
  settled.outputs.resize(open.outputs.size(), algebra::integer(repair::kTrue));
  made.input = lineage::Symbolic::of(
      {algebra::union_all({algebra::relation(std::move(settled)), algebra::relation(std::move(open))}),
       rows.literals});
  return made;
}

}  // namespace credence::ranging
