// A constraint after checking: its shorthand spelled out, its names resolved and its variables typed.

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "algebra/algebra.h"
#include "credence/value.h"

namespace credence::catalog {

using PeerId = std::size_t;
using algebra::TableId;
using ConstraintId = std::size_t;  // Unique in the whole system.
using VariableId = std::size_t;

struct Variable {
  std::string name;
  Type type;
  bool relevant = false;  // A relevant variable never takes null.
};

using Term = std::variant<VariableId, Value>;

struct Atom {
  TableId table = 0;
  std::vector<Term> terms;  // One for each column.
};

enum class Comparison : std::uint8_t {
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  IsNull,
  IsNotNull
};

struct Test {
  Comparison comparison = Comparison::Equal;
  Term left;
  Term right;  // Null for `is null` and `is not null`.
};

struct Conjunction {
  std::vector<Atom> atoms;
  std::vector<Test> tests;
};

// A constraint with its consequent multiplied out. A shorthand stands for several of these.
struct Implication {
  // The universal variables come first. An existential variable belongs to one disjunct.
  std::vector<Variable> variables;
  std::size_t universals = 0;
  Conjunction antecedent;
  std::vector<Conjunction> disjuncts;

  [[nodiscard]] bool is_existential(const Term& term) const;
  // Whether nulls can stand in for the disjunct's existential variables: none is joined or tested.
  [[nodiscard]] bool can_insert(const Conjunction& disjunct) const;
  // The universal variables that the disjuncts with atoms depend on.
  [[nodiscard]] std::vector<VariableId> frontier() const;
};

// Every occurrence of a variable, in atoms and then in tests.
std::vector<VariableId> variables_in(const Conjunction& conjunction);

}  // namespace credence::catalog
