#include "algebra/calls.h"

#include <algorithm>

#include "algebra/transform.h"
#include "types/value_text.h"

namespace credence::algebra {

Call::Call(const Expr& expr) : function(std::get<Function>(expr->payload)) {
  std::span<const Expr> rest = expr->args;
  const auto take_last = [&](std::size_t count) {
    const std::span<const Expr> last = rest.last(count);
    rest = rest.first(rest.size() - count);
    return Exprs(last.begin(), last.end());
  };
  for (const Expr& key : take_last(function.order.size()))
    order.push_back({key, function.order[order.size()]});
  partition = take_last(function.partition);
  if (function.filtered) filter = take_last(1).front();
  arguments = take_last(rest.size());
}

Expr Call::expr() const {
  Function whole = function;
  whole.filtered = filter != nullptr;
  whole.partition = partition.size();
  whole.order.clear();
  Exprs args = concat(concat(arguments, filter ? Exprs{filter} : Exprs()), partition);
  for (const SortKey& key : order) {
    args.push_back(key.expr);
    whole.order.push_back(key.direction);
  }
  return call(std::move(whole), std::move(args));
}

// The ranks have no argument but for ntile.
bool Call::is_aggregate() const {
  const std::string& name = function.name;
  return (!arguments.empty() || function.within_group) && name != "ntile" && name != "lag" &&
         name != "lead" && !name.ends_with("_value");
}

Exprs Call::keys() const {
  Exprs all = partition;
  for (const SortKey& key : order) all.push_back(key.expr);
  return all;
}

Expr over(const std::string& name, Exprs arguments, Exprs partition, std::vector<SortKey> order,
          const Frame& frame) {
  Call window(call({.name = name, .frame = frame}, std::move(arguments)));
  window.partition = std::move(partition);
  window.order = std::move(order);
  return window.expr();
}

Expr class_number(std::vector<SortKey> order) {
  std::erase_if(order, [](const SortKey& key) { return !has_columns(key.expr); });
  return order.empty() ? integer(1) : over("dense_rank", {}, {}, std::move(order));
}

namespace {

bool is_division(const Expr& node) {
  const auto* function = std::get_if<Function>(&node->payload);
  return function != nullptr && (function->name.starts_with("divide") || function->name == "remainder");
}

// A decimal is divided as its digits.
Expr operand_of(const Expr& division, std::size_t position) {
  const Expr& operand = division->args[position];
  return with_lenient_division(
      std::get<Function>(division->payload).name == "divide_decimal" ? operand->args[0] : operand);
}

}  // namespace

bool is_partial(const Expr& node) {
  static const std::set<std::string> others{"sqrt",
                                            "ln",
                                            "log",
                                            "log10",
                                            "power",
                                            "to_date",
                                            "to_timestamp",
                                            "levenshtein",
                                            "jaro_winkler_similarity",
                                            "json_count_elements",
                                            "json_count_members"};
  if (is_division(node)) return has_columns(node->args[1]);
  const auto* function = std::get_if<Function>(&node->payload);
  return function != nullptr && (others.contains(function->name) || function->name.starts_with("parse_"));
}

Expr divides_by_zero(const Expr& expr, const std::function<bool(const Expr&)>& is_safe) {
  Exprs failures;
  Exprs reached;  // What must hold for the next argument to be evaluated.
  for (std::size_t i = 0; i < expr->args.size(); ++i) {
    const bool is_result = expr->op == Op::Case && i % 2 == 1;
    if (const Expr own = divides_by_zero(expr->args[i], is_safe))
      failures.push_back(all_of(
          concat(reached, is_result ? Exprs{with_lenient_division(expr->args[i - 1]), own} : Exprs{own})));
    if (is_result)
      reached.push_back(call(Op::Not, {call(Op::IsTrue, {with_lenient_division(expr->args[i - 1])})}));
    if (expr->op == Op::Coalesce) reached.push_back(call(Op::IsNull, {with_lenient_division(expr->args[i])}));
  }
  if (is_division(expr) && !is_safe(expr)) {
    // Only null is not at least itself. Unlike IS NOT NULL, that is an inequality.
    const Expr dividend = operand_of(expr, 0);
    failures.push_back(all_of(
        {call(Op::Equal, {operand_of(expr, 1), integer(0)}), call(Op::GreaterEqual, {dividend, dividend})}));
  }
  return failures.empty() ? nullptr : any_of(std::move(failures));
}

const Construct& construct_of(const Function& function, const Construct& otherwise) {
  return function.origin.construct ? *function.origin.construct : otherwise;
}

Expr with_lenient_division(const Expr& expr) {
  return Rewriter{.on_expr = [](const Expr& part) -> Expr {
    if (std::holds_alternative<Relation>(part->payload)) return part;
    if (!is_division(part)) return nullptr;
    const auto& function = std::get<Function>(part->payload);
    const Expr divisor = call("nullif", {operand_of(part, 1), integer(0)});
    return call(function,
                {with_lenient_division(part->args[0]),
                 function.name == "divide_decimal" ? cast(divisor, {TypeKind::Text}, Op::Widen) : divisor});
  }}(expr);
}

// A number that does not fit is beyond every one that does, so it compares with them as it does with zero.
Expr spelled_out(const Expr& comparison) {
  const std::size_t side = comparison->args[0]->op == Op::Align ? 0 : 1;
  const Expr& number = comparison->args[side]->args[0];
  const Expr& other = comparison->args[1 - side];
  const Type& type = std::get<Type>(comparison->args[side]->payload);
  const Int128 limit = types::power_of_ten(type.precision - type.scale);
  const auto whole = [](Int128 value) {
    return constant(Decimal{value, 0}, {TypeKind::Decimal, types::kMaxPrecision, 0});
  };
  const Expr is_beyond = call(
      Op::Or, {call(Op::GreaterEqual, {number, whole(limit)}), call(Op::LessEqual, {number, whole(-limit)})});
  const auto compared = [&](const Expr& own, const Expr& theirs) {
    return call(comparison->op, side == 0 ? Exprs{own, theirs} : Exprs{theirs, own});
  };
  const Expr within = compared(
      call(Op::Case, {is_beyond, constant(Decimal{0, type.scale}, type), cast(number, type)}), other);
  if (comparison->op == Op::Same)
    return call(Op::And, {within, call(Op::Not, {call(Op::IsTrue, {is_beyond})})});
  const Expr is_far = call(Op::And, {is_beyond, call(Op::IsNotNull, {other})});
  // An equality stays bare, so that the engine can join on it.
  if (comparison->op == Op::Equal) return call(Op::And, {within, call(Op::Not, {is_far})});
  return call(Op::Case, {is_far, compared(number, integer(0)), within});
}

}  // namespace credence::algebra
