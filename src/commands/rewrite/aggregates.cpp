#include "commands/rewrite/aggregates.h"

#include <algorithm>

#include "algebra/calls.h"
#include "algebra/transform.h"

namespace credence::commands::rewrite {

namespace {

using RangeKind = algebra::RangeColumn::Kind;

// The select that groups, if the body is just that and a choice of its columns.
const algebra::Select& groups_in(const algebra::Select& body) {
  const auto* groups =
      body.from.size() == 1 ? std::get_if<algebra::Select>(&body.from.front().relation->form) : nullptr;
  if (groups == nullptr || !groups->group_by || !body.where.empty() ||
      std::ranges::any_of(body.outputs, algebra::has_subquery))
    refuse("over rival rows, an aggregate cannot go with HAVING, a window, a subquery or grouping sets");
  return *groups;
}

// Each row of the result must come from one row of each table.
planner::Conjunctive joins_in(const algebra::Relation& input) {
  const bool merges_rows = algebra::has_part(input, [](const algebra::Relation& part) {
    const auto* select = std::get_if<algebra::Select>(&part->form);
    return select != nullptr &&
           (select->distinct ||
            std::ranges::any_of(algebra::concat(select->where, select->outputs), algebra::has_subquery) ||
            std::ranges::any_of(
                select->from, [](const algebra::Range& each) { return each.join != algebra::Join::Inner; }));
  });
  std::optional<planner::Conjunctive> joins = merges_rows ? std::nullopt : planner::as_conjunctive(input);
  if (!joins || joins->atoms.empty())
    refuse("over rival rows, an aggregate must be taken over inner joins and conditions alone");
  return std::move(*joins);
}

// Nothing for a constant.
std::optional<std::size_t> atom_of(const algebra::Expr& value, const planner::Conjunctive& joins,
                                   const char* objection) {
  std::set<std::size_t> atoms;
  for (const algebra::ColumnRef& column : algebra::columns_in(value)) {
    const auto is_its = [&](const planner::Conjunctive::Atom& atom) { return atom.range.id == column.range; };
    atoms.insert(static_cast<std::size_t>(std::ranges::find_if(joins.atoms, is_its) - joins.atoms.begin()));
  }
  if (atoms.size() > 1) refuse(objection);
  return atoms.empty() ? std::nullopt : std::optional(*atoms.begin());
}

Total total_of(const algebra::RangeColumn& range, const algebra::Select& body,
               const algebra::Select& groups) {
  const std::vector<algebra::ColumnRef> read = algebra::columns_in(body.outputs[range.column]);
  if (range.kind == RangeKind::Expression || read.size() != 1)
    refuse("over rival rows, only a count, sum, min or max by itself has a range that SQL can give, and " +
           range.name + " is another aggregate or computes with one");
  const algebra::Call aggregate(groups.outputs[read.front().index]);
  if (aggregate.function.distinct && (range.kind == RangeKind::Count || range.kind == RangeKind::Sum))
    refuse("over rival rows, an aggregate of distinct values has no range that SQL can give");
  const algebra::Expr value = aggregate.arguments.front();
  return {range.kind, aggregate.filter ? algebra::call(algebra::Op::Case, {aggregate.filter, value}) : value};
}

// SQLite holds a decimal as a double.
void check_sums_in_sqlite(const TotalsQuery& query) {
  for (const Total& total : query.totals) {
    const algebra::Expr& value = total.value->op == algebra::Op::Case ? total.value->args[1] : total.value;
    for (const algebra::ColumnRef& column :
         total.kind == RangeKind::Sum ? algebra::columns_in(value) : std::vector<algebra::ColumnRef>()) {
      if (query.tables[query.tree.root].types[column.index].kind == TypeKind::Decimal)
        refuse("SQLite does not add decimals exactly");
    }
  }
}

}  // namespace

algebra::Relation ranges_of(const algebra::Query& query, const algebra::Grouping& grouping,
                            const KeyedTables& keyed, Script& script) {
  const auto& body = std::get<algebra::Select>(query.body->form);
  const algebra::Select& groups = groups_in(body);
  const planner::Conjunctive joins = joins_in(groups.from.front().relation);
  const algebra::Rewriter on_atoms{.on_expr = [&](const algebra::Expr& part) {
    const auto* column = std::get_if<algebra::ColumnRef>(&part->payload);
    return column == nullptr ? nullptr : joins.outputs[column->index];
  }};
  std::vector<planner::KeyedTable> tables;
  tables.reserve(joins.atoms.size());
  for (const planner::Conjunctive::Atom& atom : joins.atoms) tables.push_back(keyed(joins, atom));

  TotalsQuery totals{&joins, tables};
  algebra::Exprs computed = joins.conditions;
  for (const algebra::RangeColumn& range : grouping.ranges) {
    Total& total = totals.totals.emplace_back(total_of(range, body, groups));
    total.value = on_atoms(total.value);
  }
  algebra::Exprs values;
  for (const Total& total : totals.totals) values.push_back(total.value);
  const char* objection =
      "an aggregate must read only the table that refers to the others by their whole keys, and nothing else "
      "may join them";
  std::optional<KeyTree> tree =
      as_key_tree(joins, tables, atom_of(algebra::all_of(values), joins, objection));
  if (!tree) refuse(objection);
  totals.tree = std::move(*tree);
  for (const algebra::Expr& key : groups.group_by.value_or(algebra::Exprs())) {
    const algebra::Expr value = computed.emplace_back(on_atoms(key));
    totals.keys.emplace_back(
        atom_of(value, joins, "a key of the groups reads several tables").value_or(totals.tree.root), value);
  }
  script.check_portable(algebra::concat(computed, values));
  if (script.dialect() == SqlDialect::Sqlite) check_sums_in_sqlite(totals);

  algebra::Select answer;
  const algebra::Range group = answer.add(write_totals(totals, script));
  const algebra::Rewriter on_totals{.on_expr = [&](const algebra::Expr& part) -> algebra::Expr {
    const auto* column = std::get_if<algebra::ColumnRef>(&part->payload);
    if (column == nullptr) return nullptr;
    return column->index < totals.keys.size() ? group[column->index] : algebra::integer(0);
  }};
  for (const algebra::Expr& output : body.outputs) answer.outputs.push_back(on_totals(output));
  for (const algebra::RangeColumn& range : grouping.ranges)
    answer.outputs[range.column] = algebra::integer(0);
  answer.outputs =
      algebra::concat(std::move(answer.outputs), group.slice(totals.keys.size(), 2 * grouping.ranges.size()));
  return algebra::relation(std::move(answer));
}

algebra::Relation settled_ranges(const algebra::Relation& body, const algebra::Grouping& grouping) {
  algebra::Select answer;
  answer.outputs = answer.add(body).columns();
  for (const algebra::RangeColumn& range : grouping.ranges) {
    const algebra::Expr value = answer.outputs[range.column];
    answer.outputs.insert(answer.outputs.end(), 2,
                          range.kind == RangeKind::Sum
                              ? algebra::call(algebra::Op::Coalesce, {value, algebra::integer(0)})
                              : value);
  }
  return algebra::relation(std::move(answer));
}

}  // namespace credence::commands::rewrite
