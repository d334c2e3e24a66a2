#include "model/matching.h"

namespace credence::model {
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

Expr Matching::value(const Term& term) const {
  const auto* variable = std::get_if<VariableId>(&term);
  return variable != nullptr ? bindings_[*variable] : constant(std::get<Value>(term));
}

Expr Matching::agrees(const Expr& column, const Term& term) const {
  if (is_null(term)) return call(Op::IsNull, {column});
  return call(may_be_null(term) ? Op::Same : Op::Equal, {column, value(term)});
}

Range Matching::match(const Atom& atom, Relation rows) {
  Range range = select_.add(std::move(rows));
  for (std::size_t i = 0; i < atom.terms.size(); ++i) {
    const Term& term = atom.terms[i];
    if (is_bound(term)) {
      require(agrees(range[i], term));
      continue;
    }
    bindings_[std::get<VariableId>(term)] = range[i];
    if (!may_be_null(term)) require(call(Op::IsNotNull, {range[i]}));
  }
  return range;
}

std::vector<Range> Matching::match(const Conjunction& conjunction, std::span<const Relation> rows) {
  std::vector<Range> ranges;
  ranges.reserve(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) ranges.push_back(match(conjunction.atoms[i], rows[i]));
  for (const Test& test : conjunction.tests) require(test);
  return ranges;
}

void Matching::require(const Test& test) { require(holds(test)); }

Range Matching::bind(std::span<const VariableId> variables, Relation rows) {
  Range range = select_.add(std::move(rows));
  for (std::size_t i = 0; i < variables.size(); ++i) bindings_[variables[i]] = range[i];
  return range;
}

void Matching::exclude(const Atom& atom, Relation rows) {
  // Constants filter the rows before the join, which then has only equalities and stays a hash join.
  Select fitting;
  const Range inner = fitting.add(std::move(rows));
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
  exclude(shared, relation(std::move(fitting)));
}

void Matching::exclude(std::span<const VariableId> variables, Relation rows) {
  const Range range(std::move(rows));
  Exprs on;
  for (std::size_t i = 0; i < variables.size(); ++i) on.push_back(agrees(range[i], variables[i]));
  select_.attach(Join::Anti, range, std::move(on));
}

Expr Matching::holds(const Test& test) const {
  const Expr left = value(test.left);
  const auto compare = [&](Op op) { return call(op, {left, value(test.right)}); };
  const bool nullable = may_be_null(test.left) || may_be_null(test.right);
  switch (test.comparison) {
    case Comparison::Equal: return compare(nullable ? Op::Same : Op::Equal);
    case Comparison::NotEqual: return nullable ? call(Op::Not, {compare(Op::Same)}) : compare(Op::NotEqual);
    case Comparison::Less: return compare(Op::Less);
    case Comparison::LessEqual: return compare(Op::LessEqual);
    case Comparison::Greater: return compare(Op::Greater);
    case Comparison::GreaterEqual: return compare(Op::GreaterEqual);
    case Comparison::IsNull: return call(Op::IsNull, {left});
    case Comparison::IsNotNull: break;
  }
  return call(Op::IsNotNull, {left});
}

Exprs Matching::values(std::span<const VariableId> variables) const {
  Exprs list;
  for (const VariableId variable : variables) list.push_back(bindings_[variable]);
  return list;
}

Exprs Matching::row(const Atom& atom, std::span<const Type> types) const {
  Exprs list;
  for (std::size_t i = 0; i < atom.terms.size(); ++i) {
    const Term& term = atom.terms[i];
    if (const auto* fixed = std::get_if<Value>(&term)) {
      list.push_back(constant(*fixed, types[i]));
    } else {
      list.push_back(is_bound(term) ? value(term) : constant(Null{}, types[i]));
    }
  }
  return list;
}

Relation Matching::select(Exprs outputs) const {
  Select select = select_;
  select.outputs = std::move(outputs);
  return relation(std::move(select));
}

}  // namespace credence::model
