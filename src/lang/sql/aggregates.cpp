// The aggregate and window functions, with their types.

#include "lang/sql/aggregates.h"

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <set>

#include "lang/sql/casts.h"
#include "lang/sql/functions.h"
#include "lang/sql/operators.h"

namespace credence::lang::sql {
namespace {

struct Fixed {
  std::vector<SqlType> parameters;
  SqlType result;
};

const std::map<std::string, Fixed>& fixed_aggregates() {
  const Fixed spread{{kDouble}, kDouble};
  const Fixed paired{{kDouble, kDouble}, kDouble};
  const Fixed logical{{kBoolean}, kBoolean};
  static const std::map<std::string, Fixed> all{
      {"stddev", spread},     {"stddev_samp", spread},
      {"stddev_pop", spread}, {"variance", spread},
      {"var_samp", spread},   {"var_pop", spread},
      {"median", spread},     {"covar_pop", paired},
      {"covar_samp", paired}, {"corr", paired},
      {"bool_and", logical},  {"bool_or", logical},
      {"every", logical},     {"string_agg", {{kText, kText}, kText}}};
  return all;
}

const std::map<std::string, Fixed>& rankings() {
  static const std::map<std::string, Fixed> all{
      {"row_number", {{}, kInteger}},    {"rank", {{}, kInteger}},        {"dense_rank", {{}, kInteger}},
      {"ntile", {{kInteger}, kInteger}}, {"percent_rank", {{}, kDouble}}, {"cume_dist", {{}, kDouble}}};
  return all;
}

bool picks_a_row(const std::string& name) {
  return name == "lag" || name == "lead" || name.ends_with("_value");
}

Typed apply_fixed(const std::string& name, const Fixed& fixed, std::vector<Typed> args, const Emit& emit,
                  const base::Span& span) {
  if (!std::ranges::equal(args, fixed.parameters, converts_to)) fail_arguments(name, args, span);
  for (std::size_t i = 0; i < args.size(); ++i) args[i] = coerce(args[i], fixed.parameters[i], span);
  algebra::Expr result = emit(name == "every" ? "bool_and" : name, exprs_of(args));
  // Without any spread the engine gives NaN, and PostgreSQL null.
  if (name == "corr")
    result = algebra::call("nullif", {result, algebra::constant(std::numeric_limits<double>::quiet_NaN())});
  return {result, fixed.result};
}

Typed apply_picking(const std::string& name, std::vector<Typed> args, const Emit& emit,
                    const base::Span& span) {
  const bool shifts = name == "lag" || name == "lead";
  const std::size_t least = name == "nth_value" ? 2 : 1;
  if (args.size() < least || args.size() > (shifts ? 3 : least)) fail_arguments(name, args, span);
  if (args.size() > 1) args[1] = coerce(args[1], kInteger, span);
  if (args.size() == 3) {
    std::array results{args[0], args[2]};
    unify(results, name, span);
    args = {results[0], args[1], results[1]};
  }
  return {emit(name, exprs_of(args)), args[0].type};
}

Typed apply_picking_by_key(const std::string& name, const std::vector<Typed>& args, const Emit& emit,
                           const base::Span& span) {
  if (args.size() != 2 || args[0].type.interval || args[1].type.interval) fail_arguments(name, args, span);
  // PostgreSQL has no least of truth values.
  const Typed value = args[0].type.is(TypeKind::Boolean) ? cast(args[0], kInteger, span) : args[0];
  const algebra::Expr picked =
      emit(name.find("max") != std::string::npos ? "arg_max" : "arg_min", {value.expr, args[1].expr});
  return cast({picked, value.type}, args[0].type, span);
}

Typed apply_sum(const Typed& value, const Emit& emit) {
  return {emit("sum", {value.expr}),
          value.type.is(TypeKind::Double) ? kDouble : wide_decimal(value.type.type.scale, value.type.loose)};
}

}  // namespace

algebra::RangeColumn::Kind range_kind(const std::string& name) {
  using enum algebra::RangeColumn::Kind;
  static const std::map<std::string, algebra::RangeColumn::Kind> kinds{
      {"count", Count}, {"sum", Sum}, {"min", Min}, {"max", Max}};
  return kinds.contains(name) ? kinds.at(name) : Expression;
}

bool picks_by_key(const std::string& name) {
  return name == "arg_max" || name == "arg_min" || name == "max_by" || name == "min_by";
}

bool is_aggregate(const std::string& name) {
  return range_kind(name) != algebra::RangeColumn::Kind::Expression || fixed_aggregates().contains(name) ||
         name == "avg" || name == "mode" || picks_by_key(name) || name == "percentile_cont" ||
         name == "percentile_disc";
}

bool is_window_function(const std::string& name) {
  static const std::set<std::string> picking{"lag", "lead", "first_value", "last_value", "nth_value"};
  return rankings().contains(name) || picking.contains(name);
}

bool depends_on_ties(const std::string& name) {
  return name == "row_number" || name == "ntile" || name == "lag" || name == "lead";
}

Typed apply_aggregate(const std::string& name, std::vector<Typed> args, const std::optional<SqlType>& sorted,
                      const Emit& emit, const base::Span& span) {
  if (name == "mode" && sorted && args.empty()) return {emit(name, {}), *sorted};
  if (picks_by_key(name) && !sorted) return apply_picking_by_key(name, args, emit, span);
  if (name == "mode") span.fail("mode takes one value", "write mode() within group (order by x), or mode(x)");
  if (sorted.has_value() != name.starts_with("percentile_")) {
    span.fail("WITHIN GROUP goes with mode, percentile_cont and percentile_disc",
              "as in percentile_cont(0.5) within group (order by x)");
  }
  if (sorted) {
    if (args.size() != 1 || args[0].constant() == nullptr)
      refuse(span, "a fraction that is not one constant");
    return {emit(name, {coerce(args[0], kDouble, span).expr}), *sorted};
  }
  for (const auto* table : {&fixed_aggregates(), &rankings()}) {
    if (table->contains(name)) return apply_fixed(name, table->at(name), std::move(args), emit, span);
  }
  if (picks_a_row(name)) return apply_picking(name, std::move(args), emit, span);
  if (args.size() != 1 || ((name == "sum" || name == "avg") && !args[0].type.is_number()))
    fail_arguments(name, args, span);
  if (name == "sum") return apply_sum(args[0], emit);
  if (name != "avg") return {emit(name, {args[0].expr}), name == "count" ? kInteger : args[0].type};
  return apply_operator("/", apply_sum(args[0], emit), {emit("count", {args[0].expr}), kInteger}, span);
}

}  // namespace credence::lang::sql
