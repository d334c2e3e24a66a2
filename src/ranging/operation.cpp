#include "ranging/operation.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <set>

#include "algebra/functions/emulated.h"
#include "algebra/transform.h"
#include "lineage/rounding.h"
#include "lineage/symbolic.h"
#include "types/value_text.h"

namespace credence::ranging {

using algebra::Expr;
using algebra::Op;
using Kind = Operation::Kind;
using Values = std::span<const Value>;

namespace {

constexpr Type kTruth{TypeKind::Boolean};

std::string function_name(const Expr& expr) {
  const auto* function = std::get_if<algebra::Function>(&expr->payload);
  return function == nullptr ? "" : function->name;
}

// A decimal goes into some functions as its digits.
Expr without_digits(const Expr& expr) {
  return expr->op == Op::Widen && std::get<Type>(expr->payload).kind == TypeKind::Text ? expr->args[0] : expr;
}

Type wide_decimal_of(int scale) { return {TypeKind::Decimal, types::kMaxPrecision, scale}; }

Operation::Apply rounding_to(std::int64_t digits, Rounding rounding, const Type& type) {
  return [=, unit = lineage::unit_for(digits)](Values args) -> Value {
    if (!is_finite(args[0])) return args[0];
    return number_of(unit * rounded(exact_value(args[0]) / unit, rounding), type);
  };
}

Operation::Apply of_double(double (*function)(double), const std::string& name) {
  return [=](Values args) -> Value {
    const double number = std::get<double>(converted(args[0], {TypeKind::Double}));
    const double result = function(number);
    if ((name.starts_with('l') && number <= 0) || (std::isnan(result) && !std::isnan(number)))
      throw Error(ErrorKind::Invalid, name + " is not defined for " + to_string(Value(number)));
    return result;
  };
}

}  // namespace

Value Operation::operator()(Values operands) const {
  return is_strict() && std::ranges::any_of(operands, is_null) ? Value() : apply(operands);
}

Operation Operation::is_null_test() {
  return {
      .kind = Kind::IsNull, .type = kTruth, .apply = [](Values args) -> Value { return is_null(args[0]); }};
}

Operation Operation::comparing(Op op) {
  return {.kind = Kind::Compare,
          .type = kTruth,
          .apply = [op](Values args) -> Value { return satisfies(op, compare(args[0], args[1])); },
          .comparison = op};
}

Operation Operation::monotone(const Type& type, std::vector<int> slopes, Apply apply) {
  return {.kind = Kind::Monotone, .type = type, .apply = std::move(apply), .slopes = std::move(slopes)};
}

bool satisfies(Op comparison, std::weak_ordering order) {
  switch (comparison) {
    case Op::Less: return order < 0;
    case Op::LessEqual: return order <= 0;
    case Op::Greater: return order > 0;
    case Op::GreaterEqual: return order >= 0;
    case Op::NotEqual: return order != 0;
    default: return order == 0;
  }
}

const Operation& OperationCompiler::add(Operation operation) {
  return made_.emplace_back(std::move(operation));
}

const Operation& OperationCompiler::constant(const Value& value, const Type& type) {
  return add({.kind = Kind::Constant, .type = type, .constant = value});
}

const Operation& OperationCompiler::negation(const Operation& condition) {
  Operation made = Operation::monotone(kTruth, {-1}, [](Values args) -> Value { return !is_true(args[0]); });
  made.args = {&condition};
  return add(std::move(made));
}

const Operation& OperationCompiler::comparison(Op op, const Operation& left, const Operation& right) {
  Operation made = Operation::comparing(op);
  made.args = {&left, &right};
  return add(std::move(made));
}

const Operation& OperationCompiler::connective(Op op, const Operation& left, const Operation& right) {
  const Value decisive = op == Op::Or;
  return add({.kind = op == Op::Or ? Kind::Or : Kind::And,
              .type = kTruth,
              .apply =
                  [decisive](Values args) {
                    return args[0] == decisive || (is_null(args[0]) && args[1] != decisive) ? args[0]
                                                                                            : args[1];
                  },
              .args = {&left, &right}});
}

const Operation& OperationCompiler::either(const Operation& condition, const Operation& then,
                                           const Operation& otherwise) {
  const bool is_blank = then.kind == Kind::Constant && is_null(then.constant);
  return add({.kind = Kind::Case,
              .type = is_blank ? otherwise.type : then.type,
              .args = {&condition, &then, &otherwise}});
}

const Operation& OperationCompiler::arithmetic(Kind kind, const Operation& left, const Operation& right) {
  const auto either_is = [&](TypeKind wanted) {
    return left.type.kind == wanted || right.type.kind == wanted;
  };
  Type type = left.type;
  if (either_is(TypeKind::Double)) {
    type = {TypeKind::Double};
  } else if (either_is(TypeKind::Decimal)) {
    type = wide_decimal_of(kind == Kind::Multiply ? left.type.scale + right.type.scale
                                                  : std::max(left.type.scale, right.type.scale));
    if (kind == Kind::Divide) type.scale = types::kLooseScale;
  }
  static const std::map<Kind, Value (*)(const Value&, const Value&, const Type&)> functions{
      {Kind::Add, sum_of},
      {Kind::Subtract, difference_of},
      {Kind::Multiply, product_of},
      {Kind::Divide, quotient_of}};
  return add(
      {.kind = kind,
       .type = type,
       .apply = [type, compute = functions.at(kind)](Values args) { return compute(args[0], args[1], type); },
       .args = {&left, &right},
       .slopes = {1, kind == Kind::Subtract || kind == Kind::Divide ? -1 : 1}});
}

const Operation& OperationCompiler::conversion(const Operation& number, const Type& type) {
  // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): every operation lives as long as the compiler.
  if (number.type == type) return number;
  if (number.kind == Kind::Constant) return constant(converted(number.constant, type), type);
  Operation made = Operation::monotone(type, {1}, [type](Values args) { return converted(args[0], type); });
  made.args = {&number};
  if (type.kind == TypeKind::Double ||
      (number.type.kind != TypeKind::Double && type.scale >= number.type.scale))
    made.kind = Kind::Widen;
  return add(std::move(made));
}

const Operation* OperationCompiler::logic(const Expr& expr) {
  const auto arg = [&](std::size_t index) -> const Operation& {
    return compile(expr->args[index]->op == Op::Align ? expr->args[index]->args[0] : expr->args[index]);
  };
  const auto lacks = [&](std::size_t index) -> const Operation& {
    Operation test = Operation::is_null_test();
    test.args = {&arg(index)};
    return add(std::move(test));
  };
  const std::size_t count = expr->args.size();
  const Operation* made = nullptr;
  switch (expr->op) {
    case Op::Not: return &negation(arg(0));
    case Op::IsNull: return &lacks(0);
    case Op::IsNotNull: return &negation(lacks(0));
    case Op::IsTrue: return &either(arg(0), constant(true, kTruth), constant(false, kTruth));
    case Op::Same:
      return &either(comparison(Op::Equal, arg(0), arg(1)), constant(true, kTruth),
                     connective(Op::And, lacks(0), lacks(1)));
    case Op::And:
    case Op::Or:
      made = &constant(expr->op == Op::And, kTruth);
      for (std::size_t i = 0; i < count; ++i) made = &connective(expr->op, *made, arg(i));
      return made;
    case Op::In:
      made = &constant(false, kTruth);
      for (std::size_t i = 1; i < count; ++i)
        made = &connective(Op::Or, *made, comparison(Op::Equal, arg(0), arg(i)));
      return made;
    case Op::Case:
      made = count % 2 == 1 ? &arg(count - 1) : &constant(Null(), arg(1).type);
      for (std::size_t pair = count / 2; pair-- > 0;)
        made = &either(arg(2 * pair), arg((2 * pair) + 1), *made);
      return made;
    default: break;
  }
  if (expr->op == Op::Coalesce || function_name(expr) == "coalesce") {
    made = &arg(count - 1);
    for (std::size_t i = count - 1; i-- > 0;) made = &either(negation(lacks(i)), arg(i), *made);
    return made;
  }
  if (function_name(expr) == "nullif")
    return &either(comparison(Op::Equal, arg(0), arg(1)), constant(Null(), arg(0).type), arg(0));
  const bool compares = expr->op >= Op::Equal && expr->op <= Op::GreaterEqual;
  return compares ? &comparison(expr->op, arg(0), arg(1)) : nullptr;
}

const Operation* OperationCompiler::cast(const Expr& expr) {
  const Type& type = std::get<Type>(expr->payload);
  const Expr& inner = expr->args[0];
  if (function_name(inner) == "divide_decimal") {
    const Operation& dividend = compile(without_digits(inner->args[0]));
    return &conversion(arithmetic(Kind::Divide, conversion(dividend, wide_decimal_of(dividend.type.scale)),
                                  compile(without_digits(inner->args[1]))),
                       type);
  }
  const Operation& value =
      compile(function_name(inner) == "significant_text" ? inner->args[0] : without_digits(inner));
  if (types::is_numeric(type) && types::is_numeric(value.type)) return &conversion(value, type);
  if (value.type == type) return &value;
  if (value.type.kind != TypeKind::Date || type.kind != TypeKind::Timestamp) return nullptr;
  Operation made = Operation::monotone(type, {1}, [](Values args) -> Value {
    return Timestamp{std::get<Date>(args[0]).days * types::kMicrosecondsPerDay};
  });
  made.args = {&value};
  return &add(std::move(made));
}

const Operation* OperationCompiler::numeric_function(const std::string& name, const Expr& expr) {
  static const std::map<std::string, Rounding> roundings{
      {"round", Rounding::Nearest},        {"round_to", Rounding::Nearest}, {"trunc", Rounding::TowardsZero},
      {"trunc_to", Rounding::TowardsZero}, {"floor", Rounding::Down},       {"ceil", Rounding::Up}};
  static const std::map<std::string, double (*)(double)> rising{
      {"sqrt", [](double x) { return std::sqrt(x); }},
      {"cbrt", [](double x) { return std::cbrt(x); }},
      {"exp", [](double x) { return std::exp(x); }},
      {"ln", [](double x) { return std::log(x); }},
      {"log10", [](double x) { return std::log10(x); }},
      {"round_double", [](double x) { return std::nearbyint(x); }}};
  const Operation& number = compile(expr->args[0]);
  Operation made = Operation::monotone(number.type, {1}, {});
  made.args = {&number};
  if (name.starts_with("divide")) return &arithmetic(Kind::Divide, number, compile(expr->args[1]));
  if (roundings.contains(name)) {
    const std::int64_t digits =
        name.ends_with("_to") ? std::get<std::int64_t>(compile(expr->args[1]).constant) : 0;
    if (made.type.kind == TypeKind::Decimal)
      made.type = wide_decimal_of(std::clamp(static_cast<int>(digits), 0, made.type.scale));
    made.apply = rounding_to(digits, roundings.at(name), made.type);
  } else if (rising.contains(name)) {
    made.type = {TypeKind::Double};
    made.apply = of_double(rising.at(name), name);
  } else if (name == "abs") {
    made.kind = Kind::Abs;
    made.apply = [type = made.type](Values args) {
      return is_less(args[0], std::int64_t{0}) ? difference_of(std::int64_t{0}, args[0], type) : args[0];
    };
  }
  return made.apply ? &add(std::move(made)) : nullptr;
}

const Operation* OperationCompiler::function(const Expr& expr) {
  const std::string name = function_name(expr);
  if (expr->args.empty() || name == "divide_decimal") return nullptr;
  if (types::is_numeric(compile(expr->args[0]).type)) {
    if (const Operation* made = numeric_function(name, expr)) return made;
  }
  Operation made;
  for (const Expr& arg : expr->args) made.args.push_back(&compile(arg));
  const auto emulated = std::ranges::find(algebra::emulated_functions(), name, &algebra::Emulated::name);
  if (name == "greatest" || name == "least") {
    made.kind = Kind::Extreme;
    made.type = made.args[0]->type;
    made.slopes.assign(made.args.size(), 1);
    made.apply = [direction = name == "least" ? -1 : 1](Values args) {
      Enclosure all;
      for (const Value& each : args) all.add(each);
      return all.has_value ? all.end(direction) : Value();
    };
  } else if (emulated != algebra::emulated_functions().end()) {
    made.type = {emulated->result};
    made.apply = [compute = emulated->apply](Values args) {
      return std::ranges::any_of(args, is_null) ? Value() : compute(args);
    };
  }
  return made.apply ? &add(std::move(made)) : nullptr;
}

const Operation* OperationCompiler::native(const Expr& expr) {
  if (const auto* fixed = std::get_if<algebra::Constant>(&expr->payload))
    return &constant(fixed->value, fixed->type);
  const auto slot_of = [](const Expr& column) { return std::get<algebra::ColumnRef>(column->payload).index; };
  if (expr->op == Op::Column)
    return &add({.kind = Kind::Cell, .type = types_[slot_of(expr)], .slot = slot_of(expr)});
  if (expr->op == Op::Varying) {
    const lineage::Varying cell = lineage::Varying::in(expr);
    return &add({.kind = Kind::Cell,
                 .type = cell.type,
                 .slot = slot_of(cell.settled),
                 .term_slot = slot_of(cell.group)});
  }
  if (std::ranges::any_of(expr->args, [&](const Expr& arg) { return is_interval(arg); })) return nullptr;
  if (const Operation* made = logic(expr)) return made;
  if (std::holds_alternative<Type>(expr->payload)) return cast(expr);
  if (expr->op == Op::Function) return function(expr);
  const Operation& first = compile(expr->args[0]);
  if (first.type.kind == TypeKind::Date && expr->op == Op::Subtract) {
    Operation days = Operation::monotone({TypeKind::Integer}, {1, -1}, [](Values args) -> Value {
      return std::int64_t{std::get<Date>(args[0]).days} - std::get<Date>(args[1]).days;
    });
    days.args = {&first, &compile(expr->args[1])};
    return &add(std::move(days));
  }
  if (!types::is_numeric(first.type)) return nullptr;
  if (expr->op == Op::Negate)
    return &arithmetic(Kind::Subtract, constant(converted(std::int64_t{0}, first.type), first.type), first);
  static const std::map<Op, Kind> kinds{
      {Op::Add, Kind::Add}, {Op::Subtract, Kind::Subtract}, {Op::Multiply, Kind::Multiply}};
  return &arithmetic(kinds.at(expr->op), first, compile(expr->args[1]));
}

// An interval is no value here, so it stays inside what the engine computes.
bool OperationCompiler::is_interval(const Expr& expr) {
  const std::string name = function_name(expr);
  if (name == "interval" || name == "age") return true;
  const auto is_moment = [&](const Expr& arg) {
    return !is_interval(arg) && compile(arg).type.kind == TypeKind::Timestamp;
  };
  const bool has_interval = expr->op != Op::Varying && std::ranges::any_of(expr->args, [&](const Expr& arg) {
                              return is_interval(arg);
                            });
  if (expr->op == Op::Subtract && !has_interval) return is_moment(expr->args[0]);
  if (expr->op == Op::Add || expr->op == Op::Subtract) return has_interval && !is_moment(expr->args[0]);
  static const std::set<std::string> choosing{"coalesce", "nullif", "greatest", "least"};
  return has_interval && (expr->op == Op::Multiply || expr->op == Op::Negate || expr->op == Op::Case ||
                          choosing.contains(name));
}

const Operation& OperationCompiler::foreign(const Expr& expr) {
  Operation made;
  const Expr formula = algebra::Rewriter{.on_expr = [&](const Expr& part) -> Expr {
    if (part->op == Op::Constant || function_name(part) == "interval") return part;
    if (part == expr || is_interval(part)) return nullptr;
    made.args.push_back(&compile(part));
    return algebra::slot(made.args.size() - 1);
  }}(expr);
  std::vector<Type> types;
  for (const Operation* arg : made.args) types.push_back(arg->type);
  // On constants, the engine may choose another type than on columns.
  algebra::Select typed;
  typed.outputs = {algebra::fill_slots(
      formula, types.empty() ? algebra::Exprs() : typed.add(engine_->upload(types::Batch(types))).columns())};
  made.type = engine_->fetch(algebra::at_most(algebra::relation(std::move(typed)), 0)).columns[0].type();
  const auto run = [engine = engine_, formula = algebra::cast(formula, made.type), types](Values args) {
    algebra::Exprs constants;
    for (const Value& each : args)
      constants.push_back(
          algebra::constant(converted(each, types[constants.size()]), types[constants.size()]));
    return engine
        ->fetch(algebra::relation(algebra::Select{.outputs = {algebra::fill_slots(formula, constants)}}))
        .columns[0];
  };
  made.apply = [run, known = std::make_shared<std::map<std::vector<std::string>, Value>>()](Values args) {
    std::vector<std::string> key;
    for (const Value& each : args) key.push_back(to_constant(each));
    const auto found = known->find(key);
    return found != known->end() ? found->second : (*known)[key] = run(args).value(0);
  };
  static const std::set<std::string> rising{"date_trunc", "add_days", "sign",   "atan",
                                            "asin",       "degrees",  "radians"};
  const bool moves_moment = made.args.size() == 1 &&
                            (made.type.kind == TypeKind::Timestamp || made.type.kind == TypeKind::Date) &&
                            made.args[0]->type.kind == TypeKind::Timestamp && expr->op == Op::Cast;
  if (rising.contains(function_name(expr)) || moves_moment) {
    made.kind = Kind::Monotone;
    made.slopes.assign(made.args.size(), 1);
  }
  return add(std::move(made));
}

const Operation& OperationCompiler::compile(const Expr& expr) {
  const auto found = std::ranges::find(known_, expr, &std::pair<Expr, const Operation*>::first);
  if (found != known_.end()) return *found->second;
  const Operation* made = native(expr);
  if (made == nullptr) made = &foreign(expr);
  known_.emplace_back(expr, made);
  return *made;
}

}  // namespace credence::ranging
