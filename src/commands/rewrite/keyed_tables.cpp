#include "commands/rewrite/keyed_tables.h"

#include "planner/key_joins.h"

namespace credence::commands::rewrite {
namespace {

using algebra::call;
using algebra::Op;
using algebra::Relation;

// That `more` has the key of `less`, and `less` says less.
algebra::Exprs is_above(const algebra::Range& more, const algebra::Range& less, const ground::Columns& key,
                        std::size_t width) {
  algebra::Exprs conditions{planner::unestimated(
      {says_no_more(less.columns(width), more.columns(width)),
       call(Op::Not, {algebra::all_of(algebra::same(less.columns(width), more.columns(width)))})})};
  for (const std::size_t column : key) conditions.push_back(call(Op::Equal, {less[column], more[column]}));
  return conditions;
}

// The pairs of a row and a fuller one of its key, but for those where a rival can take the place of the
// fuller alone.
Relation always_outdone(const Rewritten& table) {
  const std::size_t width = algebra::width_of(table.alive);
  algebra::Select pairs;
  const algebra::Range row = pairs.add(table.alive);
  const algebra::Range fuller = pairs.add(table.alive);
  pairs.where = is_above(fuller, row, *table.keys.begin(), width);
  pairs.outputs = algebra::concat(row.columns(), fuller.columns());
  Relation outdone = algebra::relation(pairs);
  for (const auto& [other, rivals] : table.rivals) {
    algebra::Select spared = pairs;
    const algebra::Range rival = spared.add(rivals);
    const algebra::Range shared(rivals);
    spared.where = algebra::concat(spared.where, algebra::same(fuller.columns(), rival.columns()));
    spared.attach(
        algebra::Join::Anti, shared,
        algebra::same(algebra::concat(row.columns(), rival.slice(width, algebra::width_of(rivals) - width)),
                      shared.columns()));
    outdone = algebra::without(outdone, algebra::relation(std::move(spared)));
  }
  return outdone;
}

}  // namespace

// A row that says less than a rival is in no solution. It does no harm unless the query can tell the two
// apart, so only the rows with a null that the query reads are compared with their rivals. Most tables have
// few.
planner::KeyedTable as_keyed(const Rewritten& table, std::vector<Type> types, const ground::Columns& read,
                             Script& script) {
  if (table.is_settled()) return {table.alive, std::move(types), std::nullopt, table.not_null};
  const ground::Columns& key = *table.keys.begin();
  const Relation alive = script.reading_in_place(table.alive_with_copies);
  algebra::Select outdone;
  const algebra::Range less = outdone.add(alive);
  algebra::Exprs nulls;
  for (const std::size_t column : read) {
    if (!key.contains(column) && !table.not_null.contains(column))
      nulls.push_back(call(Op::IsNull, {less[column]}));
  }
  if (nulls.empty()) return {script.step("may stay", alive), std::move(types), key, table.not_null};
  outdone.where = is_above(outdone.add(alive), less, key, types.size());
  outdone.where.push_back(algebra::any_of(std::move(nulls)));
  outdone.outputs = less.columns();

  algebra::Select rows;
  const algebra::Range row = rows.add(alive);
  const algebra::Range other(script.step("outdone", algebra::relation(std::move(outdone))));
  rows.outputs = row.columns();
  // As one condition, these are no part of what PostgreSQL hashes.
  algebra::Exprs on{call(Op::And, algebra::same(rows.outputs, other.columns()))};
  for (const std::size_t column : key) on.push_back(call(Op::Equal, {row[column], other[column]}));
  rows.attach(algebra::Join::Anti, other, std::move(on));
  return {script.step("may stay", algebra::relation(std::move(rows))), std::move(types), key, table.not_null};
}

// A block is never empty if one of its rows has no rival elsewhere. Its answer is then certain if all the
// rows that can stay give it.
planner::KeyedTable keeping_key(const Rewritten& table, std::vector<Type> types, Script& script) {
  const std::size_t width = types.size();
  planner::KeyedTable kept{nullptr, std::move(types), *table.keys.begin(), table.not_null};
  Relation unrivalled = table.alive;
  for (const auto& [other, rivals] : table.rivals)
    unrivalled = algebra::without(unrivalled, algebra::first_columns(rivals, width));

  algebra::Select rows;
  const algebra::Range row =
      rows.add(algebra::without(table.alive, algebra::first_columns(always_outdone(table), width)));
  const algebra::Range anchor(script.step("unrivalled", unrivalled));
  rows.attach(algebra::Join::Semi, anchor,
              algebra::same(planner::block_of(row, kept), planner::block_of(anchor, kept)));
  rows.outputs = row.columns();
  kept.rows = script.step("may stay", algebra::relation(std::move(rows)));
  return kept;
}

}  // namespace credence::commands::rewrite
