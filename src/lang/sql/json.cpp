#include "lang/sql/json.h"

#include <fmt/format.h>

#include <set>

#include "credence/postgres.h"
#include "lang/sql/casts.h"
#include "lang/sql/functions.h"

namespace credence::lang::sql {
namespace {

using algebra::call;
using algebra::Op;

// What follows `json_` or `jsonb_` in a function's name. Empty if it starts otherwise.
std::string json_action(const std::string& name) {
  return name.starts_with("json_") || name.starts_with("jsonb_") ? name.substr(name.find('_') + 1) : "";
}

Typed json_argument(const std::string& name, const std::vector<Typed>& args, const base::Span& span) {
  if (args.empty() || (!args[0].type.is_json() && !args[0].type.is(TypeKind::Text)))
    fail_arguments(name, args, span);
  return cast(args[0], name.starts_with("jsonb") ? kJsonb : kJson, span);
}

Typed text_in_json(const Typed& value) { return {call("json_text", {value.expr}), kText}; }

// The text of a part of `jsonb` is `jsonb` too, so the steps need not know the kind.
Typed along_path(Typed value, std::span<const Typed> steps, const base::Span& span) {
  if (steps.empty()) value.expr = call("btrim", {value.expr, algebra::constant(std::string(" \t\r\n"))});
  for (const Typed& step : steps)
    value.expr = call("json_step", {value.expr, coerce(step, kText, span).expr});
  return value;
}

std::vector<Typed> path_in(const Typed& array, const base::Span& span) {
  if (array.constant() == nullptr || !array.type.is(TypeKind::Text))
    refuse(span, "a path that is not a constant", "write '{a,b}'");
  if (std::holds_alternative<Null>(*array.constant())) return {array};
  std::vector<Typed> steps;
  try {
    for (const std::optional<std::string>& step : parse_array(to_string(*array.constant())))
      steps.push_back(step ? typed_constant(*step) : Typed{null_of(kText), kText});
  } catch (const Error& error) {
    span.fail(error.message(), "write the path as '{a,b}'");
  }
  return steps;
}

}  // namespace

Typed cast_json(const Typed& value, const SqlType& type, const base::Span& span) {
  const bool is_text = value.type.is(TypeKind::Text);
  if (type.json == value.type.json || type.is(TypeKind::Text) ||
      (type.json == JsonKind::Json && value.type.is_json()))
    return {value.expr, type};
  if (type.is_json() && (is_text || value.type.is_json()))
    return {call("parse_" + type.name(), {value.expr}), type};
  // A string keeps its quotes, and so fails as it does in PostgreSQL.
  const Typed text{value.expr, kText};
  if (value.type.json == JsonKind::Jsonb && type.is_number())
    return cast(type.is(TypeKind::Integer) ? cast(text, wide_decimal(0), span) : text, type, span);
  if (value.type.json == JsonKind::Jsonb && type.is(TypeKind::Boolean)) {
    const algebra::Expr kind = call("json_kind", {value.expr});
    const algebra::Expr is_truth = call(Op::Equal, {kind, algebra::constant(std::string("boolean"))});
    return cast({call(Op::Case, {is_truth, value.expr, kind}), kText}, type, span);
  }
  refuse(span, fmt::format("a cast from {} to {}", value.type.name(), type.name()),
         "go by way of text, as with ->>");
}

std::optional<Typed> apply_json_operator(const std::string& symbol, const Typed& left, const Typed& right,
                                         const base::Span& span) {
  static const std::set<std::string> symbols{"->", "->>", "#>", "#>>"};
  if (!symbols.contains(symbol) || (!left.type.is_json() && !left.type.is(TypeKind::Text)))
    return std::nullopt;
  Typed value = left.type.is_json() ? left : cast(left, kJsonb, span);
  if (symbol.starts_with('#')) {
    value = along_path(value, path_in(right, span), span);
  } else if (right.type.is(TypeKind::Integer)) {
    value.expr = call(value.type.name() + "_element", {value.expr, right.expr});
  } else {
    value.expr = call("json_member", {value.expr, coerce(right, kText, span).expr});
  }
  return symbol.ends_with(">>") ? text_in_json(value) : value;
}

std::optional<Typed> apply_json_function(const std::string& name, const std::vector<Typed>& args,
                                         const base::Span& span) {
  const std::string action = json_action(name);
  if (JsonParts::knows(name))
    refuse(span, name + " outside FROM", fmt::format("write from t, {}(...) as part", name));
  if (action == "extract_path" || action == "extract_path_text") {
    const Typed whole = json_argument(name, args, span);
    const Typed found = along_path(whole, std::span(args).subspan(1), span);
    return action.ends_with("_text") ? text_in_json(found) : found;
  }
  if (action != "typeof" && action != "array_length") return std::nullopt;
  if (args.size() != 1) fail_arguments(name, args, span);
  const algebra::Exprs whole{json_argument(name, args, span).expr};
  return action == "typeof" ? Typed{call("json_kind", whole), kText}
                            : Typed{call("json_count_elements", whole), kInteger};
}

bool JsonParts::knows(const std::string& name) {
  static const std::set<std::string> actions{"array_elements", "array_elements_text", "each", "each_text",
                                             "object_keys"};
  return actions.contains(json_action(name));
}

JsonParts::JsonParts(const std::string& name, const std::vector<Typed>& args, const base::Span& span)
    : name_(name), action_(json_action(name)), whole_(json_argument(name, args, span)) {
  if (args.size() != 1) fail_arguments(name, args, span);
}

Typed JsonParts::count() const {
  return {call(action_.starts_with("array") ? "json_count_elements" : "json_count_members", {whole_.expr}),
          kInteger};
}

std::vector<Field> JsonParts::row(const algebra::Expr& whole, const algebra::Expr& number) const {
  const bool is_array = action_.starts_with("array");
  const Typed key{call("json_key_at", {whole, number}), kText};
  if (action_ == "object_keys") return {{name_, key}};
  Typed value{call(is_array ? "json_element" : "json_value_at", {whole, number}), whole_.type};
  if (action_.ends_with("_text")) value = text_in_json(value);
  return is_array ? std::vector<Field>{{"value", value}} : std::vector<Field>{{"key", key}, {"value", value}};
}

}  // namespace credence::lang::sql
