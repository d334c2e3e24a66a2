#include "lang/sql/functions.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/names.h"
#include "base/unicode.h"
#include "lang/sql/casts.h"
#include "lang/sql/json.h"
#include "lang/sql/operators.h"
#include "lang/sql/patterns.h"
#include "types/value_text.h"

namespace credence::lang::sql {
namespace {

using algebra::call;
using algebra::Expr;
using algebra::Op;
using Arguments = std::vector<Typed>;

struct Signature {
  std::vector<SqlType> parameters;
  SqlType result;
  Value last_default = Null{};  // If set, the last argument may be left out.
};

const std::map<std::string, Signature>& signatures() {
  const Signature text{{kText}, kText};
  const Signature measure{{kText}, kInteger};
  const Signature cut{{kText, kInteger}, kText};
  const Signature strip{{kText, kText}, kText, std::string(" ")};
  const Signature pad{{kText, kInteger, kText}, kText, std::string(" ")};
  const Signature swap{{kText, kText, kText}, kText};
  const Signature real{{kDouble}, kDouble};
  const Signature likeness{{kText, kText}, kDouble};
  static const std::map<std::string, Signature> all{
      {"lower", text},
      {"upper", text},
      {"initcap", text},
      {"reverse", text},
      {"md5", text},
      {"unaccent", text},
      {"soundex", text},
      {"levenshtein", {{kText, kText}, kInteger}},
      {"similarity", likeness},
      {"jaro_winkler_similarity", likeness},
      {"length", measure},
      {"octet_length", measure},
      {"ascii", measure},
      {"left", cut},
      {"right", cut},
      {"repeat", cut},
      {"btrim", strip},
      {"ltrim", strip},
      {"rtrim", strip},
      {"lpad", pad},
      {"rpad", pad},
      {"replace", swap},
      {"translate", swap},
      {"sqrt", real},
      {"cbrt", real},
      {"exp", real},
      {"ln", real},
      {"log10", real},
      {"sin", real},
      {"cos", real},
      {"tan", real},
      {"asin", real},
      {"acos", real},
      {"atan", real},
      {"degrees", real},
      {"radians", real},
      {"atan2", {{kDouble, kDouble}, kDouble}},
      {"power", {{kDouble, kDouble}, kDouble}},
      {"pi", {{}, kDouble}},
      {"chr", {{kInteger}, kText}},
      {"substring", {{kText, kInteger, kInteger}, kText, std::numeric_limits<std::int64_t>::max()}},
      {"strpos", {{kText, kText}, kInteger}},
      {"starts_with", {{kText, kText}, kBoolean}},
      {"split_part", {{kText, kText, kInteger}, kText}},
      {"make_date", {{kInteger, kInteger, kInteger}, kDate}},
      {"age", {{kTimestamp, kTimestamp}, kInterval}},
      {"to_char", {{kTimestamp, kText}, kText}},
      {"to_date", {{kText, kText}, kDate}}};
  return all;
}

struct Call {
  std::string name;
  Arguments args;
  base::Span span;

  void expect(bool fits) const {
    if (!fits) fail_arguments(name, args, span);
  }
  void expect_count(std::size_t least, std::size_t most) const {
    expect(args.size() >= least && args.size() <= most);
  }
};

Typed by_signature(const Signature& signature, const Call& given) {
  Arguments args = given.args;
  const bool has_default = !std::holds_alternative<Null>(signature.last_default);
  if (has_default && args.size() + 1 == signature.parameters.size())
    args.push_back(typed_constant(signature.last_default));
  given.expect(std::ranges::equal(args, signature.parameters, converts_to));
  for (std::size_t i = 0; i < args.size(); ++i)
    args[i] = coerce(args[i], signature.parameters[i], given.span);
  const Expr result = call(given.name, exprs_of(args));
  return {signature.result.is(TypeKind::Integer) ? algebra::cast(result, kInteger.type) : result,
          signature.result};
}

Typed absolute(const Call& given) {
  given.expect(given.args.size() == 1 && given.args[0].type.is_number());
  return {call("abs", exprs_of(given.args)), given.args[0].type};
}

// round, trunc, floor, ceil and sign. As in PostgreSQL, on an integer they give a double.
Typed rounding(const Call& given) {
  given.expect_count(1, given.name == "round" || given.name == "trunc" ? 2 : 1);
  given.expect(given.args[0].type.is_number() || given.args[0].untyped);
  if (given.args.size() == 1 && !given.args[0].type.is(TypeKind::Decimal)) {
    const Expr number = coerce(given.args[0], kDouble, given.span).expr;
    return {algebra::cast(call(given.name == "round" ? "round_double" : given.name, {number}), kDouble.type),
            kDouble};
  }
  const Typed number = as_decimal(given.args[0], given.span);
  const Expr wide = cast(number, wide_decimal(number.type.type.scale), given.span).expr;
  if (given.args.size() == 1)
    return {algebra::cast(call(given.name, {wide}), wide_decimal(0).type), wide_decimal(0)};
  const auto* digits =
      given.args[1].constant() == nullptr ? nullptr : std::get_if<std::int64_t>(given.args[1].constant());
  if (digits == nullptr || *digits < -types::kLooseScale || *digits > types::kLooseScale) {
    refuse(given.span, "this number of digits", "it must be a constant from -20 to 20");
  }
  const SqlType type = wide_decimal(std::max(static_cast<int>(*digits), 0));
  return {algebra::cast(call(given.name + "_to", {wide, given.args[1].expr}), type.type), type};
}

Typed remainder(const Call& given) {
  given.expect_count(2, 2);
  return apply_operator("%", given.args[0], given.args[1], given.span);
}

Typed concatenation(const Call& given) {
  given.expect(given.args.size() >= (given.name == "concat" ? 1U : 2U));
  algebra::Exprs texts;
  for (const Typed& arg : given.args) {
    const Expr text = cast(arg, kText, given.span).expr;
    texts.push_back(arg.type.is(TypeKind::Boolean) ? call("left", {text, algebra::integer(1)}) : text);
  }
  return {call(given.name, std::move(texts)), kText};
}

Typed replacement(const Call& given) { return regexp_replace(given.args, given.span); }

std::string field_of(const Call& given, const std::vector<std::string>& fields) {
  given.expect(given.args.size() == 2 && given.args[0].constant() != nullptr);
  std::string field = base::fold_case(to_string(*given.args[0].constant()));
  if (field.ends_with('s')) field.pop_back();
  if (!base::find_name(fields, field))
    refuse(given.span, fmt::format("the field '{}' here", field), base::suggest(field, fields));
  return field;
}

Typed truncation(const Call& given) {
  const std::string field =
      field_of(given, {"year", "quarter", "month", "week", "day", "hour", "minute", "second"});
  const Expr moment = coerce(given.args[1], kTimestamp, given.span).expr;
  return {algebra::cast(call("date_trunc", {algebra::constant(field), moment}), kTimestamp.type), kTimestamp};
}

Typed extraction(const Call& given) {
  std::vector<std::string> fields{"year", "month", "day", "hour", "minute", "second", "epoch"};
  const bool of_interval = given.args.size() == 2 && given.args[1].type.interval;
  if (!of_interval)
    fields.insert(fields.end(), {"quarter", "week", "dow", "isodow", "doy", "isoyear", "decade", "century"});
  const std::string field = field_of(given, fields);
  const Expr source = of_interval ? given.args[1].expr : coerce(given.args[1], kTimestamp, given.span).expr;
  const auto part = [&](const std::string& name) {
    return call("date_part", {algebra::constant(name), source});
  };
  Typed value{algebra::cast(part(field), wide_decimal(0).type), wide_decimal(0)};
  if (field == "second" || field == "epoch") {
    Expr microseconds = field == "second" ? part("microsecond") : call("epoch_us", {source});
    if (field == "epoch" && of_interval) {
      // PostgreSQL's year has 365.25 days, and the engine's twelve months have 360.
      constexpr std::int64_t kYearsExcess = types::kMicrosecondsPerDay * 21 / 4;
      microseconds =
          call(Op::Add, {microseconds, call(Op::Multiply, {part("year"), algebra::integer(kYearsExcess)})});
    }
    value = apply_operator("*", {microseconds, kInteger}, typed_constant(Decimal{1, 6}), given.span);
    if (given.args[1].type.is(TypeKind::Date)) value = cast(value, wide_decimal(0), given.span);
  }
  return given.name == "extract" ? value : cast(value, kDouble, given.span);
}

Typed timestamp_of(const Call& given) {
  return given.args.size() == 1
             ? by_signature({{kDouble}, kTimestamp}, {"from_epoch", given.args, given.span})
             : by_signature({{kText, kText}, kTimestamp}, given);
}

// The same format, as to_char takes it.
std::string as_to_char_format(std::string_view format, const base::Span& span) {
  static const std::map<char, std::string_view> patterns{
      {'Y', "YYYY"}, {'y', "YY"},      {'m', "MM"},         {'d', "DD"},        {'j', "DDD"},
      {'H', "HH24"}, {'I', "HH12"},    {'M', "MI"},         {'S', "SS"},        {'p', "AM"},
      {'b', "Mon"},  {'B', "FMMonth"}, {'a', "Dy"},         {'A', "FMDay"},     {'G', "IYYY"},
      {'V', "IW"},   {'u', "ID"},      {'F', "YYYY-MM-DD"}, {'T', "HH24:MI:SS"}};
  std::string made = "\"";
  for (std::size_t at = 0; at < format.size(); ++at) {
    if (format[at] == '"' || format[at] == '\\')
      refuse(span, "a quote or a backslash in this format", "add it with ||");
    if (format[at] != '%' || format.substr(at).starts_with("%%")) {
      made += format[at];
      at += format[at] == '%' ? 1U : 0U;
      continue;
    }
    const bool is_bare = format.substr(at).starts_with("%-");
    at += is_bare ? 2 : 1;
    const auto found = at < format.size() ? patterns.find(format[at]) : patterns.end();
    if (found == patterns.end())
      refuse(span,
             fmt::format("the specifier %{} of strftime", format.substr(std::min(at, format.size()), 1)));
    made += fmt::format("\"{}{}\"", is_bare && !found->second.starts_with("FM") ? "FM" : "", found->second);
  }
  return made + "\"";
}

// DuckDB takes the format last or first, and SQLite first.
Typed formatted_time(const Call& given) {
  given.expect_count(2, 2);
  const std::size_t moment =
      given.args[0].type.is(TypeKind::Text) && !given.args[1].type.is(TypeKind::Text) ? 1 : 0;
  const Typed& format = given.args[1 - moment];
  if (format.constant() == nullptr || !format.type.is(TypeKind::Text))
    refuse(given.span, "a format that is not a constant text");
  const bool is_null = std::holds_alternative<Null>(*format.constant());
  return apply_function(
      "to_char",
      {given.args[moment],
       is_null ? format : typed_constant(as_to_char_format(to_string(*format.constant()), given.span))},
      given.span);
}

Typed date_of(const Call& given) {
  given.expect_count(1, 1);
  return cast(given.args[0], kDate, given.span);
}

const std::map<std::string, Typed (*)(const Call&)>& special_functions() {
  static const std::map<std::string, Typed (*)(const Call&)> all{{"abs", absolute},
                                                                 {"round", rounding},
                                                                 {"trunc", rounding},
                                                                 {"floor", rounding},
                                                                 {"ceil", rounding},
                                                                 {"sign", rounding},
                                                                 {"mod", remainder},
                                                                 {"concat", concatenation},
                                                                 {"concat_ws", concatenation},
                                                                 {"regexp_replace", replacement},
                                                                 {"date_trunc", truncation},
                                                                 {"extract", extraction},
                                                                 {"date_part", extraction},
                                                                 {"to_timestamp", timestamp_of},
                                                                 {"strftime", formatted_time},
                                                                 {"date", date_of}};
  return all;
}

}  // namespace

void fail_arguments(const std::string& name, const std::vector<Typed>& args, const base::Span& span) {
  std::vector<std::string> types;
  types.reserve(args.size());
  for (const Typed& arg : args) types.push_back(arg.type.name());
  refuse(span, fmt::format("the function {}({})", name, fmt::join(types, ", ")),
         "check the arguments, or cast them");
}

Typed apply_function(const std::string& name, std::vector<Typed> args, const base::Span& span) {
  static const std::map<std::string, std::string> synonyms{
      {"char_length", "length"}, {"character_length", "length"},
      {"substr", "substring"},   {"position", "strpos"},
      {"ceiling", "ceil"},       {"pow", "power"},
      {"log", "log10"}};
  static const std::set<std::string> unstable{"now", "random", "clock_timestamp", "gen_random_uuid",
                                              "current_setting"};
  const Call given{synonyms.contains(name) ? synonyms.at(name) : name, std::move(args), span};
  // A parameter there stays a position.
  if (name == "substring" && given.args.size() == 2 && given.args[1].type.is(TypeKind::Text) &&
      given.args[1].inferred == nullptr)
    return matched_substring(given.args[0], given.args[1], span);
  if (std::optional<Typed> taken = apply_json_function(name, given.args, span)) return std::move(*taken);
  if (const auto found = signatures().find(given.name); found != signatures().end())
    return by_signature(found->second, given);
  if (const auto found = special_functions().find(given.name); found != special_functions().end())
    return found->second(given);
  if (name == "generate_series")
    refuse(span, "generate_series outside FROM", "write from generate_series(1, 12) as n");
  std::vector<std::string> known{"count", "sum", "min", "max", "avg"};
  for (const auto& [each, signature] : signatures()) known.push_back(each);
  for (const auto& [each, apply] : special_functions()) known.push_back(each);
  refuse(span, fmt::format("the function {}", name),
         unstable.contains(name)
             ? "a query may depend on nothing but the peer's tables; write the value as a constant"
             : base::suggest(name, known));
}

}  // namespace credence::lang::sql
