#include "catalog/constraint.h"

#include <algorithm>
#include <set>

#include "algebra/transform.h"

namespace credence::catalog {

std::vector<VariableId> variables_in(const Conjunction& conjunction) {
  std::vector<VariableId> found;
  const auto note = [&](const Term& term) {
    if (const auto* variable = std::get_if<VariableId>(&term)) found.push_back(*variable);
  };
  for (const Atom& atom : conjunction.atoms) std::ranges::for_each(atom.terms, note);
  for (const Test& test : conjunction.tests) {
    note(test.left);
    note(test.right);
    if (test.condition) std::ranges::copy(algebra::slots_in(test.condition), std::back_inserter(found));
  }
  return found;
}

bool Implication::is_existential(const Term& term) const {
  const auto* variable = std::get_if<VariableId>(&term);
  return variable != nullptr && *variable >= universals;
}

bool Implication::leaves_open(const Conjunction& disjunct) const {
  // An existential variable occurs in some atom, so any test of it is a second occurrence.
  std::set<VariableId> seen;
  return std::ranges::all_of(variables_in(disjunct), [&](VariableId variable) {
    return variable < universals || seen.insert(variable).second;
  });
}

std::vector<VariableId> Implication::frontier() const {
  std::set<VariableId> used;
  for (const Conjunction& disjunct : disjuncts) {
    if (disjunct.atoms.empty()) continue;
    for (const VariableId variable : variables_in(disjunct)) {
      if (variable < universals) used.insert(variable);
    }
  }
  return {used.begin(), used.end()};
}

bool Implication::has_sql() const {
  const auto has = [](const Conjunction& each) {
    return std::ranges::count(each.tests, Comparison::Sql, &Test::comparison) > 0;
  };
  return has(antecedent) || std::ranges::any_of(disjuncts, has);
}

std::vector<VariableId> variables_in(const Implication& implication) {
  std::vector<VariableId> used = variables_in(implication.antecedent);
  for (const Conjunction& disjunct : implication.disjuncts)
    std::ranges::copy(variables_in(disjunct), std::back_inserter(used));
  return used;
}

std::vector<std::size_t> involved_columns(const Implication& implication, const Atom& atom) {
  std::vector<std::size_t> uses(implication.variables.size());
  for (const VariableId variable : variables_in(implication)) ++uses[variable];
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < atom.terms.size(); ++i) {
    const auto* variable = std::get_if<VariableId>(&atom.terms[i]);
    if (variable == nullptr || (*variable < implication.universals && uses[*variable] > 1))
      columns.push_back(i);
  }
  return columns;
}

std::optional<std::vector<std::size_t>> BlockKey::plain_columns() const {
  std::vector<std::size_t> columns;
  for (const algebra::Expr& part : parts) {
    if (part->op == algebra::Op::Column) columns.push_back(std::get<algebra::ColumnRef>(part->payload).index);
  }
  return !where && columns.size() == parts.size() ? std::optional(columns) : std::nullopt;
}

std::set<std::size_t> BlockKey::reads() const {
  algebra::Exprs all = parts;
  if (where) all.push_back(where);
  return algebra::slots_in(algebra::call(algebra::Op::And, std::move(all)));
}

// An expression is not evaluated on a row that the `where` keeps from it, since it could fail there.
algebra::Exprs BlockKey::values(std::span<const algebra::Expr> row) const {
  algebra::Exprs list;
  for (const algebra::Expr& part : parts)
    list.push_back(algebra::fill_slots(
        where && part->op != algebra::Op::Column ? algebra::call(algebra::Op::Case, {where, part}) : part,
        row));
  return list;
}

algebra::Exprs BlockKey::applies(std::span<const algebra::Expr> row) const {
  algebra::Exprs conditions;
  if (where) conditions.push_back(algebra::call(algebra::Op::IsTrue, {algebra::fill_slots(where, row)}));
  for (const algebra::Expr& value : nulls_distinct ? values(row) : algebra::Exprs())
    conditions.push_back(algebra::call(algebra::Op::IsNotNull, {value}));
  return conditions;
}

}  // namespace credence::catalog
