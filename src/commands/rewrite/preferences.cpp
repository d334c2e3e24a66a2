#include "commands/rewrite/preferences.h"

#include <functional>

#include "algebra/transform.h"

namespace credence::commands::rewrite {
namespace {

using algebra::call;
using algebra::Exprs;
using algebra::Op;
using algebra::Relation;
using Values = std::function<Exprs(const Exprs& row)>;

Relation matching(const Relation& rows, algebra::Join join, const Values& values, const Relation& others) {
  algebra::Select select;
  select.outputs = select.add(rows).columns();
  const algebra::Range other(others);
  select.attach(join, other, algebra::same(values(select.outputs), other.columns()));
  return algebra::relation(std::move(select));
}

Relation projected(const Relation& rows, const Values& values) {
  algebra::Select select;
  select.outputs = values(select.add(rows).columns());
  return algebra::relation(std::move(select));
}

// Groups by all the columns but the last, and aggregates that.
Relation grouped(const Relation& rows, const std::function<algebra::Expr(const algebra::Expr&)>& aggregate) {
  algebra::Select select;
  select.outputs = select.add(rows).columns();
  select.group_by.emplace(select.outputs.begin(), select.outputs.end() - 1);
  select.outputs.back() = aggregate(select.outputs.back());
  return algebra::relation(std::move(select));
}

// Each row has the block's key first, and its rank last. An aggregate skips null, which so wins only if there
// is nothing else.
Relation best_of_each(const Relation& rows, const Values& ranked, Op best) {
  return matching(
      rows, algebra::Join::Semi, ranked,
      grouped(projected(rows, ranked), [&](const algebra::Expr& rank) { return call(best, {rank}); }));
}

Relation kept_by(const catalog::Preference& item, const Relation& rows, const catalog::BlockKey& key,
                 const Values& side, Script& script) {
  if (item.source) refuse("prefer " + item.text + " learns its weights, which a database cannot");
  if (item.least_share) refuse("prefer " + item.text + " has at least");
  if (item.reads_place)
    refuse("prefer " + item.text + " reads where a row is in its file, which a database does not know");
  const auto value = [&](const Exprs& row) {
    if (!item.value) return algebra::integer(1);
    algebra::Expr own = algebra::fill_slots(item.value, row);
    if (item.type.kind != TypeKind::Boolean) return own;
    return call(Op::Case, {own, algebra::integer(1), call(Op::Not, {own}), algebra::integer(0)});
  };
  if (!item.is_majority)
    return best_of_each(
        rows, [&](const Exprs& row) { return algebra::concat(key.values(row), Exprs{value(row)}); },
        item.descending ? Op::Max : Op::Min);

  if (item.value && item.type.kind == TypeKind::Double)
    refuse("a database adds the doubles of " + item.text + " in no fixed order");
  const Relation votes = script.step(
      "votes",
      grouped(
          projected(rows, [&](const Exprs& row) { return algebra::concat(side(row), Exprs{value(row)}); }),
          [&](const algebra::Expr& weight) {
            return item.value ? call(Op::Coalesce, {call("sum", {weight}), algebra::integer(0)})
                              : call(Op::CountRows);
          }));
  const auto block_and_votes = [&](const Exprs& row) {
    return algebra::concat({row.begin(), row.begin() + std::ssize(key.parts)}, Exprs{row.back()});
  };
  const auto without_votes = [](const Exprs& row) { return Exprs(row.begin(), row.end() - 1); };
  return matching(rows, algebra::Join::Semi, side,
                  projected(best_of_each(votes, block_and_votes, Op::Max), without_votes));
}

// Without a column, whole rows are the sides.
Relation overruled(const Relation& rows, const catalog::KeyRule& rule, std::optional<std::size_t> column,
                   Script& script) {
  const Values side = [&](const Exprs& row) {
    return algebra::concat(rule.key->values(row), column ? Exprs{row[*column]} : row);
  };
  algebra::Select select;
  select.outputs = select.add(rows).columns();
  select.where = rule.key->applies(select.outputs);
  if (column) select.where.push_back(call(Op::IsNotNull, {select.outputs[*column]}));
  const Relation competing = script.step("competing", algebra::relation(std::move(select)));
  Relation kept = competing;
  for (const catalog::Preference& item : rule.preferences)
    kept = script.step("preferred", kept_by(item, kept, *rule.key, side, script));
  return matching(competing, algebra::Join::Anti, side, projected(kept, side));
}

}  // namespace

Relation preferred_rows(const Relation& rows, const catalog::KeyRule& rule, Script& script) {
  std::vector<Relation> lost;
  if (!rule.right) lost.push_back(overruled(rows, rule, std::nullopt, script));
  for (const std::size_t column : rule.right.value_or(std::set<std::size_t>()))
    lost.push_back(overruled(rows, rule, column, script));
  return script.step("starting",
                     algebra::without(rows, script.step("overruled", algebra::union_all(std::move(lost)))));
}

}  // namespace credence::commands::rewrite
