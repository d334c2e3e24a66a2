#include "lang/sql/parameters.h"

#include "base/names.h"
#include "lang/sql/casts.h"
#include "lang/sql/clock.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

Typed untyped_text(const std::optional<std::string>& text, TypeKind* inferred = nullptr) {
  return {text ? algebra::constant(*text) : null_of(kText), kText, true, inferred};
}

// A null array compares as one null does.
ArrayItems array_at(const std::optional<std::string>& text, const base::Span& span) {
  try {
    return text ? parse_array(*text) : ArrayItems{std::nullopt};
  } catch (const Error& error) {
    span.fail(error.message(), error.hint());
  }
}

}  // namespace

Parameter given_for(const PgQuery__ParamRef& node, Parameters* parameters, const base::Span& span) {
  constexpr std::size_t kMostParameters = 65'535;
  const auto index = static_cast<std::size_t>(node.number) - 1;
  if (parameters == nullptr ||
      index >= (parameters->may_be_missing ? kMostParameters : parameters->given.size())) {
    refuse(span, "a parameter without a value", "write the value as a constant");
  }
  Parameter given = index < parameters->given.size() ? parameters->given[index] : Parameter();
  if (given.text && given.text->find('\0') != std::string::npos)
    span.fail("this parameter has a zero byte", "no text in SQL can hold one");
  parameters->uses.try_emplace(index, Parameters::Use{given.type.value_or(TypeKind::Text)});
  return given;
}

Parameters::Use& Translator::use_of(const PgQuery__ParamRef& node) const {
  return scope_->parameters->uses.at(static_cast<std::size_t>(node.number) - 1);
}

Typed Translator::parameter_value(const PgQuery__ParamRef& node, const Parameter& given,
                                  const std::optional<std::string>& text) {
  const base::Span span = at(node.location);
  if (!given.type) return untyped_text(text, &use_of(node).kind);
  if (given.has_zone) return with_zone(untyped_text(text), span);
  return given.type == TypeKind::Decimal ? as_decimal(untyped_text(text), span)
                                         : cast(untyped_text(text), {{*given.type}}, span);
}

Typed Translator::parameter(const PgQuery__ParamRef& node) {
  const Parameter given = given_for(node, scope_->parameters, at(node.location));
  if (given.is_array) refuse(at(node.location), "an array here", "compare with it as in x = any($1)");
  return parameter_value(node, given, given.text);
}

std::vector<Typed> Translator::array_items(const Node& node, const Level& level) {
  const base::Span span = at(node);
  const Nesting nesting(*this, span);
  std::vector<Typed> items;
  if (node.node_case == PG_QUERY__NODE__NODE_A_ARRAY_EXPR) {
    items = expressions({node.a_array_expr->elements, node.a_array_expr->n_elements}, level);
  } else if (node.node_case == PG_QUERY__NODE__NODE_TYPE_CAST &&
             node.type_cast->type_name->n_array_bounds == 1) {
    for (const Typed& item : array_items(*node.type_cast->arg, level))
      items.push_back(converted(item, *node.type_cast));
  } else if (node.node_case == PG_QUERY__NODE__NODE_PARAM_REF) {
    const Parameter given = given_for(*node.param_ref, scope_->parameters, span);
    use_of(*node.param_ref).is_array = true;
    for (const std::optional<std::string>& text : array_at(given.text, span))
      items.push_back(parameter_value(*node.param_ref, given, text));
  } else if (node.node_case == PG_QUERY__NODE__NODE_A_CONST &&
             (node.a_const->isnull != 0 || node.a_const->val_case == PG_QUERY__A__CONST__VAL_SVAL)) {
    const auto written =
        node.a_const->isnull != 0 ? std::nullopt : std::optional<std::string>(node.a_const->sval->sval);
    for (const std::optional<std::string>& text : array_at(written, span))
      items.push_back(untyped_text(text));
  } else {
    refuse(span, "ANY or ALL over this", "write a subquery, ARRAY[...] or a parameter");
  }
  return items;
}

Typed Translator::converted(const Typed& value, const PgQuery__TypeCast& node) {
  const PgQuery__TypeName& type = *node.type_name;
  if (node.location >= 0 && base::same_name(at(node.location).text(), "try_cast"))
    return try_cast(value, type, *statement_);
  if (built_in_name({type.names, type.n_names}) != "timestamptz" || type.n_typmods > 0)
    return cast(value, type, *statement_);
  if (node.arg->node_case == PG_QUERY__NODE__NODE_PARAM_REF) use_of(*node.arg->param_ref).has_zone = true;
  return with_zone(value, at(type.location));
}

Typed Translator::with_zone(const Typed& value, const base::Span& span) {
  if (scope_->client == nullptr) refuse(span, "a time with a zone here", "write a timestamp");
  has_zoned_time_ = true;
  const std::string* text =
      value.constant() == nullptr ? nullptr : std::get_if<std::string>(value.constant());
  return text != nullptr ? typed_constant(local_time(*text, *scope_->client, span))
                         : cast(value, kTimestamp, span);
}

std::optional<Typed> Translator::clock(const Node& node) {
  const std::optional<Value> now =
      scope_->client == nullptr ? std::nullopt : read_clock(node, *scope_->client, at(node));
  if (!now) return std::nullopt;
  has_zoned_time_ = has_zoned_time_ || std::holds_alternative<Timestamp>(*now);
  return typed_constant(*now);
}

// The seconds since 1970 would be those of the client's clocks, and PostgreSQL's are those of UTC.
void Translator::check_epoch(const std::string& function, std::span<const Typed> args,
                             const base::Span& span) const {
  const bool takes_epoch = (function == "extract" || function == "date_part") && args.size() == 2 &&
                           args[0].constant() != nullptr && args[1].type.is(TypeKind::Timestamp) &&
                           base::same_name(to_string(*args[0].constant()), "epoch");
  if (takes_epoch && has_zoned_time_ && !keeps_utc(*scope_->client, span))
    refuse(span, "the epoch of a time, in a query with a time zone other than UTC", "SET timezone = 'UTC'");
}

}  // namespace credence::lang::sql
