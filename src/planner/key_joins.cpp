#include "planner/key_joins.h"

#include <algorithm>
#include <map>
#include <utility>

#include "algebra/transform.h"

namespace credence::planner {
namespace {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::Op;
using algebra::Relation;
using Variables = Conjunctive::Variables;

Expr holds_for_all(const Expr& not_null) {
  return call(Op::Equal, {call(Op::Count, {not_null}), call(Op::CountRows)});
}

// The same groups, of rows that come in the order of the groups.
algebra::Select over_sorted_rows(algebra::Select groups) {
  algebra::Select rows{.from = std::exchange(groups.from, {}), .where = std::exchange(groups.where, {})};
  const Exprs keys = groups.group_by.value_or(Exprs());
  const std::vector<algebra::ColumnRef> read =
      columns_in(call(Op::And, algebra::concat(algebra::concat(keys, groups.outputs), groups.having)));
  for (const algebra::ColumnRef& column : read) rows.outputs.push_back(algebra::column(column));
  for (const Expr& key : keys) rows.order_by.push_back({key});
  const algebra::Range row(algebra::relation(std::move(rows)));
  const algebra::Rewriter on_sorted = algebra::substitution(read, row.columns());
  algebra::for_each_expr(groups, [&](Expr& each) { each = on_sorted(each); });
  groups.from = {row};
  return groups;
}

class KeyJoinWriter {
 public:
  KeyJoinWriter(const Conjunctive& query, std::span<const KeyedTable> tables, const KeyJoinStyle& style)
      : query_(&query), tables_(tables), style_(&style), filled_(query.filled) {
    for (std::size_t atom = 0; atom < tables.size(); ++atom) {
      for (std::size_t i = 0; i < tables[atom].types.size(); ++i) {
        types_[query.atoms[atom].variables[i]] = tables[atom].types[i];
        if (tables[atom].not_null.contains(i)) filled_.insert(query.atoms[atom].variables[i]);
      }
    }
  }

  [[nodiscard]] Relation answers(std::span<const JoinStep> steps) const {
    Match all;
    for (const JoinStep& step : steps)
      join(good_blocks(step, steps.size() > 1), step, algebra::Join::Inner, all);
    std::map<algebra::ColumnRef, Expr> values;
    for (const Conjunctive::Atom& atom : query_->atoms) {
      for (std::size_t i = 0; i < atom.variables.size(); ++i) {
        if (all.values.contains(atom.variables[i]))
          values[{atom.range.id, i}] = all.values.at(atom.variables[i]);
      }
    }
    const algebra::Rewriter on_outputs = algebra::substitution(std::move(values));
    for (const Expr& each : query_->across) all.select.where.push_back(on_outputs(each));
    for (const Expr& each : query_->outputs) all.select.outputs.push_back(on_outputs(each));
    return algebra::relation(std::move(all.select));
  }

 private:
  // Rows joined so far, and where each variable has its value.
  struct Match {
    algebra::Select select;
    std::map<std::size_t, Expr> values;
  };

  [[nodiscard]] Expr equal(std::size_t variable, const Expr& a, const Expr& b) const {
    return call(filled_.contains(variable) ? Op::Equal : Op::Same, {a, b});
  }

  // A step has a column for each given variable, and then a constant unless one of those shows that there is
  // a row.
  [[nodiscard]] std::size_t presence_column(const JoinStep& step) const {
    const auto found =
        std::ranges::find_if(step.given, [&](std::size_t each) { return filled_.contains(each); });
    return static_cast<std::size_t>(std::distance(step.given.begin(), found));
  }

  // Returns a value that is null where a left join finds no row.
  Expr join(Relation good, const JoinStep& step, algebra::Join kind, Match& match) const {
    const algebra::Range partner(std::move(good));
    Exprs on;
    std::size_t column = 0;
    for (const std::size_t variable : step.given) {
      const auto [first, is_new] = match.values.try_emplace(variable, partner[column]);
      if (!is_new) on.push_back(equal(variable, first->second, partner[column]));
      ++column;
    }
    match.select.attach(kind, partner, std::move(on));
    return partner[presence_column(step)];
  }

  // Returns what a row must satisfy by itself. A variable takes its value from the key where it can.
  Exprs bind(std::size_t index, const algebra::Range& row, Match& match) const {
    const Conjunctive::Atom& atom = query_->atoms[index];
    const KeyedTable& table = tables_[index];
    for (const std::size_t column : table.key.value_or(ground::Columns()))
      match.values.try_emplace(atom.variables[column], row[column]);
    Exprs conditions = atom.filters;
    for (std::size_t i = 0; i < atom.variables.size(); ++i) {
      const std::size_t variable = atom.variables[i];
      const Expr& first = match.values.try_emplace(variable, row[i]).first->second;
      if (!algebra::alike(first, row[i])) {
        conditions.push_back(equal(variable, first, row[i]));
      } else if (filled_.contains(variable) && !table.not_null.contains(i)) {
        conditions.push_back(call(Op::IsNotNull, {first}));
      }
    }
    return conditions;
  }

  // The value that all the rows of a group have. The group is dropped if they differ.
  Expr common_value(std::size_t variable, Expr value, algebra::Select& groups) const {
    const bool is_truth = types_.at(variable).kind == TypeKind::Boolean;  // PostgreSQL has no least one.
    if (is_truth)
      value = call(Op::Case, {value, algebra::integer(1), call(Op::Not, {value}), algebra::integer(0)});
    const Expr agree = call(Op::Agree, {value});
    const Expr all_null = call(Op::Equal, {call(Op::Count, {value}), algebra::integer(0)});
    groups.having.push_back(filled_.contains(variable)
                                ? agree
                                : call(Op::Or, {all_null, call(Op::And, {agree, holds_for_all(value)})}));
    const Expr common = call(Op::AnyValue, {value});
    return is_truth ? call(Op::Equal, {common, algebra::integer(1)}) : common;
  }

  [[nodiscard]] bool may_lack_key(const JoinStep& step) const {
    return std::ranges::any_of(tables_[step.atom].key.value_or(ground::Columns()), [&](std::size_t column) {
      return !filled_.contains(query_->atoms[step.atom].variables[column]);
    });
  }

  [[nodiscard]] bool is_better_sorted(const JoinStep& step) const {
    const KeyedTable& table = tables_[step.atom];
    return style_->sorts_blocks && !may_lack_key(step) &&
           std::ranges::none_of(table.key.value_or(ground::Columns()), [&](std::size_t column) {
             return table.types[column].kind == TypeKind::Text;
           });
  }

  // Whether the value is one of the step's own columns and is joined with a child, which a null then fails.
  [[nodiscard]] bool needs_partner(const JoinStep& step, const Expr& value) const {
    if (value->op != Op::Column) return false;
    const std::size_t variable = query_->variable(std::get<algebra::ColumnRef>(value->payload));
    return filled_.contains(variable) && std::ranges::any_of(step.children, [&](const JoinStep& child) {
             return child.given.contains(variable);
           });
  }

  // One grouping by block, of rows that have at most one partner in each child.
  [[nodiscard]] algebra::Select by_grouping(const JoinStep& step) const {
    const KeyedTable& table = tables_[step.atom];
    algebra::Range row = query_->atoms[step.atom].range;
    row.relation = table.rows;
    Match match{{.from = {row}}, {}};
    algebra::Select& groups = match.select;
    const ground::Columns key = table.key.value_or(ground::Columns());
    groups.group_by = may_lack_key(step) ? block_of(row, table) : row.columns_at(key);
    const auto is_in_key = [&](const algebra::ColumnRef& column) {
      return column.range == row.id && key.contains(column.index);
    };
    for (const Expr& condition : bind(step.atom, row, match)) {
      if (std::ranges::all_of(columns_in(condition), is_in_key)) {
        groups.where.push_back(condition);
      } else if (condition->op == Op::IsNotNull) {
        if (!needs_partner(step, condition->args.front()))
          groups.having.push_back(holds_for_all(condition->args.front()));
      } else {
        groups.having.push_back(holds_for_all(call(Op::Case, {condition, algebra::integer(1)})));
      }
    }
    for (const JoinStep& child : step.children) {
      const Expr partner = join(good_blocks(child, true), child, algebra::Join::Left, match);
      groups.having.push_back(holds_for_all(partner));
    }
    for (const std::size_t variable : step.given) {
      const Expr& value = match.values.at(variable);
      groups.outputs.push_back(is_in_key(std::get<algebra::ColumnRef>(value->payload))
                                   ? value
                                   : common_value(variable, value, groups));
    }
    return groups;
  }

  // The rows that have a key are then grouped by it alone, which the shards of a table can do.
  static Relation with_keyless_apart(algebra::Select keyed, const KeyedTable& table) {
    const Exprs key = keyed.from.front().columns_at(table.key.value_or(ground::Columns()));
    Exprs filled;
    for (const Expr& each : key) filled.push_back(call(Op::IsNotNull, {each}));
    algebra::Select keyless = keyed;
    keyless.where.push_back(call(Op::Not, {algebra::all_of(filled)}));
    keyed.where = algebra::concat(std::move(keyed.where), filled);
    keyed.group_by = key;
    return algebra::union_all({algebra::relation(std::move(keyed)), algebra::relation(std::move(keyless))});
  }

  // A join, in which a row may have many partners. If the table has a key, counting then shows for which
  // values all the rows of a block have one.
  [[nodiscard]] algebra::Select by_counting(const JoinStep& step) const {
    const KeyedTable& table = tables_[step.atom];
    algebra::Range row = query_->atoms[step.atom].range;
    row.relation = table.key ? style_->name("blocks", with_block_sizes(table)) : table.rows;
    Match match{{.from = {row}}, {}};
    match.select.where = bind(step.atom, row, match);
    for (const JoinStep& child : step.children)
      join(good_blocks(child, true), child, algebra::Join::Inner, match);
    for (const std::size_t variable : step.given) match.select.outputs.push_back(match.values.at(variable));
    if (table.key) {
      match.select.group_by = algebra::concat(
          match.select.outputs,
          row.slice(table.types.size(), algebra::width_of(row.relation) - table.types.size()));
      match.select.having = {call(Op::Equal, {call(Op::CountRows), row.columns().back()})};
    }
    return match.select;
  }

  // Each row, followed by its block and the block's size.
  static Relation with_block_sizes(const KeyedTable& table) {
    algebra::Select rows;
    const algebra::Range row = rows.add(table.rows);
    const Exprs block = block_of(row, table);
    rows.outputs = algebra::concat(row.columns(), block);
    rows.outputs.push_back(
        call(algebra::Function{.name = "count", .partition = block.size(), .frame = algebra::Frame()},
             algebra::concat({algebra::integer(1)}, block)));
    return algebra::relation(std::move(rows));
  }

  // The values of the given variables for which the step's part of the query is certain.
  [[nodiscard]] Relation good_blocks(const JoinStep& step, bool each_once) const {
    const bool is_grouped = tables_[step.atom].key && step.is_one_pass;
    algebra::Select good = is_grouped ? by_grouping(step) : by_counting(step);
    if (!good.having.empty()) good.having = {unestimated(good.having)};
    if (presence_column(step) == step.given.size()) good.outputs.push_back(algebra::integer(1));
    if (is_grouped && is_better_sorted(step)) good = over_sorted_rows(std::move(good));
    const Relation rows = is_grouped && step.children.empty() && may_lack_key(step)
                              ? with_keyless_apart(std::move(good), tables_[step.atom])
                              : algebra::relation(std::move(good));
    return style_->name("certain", each_once && !has_one_row_for(step, step.given, *query_, tables_)
                                       ? algebra::distinct(rows)
                                       : rows);
  }

  const Conjunctive* query_;
  std::span<const KeyedTable> tables_;
  const KeyJoinStyle* style_;
  Variables filled_;  // Those that are null in no match.
  std::map<std::size_t, Type> types_;
};

}  // namespace

Expr unestimated(Exprs conditions) {
  return call(Op::Case,
              {algebra::all_of(std::move(conditions)), algebra::constant(true), algebra::constant(false)});
}

Exprs block_of(const algebra::Range& row, const KeyedTable& table) {
  const ground::Columns key = table.key.value_or(ground::Columns());
  Exprs block = row.columns_at(key);
  if (std::ranges::includes(table.not_null, key)) return block;
  Exprs nulls;
  for (const Expr& each : block) nulls.push_back(call(Op::IsNull, {each}));
  for (std::size_t i = 0; i < table.types.size(); ++i) {
    if (!key.contains(i)) block.push_back(call(Op::Case, {algebra::any_of(nulls), row[i]}));
  }
  return block;
}

bool computes_only_on_outputs(const Conjunctive& query) {
  return std::ranges::all_of(algebra::concat(query.outputs, query.across), [&](const Expr& each) {
    return std::ranges::includes(query.shown, query.variables_in(each));
  });
}

Relation write_key_joins(const Conjunctive& query, std::span<const KeyedTable> tables,
                         std::span<const JoinStep> steps, const KeyJoinStyle& style) {
  return KeyJoinWriter(query, tables, style).answers(steps);
}

}  // namespace credence::planner
