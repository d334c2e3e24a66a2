#include "catalog/matching.h"

#include "algebra/transform.h"

namespace credence::catalog {
namespace {

bool is_null(const Term& term) {
  const auto* value = std::get_if<Value>(&term);
  return value != nullptr && std::holds_alternative<Null>(*value);
}

}  // namespace

Matching::Matching(std::span<const Variable> variables)
    : variables_(variables), bindings_(variables.size()) {}

bool Matching::is_bound(const Term& term) const {
  const auto* variable = std::get_if<VariableId>(&term);
  return variable == nullptr || bindings_[*variable] != nullptr;
}

bool Matching::may_be_null(const Term& term) const {
  const auto* variable = std::get_if<VariableId>(&term);
  return variable != nullptr && !variables_[*variable].relevant;
}

algebra::Expr Matching::value(const Term& term) const {
  const auto* variable = std::get_if<VariableId>(&term);
  return variable != nullptr ? bindings_[*variable] : algebra::constant(std::get<Value>(term));
}

algebra::Expr Matching::agrees(const algebra::Expr& column, const Term& term) const {
  if (is_null(term)) return algebra::call(algebra::Op::IsNull, {column});
  return algebra::call(may_be_null(term) ? algebra::Op::Same : algebra::Op::Equal, {column, value(term)});
}

algebra::Range Matching::match(const Atom& atom, algebra::Relation rows) {
  algebra::Range range = select_.add(std::move(rows));
  for (std::size_t i = 0; i < atom.terms.size(); ++i) {
    const Term& term = atom.terms[i];
    if (is_bound(term)) {
      require(agrees(range[i], term));
      continue;
    }
    bindings_[std::get<VariableId>(term)] = range[i];
    if (!may_be_null(term)) require(algebra::call(algebra::Op::IsNotNull, {range[i]}));
  }
  return range;
}

std::vector<algebra::Range> Matching::match(const Conjunction& conjunction,
                                            std::span<const algebra::Relation> rows) {
  std::vector<algebra::Range> ranges;
  ranges.reserve(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) ranges.push_back(match(conjunction.atoms[i], rows[i]));
  for (const Test& test : conjunction.tests) require(test);
  return ranges;
}

void Matching::require(const Test& test) {
  require(guarded(test, passed_));
  passed_.push_back(holds(test));
}

void Matching::forbid(std::span<const Test> tests) {
  algebra::Exprs before = passed_;
  algebra::Exprs each;
  for (const Test& test : tests) {
    each.push_back(guarded(test, before));
    before.push_back(holds(test));
  }
  const auto fail = [](algebra::Exprs all) {
    return algebra::call(algebra::Op::Not,
                         {algebra::call(algebra::Op::IsTrue, {algebra::all_of(std::move(all))})});
  };
  require(fail(std::move(each)));
  passed_.push_back(fail({before.begin() + std::ssize(passed_), before.end()}));
}

// An engine evaluates conditions in any order, but people write `y <> 0` to keep `x / y` from failing. An
// equality that does not divide is left bare, so that the engine can join on it.
algebra::Expr Matching::guarded(const Test& test, std::span<const algebra::Expr> before) const {
  const auto divides = [](const algebra::Expr& part) {
    const auto* function = std::get_if<algebra::Function>(&part->payload);
    return function != nullptr && (function->name.find("divide") != std::string::npos ||
                                   function->name.find("remainder") != std::string::npos);
  };
  algebra::Expr own = holds(test);
  const bool may_join = own->op == algebra::Op::Equal || own->op == algebra::Op::Same;
  if (!test.condition || before.empty() || (may_join && !algebra::contains(own, divides))) return own;
  algebra::Exprs cases;
  for (const algebra::Expr& each : before)
    cases.insert(cases.end(), {algebra::call(algebra::Op::Not, {algebra::call(algebra::Op::IsTrue, {each})}),
                               algebra::constant(false)});
  cases.push_back(std::move(own));
  return algebra::call(algebra::Op::Case, std::move(cases));
}

algebra::Range Matching::bind(std::span<const VariableId> variables, algebra::Relation rows) {
  algebra::Range range = select_.add(std::move(rows));
  for (std::size_t i = 0; i < variables.size(); ++i) bindings_[variables[i]] = range[i];
  return range;
}

void Matching::exclude(const Atom& atom, algebra::Relation rows) {
  // Constants filter the rows before the join, which then has only equalities and stays a hash join.
  algebra::Select fitting;
  const algebra::Range inner = fitting.add(std::move(rows));
  std::vector<VariableId> shared;
  for (std::size_t i = 0; i < atom.terms.size(); ++i) {
    const Term& term = atom.terms[i];
    if (std::holds_alternative<Value>(term)) {
      fitting.where.push_back(agrees(inner[i], term));
    } else if (is_bound(term)) {
      shared.push_back(std::get<VariableId>(term));
      fitting.outputs.push_back(inner[i]);
    }
  }
  exclude(shared, algebra::relation(std::move(fitting)));
}

void Matching::exclude(std::span<const VariableId> variables, algebra::Relation rows) {
  const algebra::Range range(std::move(rows));
  algebra::Exprs on;
  for (std::size_t i = 0; i < variables.size(); ++i) on.push_back(agrees(range[i], variables[i]));
  select_.attach(algebra::Join::Anti, range, std::move(on));
}

algebra::Expr Matching::holds(const Test& test) const {
  if (test.condition) return algebra::fill_slots(test.condition, bindings_);
  const algebra::Expr left = value(test.left);
  const auto compare = [&](algebra::Op op) { return algebra::call(op, {left, value(test.right)}); };
  const bool nullable = may_be_null(test.left) || may_be_null(test.right);
  switch (test.comparison) {
    case Comparison::Equal: return compare(nullable ? algebra::Op::Same : algebra::Op::Equal);
    case Comparison::NotEqual:
      return nullable ? algebra::call(algebra::Op::Not, {compare(algebra::Op::Same)})
                      : compare(algebra::Op::NotEqual);
    case Comparison::Less: return compare(algebra::Op::Less);
    case Comparison::LessEqual: return compare(algebra::Op::LessEqual);
    case Comparison::Greater: return compare(algebra::Op::Greater);
    case Comparison::GreaterEqual: return compare(algebra::Op::GreaterEqual);
    case Comparison::IsNull: return algebra::call(algebra::Op::IsNull, {left});
    case Comparison::IsNotNull:
    case Comparison::Sql: break;
  }
  return algebra::call(algebra::Op::IsNotNull, {left});
}

algebra::Exprs Matching::values(std::span<const VariableId> variables) const {
  algebra::Exprs list;
  for (const VariableId variable : variables) list.push_back(bindings_[variable]);
  return list;
}

algebra::Exprs Matching::row(const Atom& atom, std::span<const Type> types) const {
  algebra::Exprs list;
  for (std::size_t i = 0; i < atom.terms.size(); ++i) {
    const Term& term = atom.terms[i];
    if (const auto* fixed = std::get_if<Value>(&term)) {
      list.push_back(algebra::constant(*fixed, types[i]));
    } else {
      list.push_back(is_bound(term) ? value(term) : algebra::constant(Null{}, types[i]));
    }
  }
  return list;
}

algebra::Relation Matching::select(algebra::Exprs outputs) const {
  algebra::Select select = select_;
  select.outputs = std::move(outputs);
  return algebra::relation(std::move(select));
}

}  // namespace credence::catalog
