#include "commands/rewrite/portability.h"

#include <fmt/core.h>

#include <algorithm>

#include "algebra/functions/emulated.h"
#include "algebra/transform.h"
#include "commands/rewrite/script.h"
#include "sqlgen/postgres_helpers.h"
#include "sqlgen/spark_functions.h"

namespace credence::commands::rewrite {

namespace {

using algebra::Op;

bool is_arithmetic(const algebra::Expr& node) {
  return node->op == Op::Add || node->op == Op::Subtract || node->op == Op::Multiply;
}

void check_for_sqlite(const algebra::Expr& node, const algebra::Function* function) {
  if (std::holds_alternative<Type>(node->payload) || is_arithmetic(node) ||
      (function != nullptr && function->name != "count"))
    refuse("SQLite computes functions, casts and arithmetic otherwise than Credence does");
}

int scale_of(const algebra::Expr& node) {
  if (const auto* type = std::get_if<Type>(&node->payload)) return type->scale;
  if (const auto* constant = std::get_if<algebra::Constant>(&node->payload)) return constant->type.scale;
  int scale = 0;
  for (const algebra::Expr& arg : node->args)
    scale = node->op == Op::Multiply ? scale + scale_of(arg) : std::max(scale, scale_of(arg));
  return scale;
}

// Spark gives null for a unit that it does not know, and counts the days of the week from another.
bool is_unit_in_spark(const std::string& function, const algebra::Expr& unit) {
  static const std::set<std::string> units{"year", "quarter", "month", "week", "day", "hour", "minute"};
  const auto* constant = std::get_if<algebra::Constant>(&unit->payload);
  return constant != nullptr && (units.contains(to_string(constant->value)) ||
                                 (function == "date_trunc" && to_string(constant->value) == "second"));
}

void check_for_spark(const algebra::Expr& node, const algebra::Function* function) {
  constexpr int kDigitsThatSparkKeeps = 6;
  if (function != nullptr &&
      (sqlgen::spark_spelling(function->name).empty() ||
       (function->frame && (function->frame->unit == algebra::Frame::Unit::Groups ||
                            function->frame->exclude != algebra::Frame::Exclude::Nothing)) ||
       (function->name.starts_with("date_") && !is_unit_in_spark(function->name, node->args.front()))))
    refuse(fmt::format("Spark lacks this form of {}, or computes it otherwise than Credence does",
                       function->name));
  if (is_arithmetic(node) && scale_of(node) > kDigitsThatSparkKeeps)
    refuse("Spark may round a decimal with more than six digits after the point");
  const auto* type = node->op == Op::Cast ? std::get_if<Type>(&node->payload) : nullptr;
  const auto* inner =
      type == nullptr ? nullptr : std::get_if<algebra::Function>(&node->args.front()->payload);
  if (type != nullptr &&
      (type->kind == TypeKind::Text || type->kind == TypeKind::Boolean || type->kind == TypeKind::Integer) &&
      (inner == nullptr || type->kind != TypeKind::Integer ||
       (inner->name != "date_part" && inner->name != "length")))
    refuse(fmt::format("Spark casts to {} otherwise than Credence does", to_string(*type)));
}

}  // namespace

void check_portable(const algebra::Relation& rows, SqlDialect dialect) {
  const auto check_node = [&](const algebra::Expr& node) -> algebra::Expr {
    const auto* function = std::get_if<algebra::Function>(&node->payload);
    if (dialect == SqlDialect::Sqlite) check_for_sqlite(node, function);
    if (dialect == SqlDialect::Spark) check_for_spark(node, function);
    if (function != nullptr && dialect == SqlDialect::Postgres && sqlgen::is_postgres_helper(function->name))
      refuse(
          fmt::format("PostgreSQL has no {}", function->name == "can_parse" ? "try_cast" : function->name));
    if (function != nullptr && dialect == SqlDialect::DuckDb &&
        std::ranges::count(algebra::emulated_functions(), function->name, &algebra::Emulated::name) > 0)
      refuse(fmt::format("DuckDB alone computes {} otherwise than Credence does", function->name));
    return nullptr;
  };
  const auto check_form = [&](const algebra::Relation& node) -> algebra::Relation {
    const auto* select = std::get_if<algebra::Select>(&node->form);
    const bool is_lateral = select != nullptr && std::ranges::any_of(select->from, &algebra::Range::lateral);
    if ((dialect == SqlDialect::Sqlite || dialect == SqlDialect::Spark) &&
        (is_lateral || std::holds_alternative<algebra::Recursion>(node->form)))
      refuse(fmt::format("{} cannot run this form of subquery",
                         dialect == SqlDialect::Spark ? "Spark" : "SQLite"));
    return nullptr;
  };
  algebra::Rewriter{check_node, check_form}(rows);
}

}  // namespace credence::commands::rewrite
