#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "algebra/transform.h"
#include "lang/sql/aggregates.h"
#include "lang/sql/casts.h"
#include "lang/sql/clock.h"
#include "lang/sql/functions.h"
#include "lang/sql/translator.h"
#include "types/value_text.h"

namespace credence::lang::sql {
namespace {

bool uses_any(const algebra::Expr& expr, std::span<const Visible> columns) {
  return algebra::contains(expr, [&](const algebra::Expr& part) {
    return part->op == algebra::Op::Column && std::ranges::any_of(columns, [&](const Visible& each) {
             return algebra::contains(each.field.value.expr,
                                      [&](const algebra::Expr& own) { return algebra::alike(own, part); });
           });
  });
}

// In SQL such a call belongs to the outer query, and makes that one aggregate.
bool sees_only_outer_columns(const algebra::Exprs& args, const Level& level) {
  const algebra::Expr all = algebra::all_of(args);
  if (uses_any(all, level.columns)) return false;
  for (const Level* context = level.outer; context != nullptr; context = context->outer) {
    if (uses_any(all, context->columns)) return true;
  }
  return false;
}

void refuse_forms_of(const std::string& aggregate, const PgQuery__FuncCall& node, std::span<const Typed> args,
                     const base::Span& span) {
  const bool picks = aggregate == "mode" || picks_by_key(aggregate);
  if ((picks || aggregate == "min" || aggregate == "max") && !args.empty())
    refuse_order_of_json(args.back().type, span);
  if (picks && (node.over != nullptr || node.agg_distinct != 0))
    refuse(span, aggregate + " with OVER or DISTINCT");
  if (picks_by_key(aggregate) && node.n_agg_order > 0) refuse(span, "ORDER BY inside " + aggregate);
}

// The expressions that tell the level's rows apart, as far as they are known here.
algebra::Exprs tie_breakers(const Level& level) {
  if (level.aggregates != nullptr && !level.aggregates->keys.empty())
    return level.aggregates->out.columns(level.aggregates->keys.size());
  algebra::Exprs columns;
  if (level.aggregates != nullptr && !level.aggregates->results.empty()) return columns;
  for (const Visible& each : level.columns) columns.push_back(each.field.value.expr);
  return columns;
}

}  // namespace

// What stands around a call's arguments.
struct Translator::Clauses {
  algebra::Function function;
  algebra::Expr filter;
  algebra::Exprs partition;
  std::vector<algebra::SortKey> order;
  std::optional<SqlType> sorted;

  algebra::Expr emit(const std::string& called, const algebra::Exprs& own, Stage& stage, bool may_sort,
                     bool of_doubles) const {
    algebra::Function call = function;
    call.name = called;
    call.partition = partition.size();
    algebra::Exprs operands = algebra::concat(own, filter ? algebra::Exprs{filter} : algebra::Exprs());
    operands = algebra::concat(std::move(operands), partition);
    std::vector<algebra::SortKey> keys = order;
    // Text is joined, and doubles are added, in the same order on every run.
    const bool unordered = called == "string_agg" || (called == "sum" && of_doubles);
    if (unordered && may_sort) keys.push_back({own[0]});
    for (const algebra::SortKey& key : keys) {
      operands.push_back(key.expr);
      call.order.push_back(key.direction);
    }
    // The engine wants a separator or a fraction as a constant.
    for (algebra::Expr& operand : operands)
      operand = algebra::has_columns(operand) ? stage.feed(operand) : operand;
    return stage.emit(algebra::call(std::move(call), std::move(operands)));
  }
};

Translator::Clauses Translator::call_clauses(const PgQuery__FuncCall& node, const Level& inner,
                                             const Level& level) {
  const base::Span span = at(node.location);
  const std::string name = built_in_name({node.funcname, node.n_funcname});
  Clauses clauses{{.distinct = node.agg_distinct != 0,
                   .filtered = node.agg_filter != nullptr,
                   .within_group = node.agg_within_group != 0}};
  if (node.agg_filter != nullptr) clauses.filter = condition(*node.agg_filter, inner);
  for (const Node* each : Nodes(node.agg_order, node.n_agg_order)) {
    Typed key = expression(*each->sort_by->node, inner);
    refuse_order_of_json(key.type, span);
    if (name == "percentile_cont") key = coerce(key, kDouble, span);
    clauses.order.push_back({key.expr, direction(*each->sort_by)});
    if (clauses.function.within_group) clauses.sorted = key.type;
  }
  if (clauses.sorted && clauses.order.size() != 1) refuse(span, "WITHIN GROUP with several keys");
  if (node.over == nullptr) return clauses;
  if (clauses.function.distinct || !clauses.order.empty())
    refuse(span, "DISTINCT or ORDER BY inside a window function's call");
  Window over = window(*node.over, level.named_windows, inner);
  // Where SQL leaves the order of rows open, one is chosen for the runs on a single instance, so that they
  // agree.
  const bool counts_rows = over.frame.unit == algebra::Frame::Unit::Rows;
  const bool picks = name.ends_with("_value");
  const bool is_whole = !over.frame.from && !over.frame.to;
  const bool counts_places = counts_rows && (picks || (is_aggregate(name) && !is_whole));
  if (counts_places || picks || depends_on_ties(name)) {
    // More keys would change which rows are peers.
    const bool needs_peers =
        !depends_on_ties(name) && (!counts_rows || over.frame.exclude > algebra::Frame::Exclude::CurrentRow);
    const algebra::Exprs more = needs_peers ? algebra::Exprs() : tie_breakers(level);
    for (const algebra::Expr& column : more) over.order.push_back({column});
    clauses.function.tie_breakers = more.size();
  }
  clauses.function.frame = over.frame;
  clauses.partition = std::move(over.partition);
  clauses.order = std::move(over.order);
  return clauses;
}

Typed Translator::aggregate_call(const PgQuery__FuncCall& node, const std::string& name, const Level& level) {
  const base::Span span = at(node.location);
  const bool windowed = node.over != nullptr;
  Stage* stage = windowed ? level.windows : level.aggregates;
  if (!clause_.empty()) {
    span.fail(
        fmt::format("{} is not allowed in {}", windowed ? "a window function" : "an aggregate", clause_),
        "it is evaluated row by row; compute the value in a derived table, and use that column");
  }
  if (stage == nullptr) {
    span.fail(fmt::format("{} is not allowed here", windowed ? "a window function" : "an aggregate"),
              "compute it in a subquery");
  }
  Level inner = level.without_calls();
  inner.aggregates = windowed ? level.aggregates : nullptr;
  std::vector<Typed> args = expressions({node.args, node.n_args}, inner);
  if (node.agg_star != 0 && name == "count") args.push_back(typed_constant(std::int64_t{1}));
  refuse_forms_of(name, node, args, span);
  Clauses clauses = call_clauses(node, inner, level);
  // DuckDB marks a descending order by the sign of the fraction, which 0 cannot have.
  if (name.starts_with("percentile_") && clauses.sorted && clauses.order[0].direction.descending &&
      args.size() == 1 && args[0].constant() != nullptr &&
      types::parse_double(to_string(*args[0].constant())) == 0.0) {
    args[0] = typed_constant(1.0);
    clauses.order[0].direction = {};
  }
  if (name == "mode" && args.size() == 1 && clauses.order.empty()) {
    clauses.function.within_group = true;
    clauses.order = {{args[0].expr}};
    clauses.sorted = std::exchange(args, {})[0].type;
  }
  if (!windowed && sees_only_outer_columns(exprs_of(args), level))
    refuse(span, "an aggregate over columns of an outer query only");
  counts_rows_ = true;
  const algebra::Construct written{windowed ? "the window function " + name : "the aggregate " + name, span};
  if (!stage->construct) stage->construct = written;
  clauses.function.origin = {std::make_shared<algebra::Construct>(written)};

  const Emit emit = [&](const std::string& called, const algebra::Exprs& own) {
    return clauses.emit(called, own, *stage, !windowed, !args.empty() && args[0].type.is(TypeKind::Double));
  };
  return apply_aggregate(name, args, clauses.sorted, emit, span);
}

Typed Translator::function_call(const PgQuery__FuncCall& node, const Level& level) {
  const base::Span span = at(node.location);
  const std::string name = built_in_name({node.funcname, node.n_funcname});
  if (node.func_variadic != 0) refuse(span, "VARIADIC");
  if (is_window_function(name) && node.over == nullptr)
    span.fail(name + " needs an OVER clause", "as in over (order by x)");
  if (is_aggregate(name) || is_window_function(name)) return aggregate_call(node, name, level);
  std::vector<Typed> args = expressions({node.args, node.n_args}, level);
  check_epoch(name, args, span);
  if (name == "to_timestamp" && args.size() == 1 && scope_->client != nullptr &&
      !keeps_utc(*scope_->client, span))
    refuse(span, "to_timestamp of an epoch, in a time zone other than UTC", "SET timezone = 'UTC'");
  Typed value = apply_function(name, std::move(args), span);
  if (node.over != nullptr || node.agg_filter != nullptr || node.agg_distinct != 0 || node.agg_star != 0 ||
      node.n_agg_order > 0) {
    span.fail(name + " is not an aggregate or window function",
              "leave out OVER, FILTER, DISTINCT and ORDER BY");
  }
  return value;
}

}  // namespace credence::lang::sql
