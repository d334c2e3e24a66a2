// A SELECT in the order of its evaluation: FROM, WHERE, groups, HAVING, windows, the select list, DISTINCT.

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "algebra/transform.h"
#include "base/names.h"
#include "base/unicode.h"
#include "lang/limits.h"
#include "lang/sql/aggregates.h"
#include "lang/sql/extensions.h"
#include "lang/sql/functions.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

bool uses_aggregate(const algebra::Expr& expr, const Stage& stage) {
  return algebra::contains(expr, [&](const algebra::Expr& part) {
    const auto* ref = std::get_if<algebra::ColumnRef>(&part->payload);
    return ref != nullptr && ref->range == stage.out.id && ref->index >= stage.keys.size();
  });
}

bool is_aggregate_call(const Node* node) {
  return node != nullptr && node->node_case == PG_QUERY__NODE__NODE_FUNC_CALL &&
         is_aggregate(built_in_name({node->func_call->funcname, node->func_call->n_funcname}));
}

// The aggregate output n, if the node is the name n_min or n_max and no output has that name.
std::optional<std::size_t> range_named(const Node& node, const Block& block) {
  if (node.node_case != PG_QUERY__NODE__NODE_COLUMN_REF || node.column_ref->n_fields != 1)
    return std::nullopt;
  const std::string name = base::fold_case(implied_name(node));
  const std::vector<std::string> outputs = base::names_of(block.fields);
  if ((!name.ends_with("_min") && !name.ends_with("_max")) || base::find_name(outputs, name))
    return std::nullopt;
  const std::optional<std::size_t> index = base::find_name(outputs, name.substr(0, name.size() - 4));
  return index && block.aggregated[*index] ? index : std::nullopt;
}

bool has_distinct_on(const SelectNode& node) {
  return node.n_distinct_clause > 0 && node.distinct_clause[0]->node_case != PG_QUERY__NODE__NODE__NOT_SET;
}

std::string qualifier(Nodes fields) { return fields.size() > 1 ? name_parts(fields.last(2))[0] : ""; }

// A column keeps its declared spelling.
std::string default_name(const Node& value, const std::string& table, const Level& level,
                         const base::Span& span) {
  const std::string name = implied_name(value);
  const Visible* found =
      value.node_case == PG_QUERY__NODE__NODE_COLUMN_REF ? level.find(table, name, span) : nullptr;
  if (found != nullptr) return found->field.name;
  return name.empty() ? "?column?" : name;
}

}  // namespace

std::vector<Translator::Target> Translator::targets(const SelectNode& node, const Level& level) {
  std::vector<Target> list;
  for (const Node* each : Nodes(node.target_list, node.n_target_list)) {
    const Node& value = *each->res_target->val;
    const bool is_column = value.node_case == PG_QUERY__NODE__NODE_COLUMN_REF;
    const Nodes fields = is_column ? Nodes(value.column_ref->fields, value.column_ref->n_fields) : Nodes();
    if (!is_column || fields.back()->node_case != PG_QUERY__NODE__NODE_A_STAR) {
      const std::string alias = each->res_target->name;
      list.push_back(
          {alias.empty() ? default_name(value, qualifier(fields), level, at(value)) : alias, &value, {}});
      continue;
    }
    const std::string table = qualifier(fields);
    if (table.empty() ? node.n_from_clause == 0 : !level.has_table(table))
      at(value).fail("this star has no table in the FROM list", "check the name");
    for (const Visible& column : level.columns) {
      if (!column.is_hidden &&
          (table.empty() ? !column.only_qualified : base::same_name(column.table, table)))
        list.push_back({column.field.name, nullptr, column.field.value});
    }
    check_limit(list.size(), kMaxColumns, "columns", at(value), "ask for fewer");
  }
  return list;
}

Typed Translator::target_value(const Target& target, const Level& level) {
  return target.node == nullptr ? target.value : expression(*target.node, level);
}

// By position, or by the name of an output.
const Translator::Target* Translator::find_target(const Node& node, const std::vector<Target>& targets) {
  if (node.node_case == PG_QUERY__NODE__NODE_A_CONST) {
    const bool is_number = node.a_const->val_case == PG_QUERY__A__CONST__VAL_IVAL;
    const std::int64_t position = is_number ? node.a_const->ival->ival : 0;
    if (position < 1 || position > std::ssize(targets)) {
      at(node).fail("this is not the position of a column in the select list",
                    "it has " + base::counted(targets.size(), "column"));
    }
    return &targets[static_cast<std::size_t>(position - 1)];
  }
  if (node.node_case != PG_QUERY__NODE__NODE_COLUMN_REF || node.column_ref->n_fields != 1) return nullptr;
  const std::optional<std::size_t> index = base::find_name(base::names_of(targets), implied_name(node));
  return index ? &targets[*index] : nullptr;
}

std::size_t Translator::sort_column(const Node& node, const std::vector<Target>& targets, const Level& level,
                                    Block& block) {
  algebra::Exprs& outputs = block.select.outputs;
  if (const Target* target = find_target(node, targets)) {
    const auto index = static_cast<std::size_t>(target - targets.data());
    for (std::size_t i = index; i < targets.size() && node.node_case == PG_QUERY__NODE__NODE_COLUMN_REF;
         ++i) {
      if (base::same_name(targets[i].name, target->name) && !algebra::alike(outputs[i], outputs[index])) {
        at(node).fail(fmt::format("'{}' is ambiguous", target->name), "give its position in the select list");
      }
    }
    refuse_order_of_json(block.fields[index].value.type, at(node));
    return index;
  }
  const Typed written = expression(node, level);
  refuse_order_of_json(written.type, at(node));
  // Sort keys leave the engine, which an interval cannot.
  const algebra::Expr key =
      written.type.interval
          ? apply_function("date_part", {typed_constant(std::string("epoch")), written}, at(node)).expr
          : written.expr;
  const auto found =
      std::ranges::find_if(outputs, [&](const algebra::Expr& output) { return algebra::alike(output, key); });
  if (found != outputs.end()) return static_cast<std::size_t>(found - outputs.begin());
  if (!block.hidden_key) block.hidden_key = at(node);
  outputs.push_back(key);
  return outputs.size() - 1;
}

void Translator::read_order(const SelectNode& node, const std::vector<Target>& targets, const Level& level,
                            Block& block) {
  for (const Node* each : Nodes(node.sort_clause, node.n_sort_clause)) {
    const Node& key = *each->sort_by->node;
    if (stands_for_all(key)) {
      for (std::size_t i = 0; i < targets.size(); ++i) block.order.emplace_back(i, direction(*each->sort_by));
      continue;
    }
    const std::optional<std::size_t> ranged = range_named(key, block);
    if (ranged) block.range_ends[block.order.size()] = base::fold_case(implied_name(key)).ends_with("_max");
    block.order.emplace_back(ranged ? *ranged : sort_column(key, targets, level, block),
                             direction(*each->sort_by));
  }
}

void Translator::apply_distinct(const SelectNode& node, std::span<const std::size_t> on, Block& block) {
  if (!has_distinct_on(node)) {
    block.is_distinct = node.n_distinct_clause > 0;
    block.select.distinct = block.is_distinct && !block.grouping;
    if (block.is_distinct && block.hidden_key) {
      block.hidden_key->fail("with DISTINCT, what ORDER BY names must be in the select list", "add it there");
    }
    return;
  }
  const algebra::Construct construct{"DISTINCT ON", statement_->keyword("distinct", node.distinct_clause[0])};
  const algebra::Relation first =
      algebra::first_of_each(algebra::relation(std::exchange(block.select, {})), on, block.order, construct);
  block.select.outputs = block.select.add(first).columns();
}

// The names of the select list are in view, behind those of the FROM list.
algebra::Exprs Translator::qualifying(const SelectNode& node, const Level& level, const Block& block) {
  const Node* written = qualify_condition(node);
  if (written == nullptr) return {};
  std::vector<Visible> outputs;
  outputs.reserve(block.fields.size());
  for (const Field& field : block.fields) outputs.push_back({"", field});
  const Level named{level.outer, outputs};
  Level seeing = level;
  seeing.outer = &named;
  algebra::Exprs conditions;
  add_conditions(*written, seeing, conditions);
  if (level.windows->results.empty())
    at(*written).fail("QUALIFY needs a window function, in it or in the select list",
                      "write WHERE or HAVING");
  return conditions;
}

Block Translator::select(const SelectNode& node, const Level* outer) {
  From from = from_list({node.from_clause, node.n_from_clause}, outer);
  Stage aggregates;
  Stage windows;
  const Level level{outer, from.columns, &aggregates, &windows, {node.window_clause, node.n_window_clause}};
  Block block{.select = std::move(from.select)};
  if (node.where_clause != nullptr)
    add_conditions(*node.where_clause, level.without_calls(), block.select.where);
  guard_json_parts(block.select);
  const std::vector<Target> list = targets(node, level);
  if (node.group_distinct != 0)
    refuse(statement_->keyword("distinct", node.group_clause[0]), "GROUP BY DISTINCT");
  const GroupingSets sets =
      grouping_sets({node.group_clause, node.n_group_clause}, list, level.without_calls(), aggregates);
  for (const Target& target : list) {
    const std::size_t known = aggregates.results.size();
    const Field& field = block.fields.emplace_back(Field{target.name, target_value(target, level)});
    for (std::size_t i = known; i < aggregates.results.size() && is_aggregate_call(target.node); ++i)
      aggregates.first_used_alone.insert(i);
    block.select.outputs.push_back(field.value.expr);
    if (uses_aggregate(field.value.expr, aggregates)) block.with_aggregates.insert(block.aggregated.size());
    block.aggregated.push_back(ranged_ == &node && block.with_aggregates.contains(block.aggregated.size()));
  }
  algebra::Exprs having;
  if (node.having_clause != nullptr)
    add_conditions(*node.having_clause, {outer, from.columns, &aggregates}, having);
  algebra::Exprs qualify = qualifying(node, level, block);
  read_order(node, list, level, block);
  std::vector<std::size_t> distinct_on;
  for (const Node* each : Nodes(node.distinct_clause, has_distinct_on(node) ? node.n_distinct_clause : 0)) {
    distinct_on.push_back(sort_column(*each, list, level, block));
  }

  if (node.n_group_clause > 0 || !having.empty() || !aggregates.results.empty()) {
    const base::Span span = node.n_target_list > 0 ? at(*node.target_list[0]) : statement_->keyword("select");
    apply_aggregation(aggregates, sets, level, block.select, {&having, &qualify, &windows.inputs}, span);
    for (const algebra::Expr& key : std::span(block.select.outputs).subspan(list.size()))
      block.aggregated.push_back(uses_aggregate(key, aggregates));
    if (&node == ranged_ && std::ranges::count(block.aggregated, true) > 0) {
      add_ranges(block, aggregates, windows, having,
                 sets.size() == 1 && having.empty() && windows.results.empty() && !has_distinct_on(node));
    }
    block.select.where = std::move(having);
  }
  if (!windows.results.empty()) apply_windows(windows, block.select, qualify);
  finish_ranges(block);
  apply_distinct(node, distinct_on, block);
  return block;
}

}  // namespace credence::lang::sql
