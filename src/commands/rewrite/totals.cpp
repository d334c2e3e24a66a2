#include "commands/rewrite/totals.h"

#include <algorithm>

#include "algebra/calls.h"
#include "algebra/transform.h"
#include "planner/key_joins.h"

namespace credence::commands::rewrite {

namespace {

using algebra::call;
using algebra::concat;
using algebra::Expr;
using algebra::Exprs;
using algebra::integer;
using algebra::Op;
using algebra::Range;
using algebra::Relation;
using algebra::Select;
using TotalKind = algebra::RangeColumn::Kind;

Expr one_if(Expr condition) { return call(Op::Case, {std::move(condition), integer(1), integer(0)}); }
Expr is_one(const Expr& flag) { return call(Op::Equal, {flag, integer(1)}); }
Expr sum_of(Expr value) { return call(Op::Coalesce, {call("sum", {std::move(value)}), integer(0)}); }
// The value if it lies on that side of zero, and else zero.
Expr beyond_zero(Op side, const Expr& value) {
  return call(Op::Case, {call(side, {value, integer(0)}), value, integer(0)});
}
bool adds_up(const Total& total) { return total.kind == TotalKind::Count || total.kind == TotalKind::Sum; }

class TotalsWriter {
 public:
  TotalsWriter(const TotalsQuery& query, Script& script)
      : query_(&query), script_(&script), width_(query.keys.size()) {}

  Relation run() {
    const Joined root = joined(query_->tree.root);
    Select rows = root.select;
    block_width_ = root.block.size();
    rows.outputs = root.block;
    for (const auto& [position, value] : root.keys) rows.outputs.push_back(value);
    rows.outputs.insert(rows.outputs.end(), {root.size, one_if(root.is_sure)});
    for (const Total& total : query_->totals)
      rows.outputs.push_back(contribution(total, root.own(total.value)));
    for (const KeyTree::Link& link : query_->tree.children[query_->tree.root]) {
      for (const std::size_t column : link.columns) rows.outputs.push_back(rows.from.front()[column]);
    }
    rows_ = script_->arithmetic_step("possible rows", algebra::relation(std::move(rows)));
    blocks_ = script_->arithmetic_step("blocks", by_block());
    const Relation totals = script_->arithmetic_step("totals", by_group());
    const bool may_pull_back = query_->joins->atoms.size() > 1 &&
                               std::ranges::count(query_->totals, TotalKind::Sum, &Total::kind) > 0;
    return may_pull_back ? corrected(totals) : totals;
  }

 private:
  // The rows of one atom that pass its conditions, once for each outcome below them.
  struct Joined {
    Select select;
    algebra::Rewriter own;  // From the atom's columns to those of the select.
    Exprs block;
    Expr size;  // Of the block.
    Expr is_sure;
    std::map<std::size_t, Expr> keys;  // Those of the groups that this atom and those below it give.
  };

  static Expr contribution(const Total& total, const Expr& value) {
    if (total.kind == TotalKind::Count) return one_if(call(Op::IsNotNull, {value}));
    return total.kind == TotalKind::Sum ? call(Op::Coalesce, {value, integer(0)}) : value;
  }

  Joined joined(std::size_t number) {
    const planner::Conjunctive::Atom& atom = query_->joins->atoms[number];
    const planner::KeyedTable& table = query_->tables[number];
    const auto block_in = [&](const Range& row) {
      return table.key ? planner::block_of(row, table) : row.columns(table.types.size());
    };
    Select sized;
    sized.outputs = sized.add(table.rows).columns();
    sized.outputs.push_back(algebra::over("count", {integer(1)}, block_in(sized.from.front()), {}));
    Joined made;
    const Range row = made.select.add(script_->step("sized", algebra::relation(std::move(sized))));
    made.own = algebra::substitution(algebra::columns_in(algebra::all_of(atom.range.columns())),
                                     row.columns(table.types.size()));
    made.block = block_in(row);
    made.size = row.columns().back();
    for (const Expr& filter : atom.filters) made.select.where.push_back(made.own(filter));
    for (std::size_t i = 0; i < atom.variables.size(); ++i) {
      const auto first = static_cast<std::size_t>(std::ranges::find(atom.variables, atom.variables[i]) -
                                                  atom.variables.begin());
      if (first < i) made.select.where.push_back(call(Op::Equal, {row[first], row[i]}));
      if (query_->joins->filled.contains(atom.variables[i]))
        made.select.where.push_back(call(Op::IsNotNull, {row[i]}));
    }
    for (std::size_t i = 0; i < width_; ++i) {
      if (query_->keys[i].first == number) made.keys[i] = made.own(query_->keys[i].second);
    }
    Exprs sure;
    for (const KeyTree::Link& link : query_->tree.children[number])
      sure.push_back(join_child(link, row, made));
    made.is_sure = algebra::all_of(std::move(sure));
    return made;
  }

  // Joins what each block of the child can lead to. Returns whether it is sure to.
  Expr join_child(const KeyTree::Link& link, const Range& parent, Joined& into) {
    const Joined child = joined(link.atom);
    Select rows = child.select;
    rows.outputs = rows.from.front().columns_at(query_->tables[link.atom].key.value_or(ground::Columns()));
    for (const auto& [position, value] : child.keys) rows.outputs.push_back(value);
    const std::size_t count = rows.outputs.size();
    rows.outputs.insert(rows.outputs.end(), {child.size, one_if(child.is_sure)});
    Select outcomes;
    const Range row = outcomes.add(algebra::relation(std::move(rows)));
    outcomes.outputs = outcomes.group_by.emplace(row.columns(count));
    outcomes.outputs.push_back(all_are_sure(row[count], row[count + 1]));
    const Range outcome =
        into.select.add(script_->arithmetic_step("outcomes", algebra::relation(std::move(outcomes))));
    std::size_t next = 0;
    for (const std::size_t column : link.columns)
      into.select.where.push_back(call(Op::Equal, {parent[column], outcome[next++]}));
    for (const auto& [position, value] : child.keys) into.keys[position] = outcome[next++];
    return is_one(outcome[next]);
  }

  // A row is there at most once for each outcome of its block.
  static Expr all_are_sure(const Expr& size, const Expr& sure) {
    return one_if(call(Op::Equal, {call("sum", {sure}), call(Op::Max, {size})}));
  }

  [[nodiscard]] std::size_t identity_width() const { return block_width_ + width_; }

  // The block, the group, whether the block is always in it, and four columns for each total: the two ends of
  // what the block adds, and how they change if its doubtful rows are decided the other way.
  [[nodiscard]] Relation by_block() const {
    Select blocks;
    const Range row = blocks.add(rows_);
    blocks.outputs = blocks.group_by.emplace(row.columns(identity_width()));
    const Expr size = call(Op::Max, {row[identity_width()]});
    const Expr sure = row[identity_width() + 1];
    blocks.outputs.push_back(all_are_sure(row[identity_width()], sure));
    for (std::size_t column = identity_width() + 2; const Total& total : query_->totals) {
      const Expr value = row[column++];
      if (!adds_up(total)) {
        const Expr always = call(Op::Equal, {call(Op::Count, {call(Op::Case, {is_one(sure), value})}), size});
        Exprs ends{call(Op::Min, {value}), call(Op::Max, {value})};
        Expr& worst = ends[total.kind == TotalKind::Min ? 1 : 0];
        worst = call(Op::Case, {always, worst});
        blocks.outputs.insert(blocks.outputs.end(), {ends[0], ends[1], integer(0), integer(0)});
        continue;
      }
      const auto end = [&](Op extreme, const Expr& added) {
        const Expr best = call(extreme, {added});
        return call(Op::Case, {call(Op::Less, {call(Op::CountRows), size}),
                               beyond_zero(extreme == Op::Min ? Op::Less : Op::Greater, best), best});
      };
      const Expr if_sure = call(Op::Case, {is_one(sure), value, integer(0)});
      blocks.outputs.insert(blocks.outputs.end(),
                            {end(Op::Min, if_sure), end(Op::Max, value),
                             call(Op::Subtract, {end(Op::Min, value), end(Op::Min, if_sure)}),
                             call(Op::Subtract, {end(Op::Max, if_sure), end(Op::Max, value)})});
    }
    return algebra::relation(std::move(blocks));
  }

  [[nodiscard]] std::size_t ends_in_block(std::size_t total) const {
    return identity_width() + 1 + (4 * total);
  }

  [[nodiscard]] Relation by_group() const {
    Select groups;
    const Range block = groups.add(blocks_);
    groups.outputs = groups.group_by.emplace(block.slice(block_width_, width_));
    if (width_ > 0) groups.having = {is_one(call(Op::Max, {block[identity_width()]}))};
    for (std::size_t i = 0; i < query_->totals.size(); ++i) {
      const Total& total = query_->totals[i];
      for (const Expr& end : block.slice(ends_in_block(i), 2))
        groups.outputs.push_back(
            adds_up(total) ? sum_of(end) : call(total.kind == TotalKind::Min ? Op::Min : Op::Max, {end}));
    }
    return algebra::relation(std::move(groups));
  }

  // For each group and each key to which its doubtful rows refer: the most such keys that one block has, and
  // for each total the two changes and the least value.
  Relation by_referred_key() {
    const std::size_t count = query_->totals.size();
    Select doubtful;
    const Range row = doubtful.add(rows_);
    doubtful.where = {call(Op::Not, {is_one(row[identity_width() + 1])})};
    const std::size_t referring = algebra::width_of(rows_) - identity_width() - 2 - count;
    doubtful.outputs = doubtful.group_by.emplace(
        concat(row.columns(identity_width()), row.slice(identity_width() + 2 + count, referring)));
    for (const Expr& value : row.slice(identity_width() + 2, count))
      doubtful.outputs.push_back(call(Op::Min, {value}));
    Select counted;
    counted.outputs = counted.add(algebra::relation(std::move(doubtful))).columns();
    counted.outputs.push_back(
        algebra::over("count", {integer(1)}, counted.from.front().columns(identity_width()), {}));

    Select keys;
    const Range own = keys.add(script_->arithmetic_step("doubtful", algebra::relation(std::move(counted))));
    const Range block = keys.add(blocks_);
    keys.where = algebra::same(own.columns(identity_width()), block.columns());
    keys.group_by = own.slice(block_width_, width_ + referring);
    keys.outputs = concat(own.slice(block_width_, width_), Exprs{call(Op::Max, {own.columns().back()})});
    for (std::size_t i = 0; i < count; ++i) {
      keys.outputs.insert(keys.outputs.end(), {call("sum", {block[ends_in_block(i) + 2]}),
                                               call("sum", {block[ends_in_block(i) + 3]}),
                                               call(Op::Min, {own[identity_width() + referring + i]})});
    }
    return script_->arithmetic_step("referred", algebra::relation(std::move(keys)));
  }

  Relation corrected(const Relation& totals) {
    Select changes;
    const Range key = changes.add(by_referred_key());
    changes.outputs = changes.group_by.emplace(key.columns(width_));
    const Expr is_entangled = query_->joins->atoms.size() > 2 ? algebra::constant(true)
                                                              : call(Op::Greater, {key[width_], integer(1)});
    Select result;
    const Range total = result.add(totals);
    result.outputs = total.columns();
    Range change(nullptr);
    for (std::size_t i = 0; i < query_->totals.size(); ++i) {
      if (query_->totals[i].kind != TotalKind::Sum) continue;
      const Exprs own = key.slice(width_ + 1 + (3 * i), 3);
      const std::size_t first = changes.outputs.size();
      changes.outputs.insert(
          changes.outputs.end(),
          {sum_of(beyond_zero(Op::Less, own[0])), sum_of(beyond_zero(Op::Greater, own[1])),
           call(Op::Max, {one_if(algebra::all_of({is_entangled, call(Op::Less, {own[2], integer(0)})}))})});
      const Expr stop = call(
          "stop_unless_zero",
          {call(Op::Coalesce, {change[first + 2], integer(0)}),
           algebra::constant(std::string("a negative amount rests on several disputed rows of the joined "
                                         "tables, so this range needs credence query"))});
      for (std::size_t end = 0; end < 2; ++end) {
        Expr& value = result.outputs[width_ + (2 * i) + end];
        value = call(Op::Add,
                     {call(Op::Add, {value, call(Op::Coalesce, {change[first + end], integer(0)})}), stop});
      }
    }
    change.relation = script_->arithmetic_step("changes", algebra::relation(std::move(changes)));
    result.attach(algebra::Join::Left, change, algebra::same(total.columns(width_), change.columns()));
    return script_->arithmetic_step("corrected", algebra::relation(std::move(result)));
  }

  const TotalsQuery* query_;
  Script* script_;
  std::size_t width_;  // Of a group's keys.
  std::size_t block_width_ = 0;
  // The block, the group, the block's size, whether the row is sure, the value for each total, and the
  // referring columns.
  Relation rows_;
  Relation blocks_;
};

}  // namespace

Relation write_totals(const TotalsQuery& query, Script& script) { return TotalsWriter(query, script).run(); }

}  // namespace credence::commands::rewrite
