#include "ground/sql/domain.h"

#include "types/value_text.h"

namespace credence::ground {
namespace {

void add_constants(const catalog::Conjunction& conjunction, std::vector<Value>& values) {
  const auto note = [&](const catalog::Term& term) {
    if (const auto* value = std::get_if<Value>(&term)) values.push_back(*value);
  };
  for (const catalog::Atom& atom : conjunction.atoms) std::ranges::for_each(atom.terms, note);
  for (const catalog::Test& test : conjunction.tests) {
    note(test.left);
    note(test.right);
    values.insert(values.end(), test.constants.begin(), test.constants.end());
  }
}

void push_if_of_type(const Value& value, types::Cells& cells) {
  if (std::holds_alternative<Null>(value) || types::type_of(value).kind != cells.type().kind) return;
  if (cells.type().kind != TypeKind::Decimal) {
    cells.push(value);
  } else if (const std::optional<Decimal> fitted =
                 types::fit_decimal(std::get<Decimal>(value), cells.type())) {
    cells.push(*fitted);
  }
}

}  // namespace

std::vector<Value> ActiveDomain::constants() const {
  std::vector<Value> values;
  for (const auto& [origin, implication] : workspace_->implications) {
    add_constants(implication->antecedent, values);
    for (const catalog::Conjunction& disjunct : implication->disjuncts) add_constants(disjunct, values);
  }
  return values;
}

types::Cells ActiveDomain::constants_of(const Type& type) const {
  types::Cells values(type);
  for (const Value& value : constants()) push_if_of_type(value, values);
  return values;
}

algebra::Relation ActiveDomain::of(const Type& type) {
  for (const auto& [known, values] : known_) {
    if (known == type) return values;
  }
  engine::Engine& engine = *workspace_->engine;
  types::Batch values(std::vector{type});
  values.columns[0] = constants_of(type);
  for (const auto& [id, table] : workspace_->tables) {
    for (std::size_t i = 0; i < table.types.size(); ++i) {
      if (table.types[i].kind != type.kind) continue;
      const types::Batch column = engine.fetch(algebra::distinct(algebra::project(table.instance, {&i, 1})));
      for (std::size_t row = 0; row < column.size; ++row)
        push_if_of_type(column.columns[0].value(row), values.columns[0]);
    }
  }
  values.size = values.columns[0].size();
  return known_.emplace_back(type, engine.keep(algebra::distinct(engine.upload(values)))).second;
}

}  // namespace credence::ground
