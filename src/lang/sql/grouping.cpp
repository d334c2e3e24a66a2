#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "algebra/calls.h"
#include "algebra/transform.h"
#include "lang/limits.h"
#include "lang/sql/aggregates.h"
#include "lang/sql/extensions.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

GroupingSets crossed(const GroupingSets& left, const GroupingSets& right, const base::Span& span) {
  check_limit(left.size() * right.size(), kMaxGroupingSets, "grouping sets", span, "ask for fewer");
  GroupingSets product;
  for (const auto& a : left) {
    for (const auto& b : right) product.emplace_back(a).insert(b.begin(), b.end());
  }
  return product;
}

// Whether it calls an aggregate or a window function of its own level.
bool has_call_over_rows(const ProtobufCMessage& message) {
  if (message.descriptor == &pg_query__select_stmt__descriptor) return false;
  if (message.descriptor == &pg_query__func_call__descriptor) {
    const auto& call = reinterpret_cast<const PgQuery__FuncCall&>(message);
    if (call.over != nullptr || is_aggregate(built_in_name({call.funcname, call.n_funcname}))) return true;
  }
  return std::ranges::any_of(children_of(message),
                             [](const ProtobufCMessage* child) { return has_call_over_rows(*child); });
}

// arg_max is the value of the row that comes first in its group, so its ties are those of any window.
void pick_by_windows(algebra::Select& groups, const algebra::Exprs& keys) {
  using algebra::call;
  using algebra::Op;
  algebra::Range& in = groups.from.front();
  const algebra::Range row(in.relation);
  const algebra::Rewriter inside =
      algebra::substitution(algebra::columns_in(algebra::all_of(in.columns())), row.columns());
  algebra::Select numbered{.from = {row}, .outputs = row.columns(), .construct = groups.construct};
  for (algebra::Expr& output : groups.outputs) {
    if (output->op != Op::Function || !std::get<algebra::Function>(output->payload).name.starts_with("arg_"))
      continue;
    algebra::Call pick(output);
    const algebra::Exprs given = std::exchange(pick.arguments, {pick.arguments[0]});
    algebra::Exprs counts{call(Op::IsNotNull, {given[0]}), call(Op::IsNotNull, {given[1]})};
    if (pick.filter) counts.push_back(call(Op::IsTrue, {pick.filter}));
    algebra::Call place(call({.name = "row_number", .frame = algebra::Frame(), .tie_breakers = 1}, {}));
    place.partition = keys;
    place.order = {{algebra::all_of(counts), {true, false}},
                   {given[1], {pick.function.name == "arg_max", false}},
                   {given[0], {}}};
    counts.push_back(call(Op::Equal, {in[numbered.outputs.size()], algebra::integer(1)}));
    numbered.outputs.push_back(inside(place.expr()));
    pick.function.name = "min";
    pick.filter = algebra::all_of(counts);
    output = pick.expr();
  }
  if (std::ranges::any_of(numbered.outputs, algebra::is_window))
    in.relation = algebra::relation(std::move(numbered));
}

algebra::Relation groups_of(const Stage& stage, const std::set<std::size_t>& set, std::size_t number) {
  algebra::Select groups{.from = {stage.in}, .outputs = stage.results};
  algebra::Exprs keys;
  for (std::size_t key = 0; key < stage.keys.size(); ++key) {
    if (set.contains(key)) {
      keys.push_back(stage.in[key]);
    } else {
      groups.outputs[key] = null_of(stage.keys[key]);
    }
  }
  // The last column tells a key that is left out from one that is null.
  groups.outputs.push_back(algebra::integer(static_cast<std::int64_t>(number)));
  // Without an aggregate, grouping is DISTINCT.
  groups.distinct = stage.results.size() == stage.keys.size();
  if (groups.distinct && keys.empty()) groups.from.clear();
  if (groups.distinct) return algebra::relation(std::move(groups));
  groups.construct = stage.construct;
  pick_by_windows(groups, keys);
  groups.group_by = std::move(keys);
  return algebra::relation(std::move(groups));
}

}  // namespace

GroupingSets Translator::grouping_element(const Node& node, const std::vector<Target>& targets,
                                          const Level& level, Stage& stage) {
  const base::Span span = at(node);
  const Nesting nesting(*this, span);
  if (node.node_case == PG_QUERY__NODE__NODE_ROW_EXPR)
    return grouping_sets({node.row_expr->args, node.row_expr->n_args}, targets, level, stage);
  const auto add_key = [&](const Typed& key) {
    const std::size_t index = std::get<algebra::ColumnRef>(stage.emit(stage.feed(key.expr))->payload).index;
    if (index == stage.keys.size()) stage.keys.push_back(key.type);
    return index;
  };
  if (stands_for_all(node)) {
    GroupingSets sets(1);
    for (const Target& target : targets) {
      if (target.node != nullptr && has_call_over_rows(target.node->base)) continue;
      if (const Typed key = target_value(target, level); algebra::has_columns(key.expr))
        sets[0].insert(add_key(key));
    }
    return sets;
  }
  if (node.node_case != PG_QUERY__NODE__NODE_GROUPING_SET) {
    // Here, unlike in ORDER BY, a column of the FROM list hides an output of the same name.
    const bool is_input = node.node_case == PG_QUERY__NODE__NODE_COLUMN_REF &&
                          node.column_ref->n_fields == 1 &&
                          level.find("", name_parts({node.column_ref->fields, 1})[0], span) != nullptr;
    const Target* target = is_input ? nullptr : find_target(node, targets);
    return {{add_key(target != nullptr ? target_value(*target, level) : expression(node, level))}};
  }
  const PgQuery__GroupingSet& set = *node.grouping_set;
  GroupingSets sets(set.kind == PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_SETS ? 0 : 1);
  for (const Node* each : Nodes(set.content, set.n_content)) {
    GroupingSets more = grouping_element(*each, targets, level, stage);
    if (set.kind == PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_ROLLUP)
      more = crossed({sets.back()}, more, span);
    if (set.kind == PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_CUBE) more = crossed(sets, more, span);
    sets.insert(sets.end(), more.begin(), more.end());
  }
  return sets;
}

GroupingSets Translator::grouping_sets(Nodes clause, const std::vector<Target>& targets, const Level& level,
                                       Stage& stage) {
  GroupingSets sets(1);
  for (const Node* each : clause)
    sets = crossed(sets, grouping_element(*each, targets, level, stage), at(*each));
  return sets;
}

void apply_aggregation(Stage& stage, const GroupingSets& sets, const Level& level, algebra::Select& select,
                       const std::vector<algebra::Exprs*>& later, const base::Span& span) {
  const algebra::Rewriter on_groups{.on_expr = [&](const algebra::Expr& part) -> algebra::Expr {
    for (std::size_t key = 0; key < stage.keys.size(); ++key) {
      if (part->op != algebra::Op::Constant && algebra::alike(part, stage.inputs[key])) return stage.out[key];
    }
    const auto* ref = std::get_if<algebra::ColumnRef>(&part->payload);
    if (ref == nullptr ||
        std::ranges::find(select.from, ref->range, &algebra::Range::id) == select.from.end())
      return nullptr;
    const auto named = std::ranges::find_if(
        level.columns, [&](const Visible& each) { return algebra::alike(each.field.value.expr, part); });
    span.fail(fmt::format("column '{}' is neither in GROUP BY nor inside an aggregate",
                          named == level.columns.end() ? "?" : named->field.name),
              "add it to GROUP BY");
  }};
  algebra::Exprs outputs = select.outputs;
  for (algebra::Expr& output : outputs) output = on_groups(output);
  for (algebra::Exprs* exprs : later) {
    for (algebra::Expr& expr : *exprs) expr = on_groups(expr);
  }
  select.outputs = stage.inputs;
  stage.in.relation = algebra::relation(std::move(select));
  std::vector<algebra::Relation> parts;
  parts.reserve(sets.size());
  for (const auto& set : sets) parts.push_back(groups_of(stage, set, parts.size()));
  stage.out.relation = algebra::union_all(std::move(parts));
  select = {.from = {stage.out}, .outputs = std::move(outputs)};
}

}  // namespace credence::lang::sql
