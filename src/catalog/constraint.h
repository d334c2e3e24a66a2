// A constraint after checking: its shorthand spelled out, its names resolved and its variables typed.

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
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
  IsNotNull,
  Sql  // The test is its `condition`.
};

struct Test {
  Comparison comparison = Comparison::Equal;
  Term left;
  Term right;  // Null for `is null` and `is not null`.
  // Holds where it is true. It has `algebra::slot(v)` for the variable v.
  algebra::Expr condition;
  std::vector<Value> constants;  // Those that are written in the condition.
};

struct Conjunction {
  std::vector<Atom> atoms;
  std::vector<Test> tests;
  bool adds_rows = true;  // Of a disjunct. Under `on delete cascade` it adds nothing to the bound.
};

// The left side of a key or dependency, which sorts the rows of a table into blocks. Its expressions have
// `algebra::slot(c)` for the column c.
struct BlockKey {
  algebra::Exprs parts;
  std::vector<Type> types;  // Of the parts.
  algebra::Expr where;      // Null if there is none.
  bool nulls_distinct = true;

  // The parts as columns, if they are plain ones and there is no `where`.
  [[nodiscard]] std::optional<std::vector<std::size_t>> plain_columns() const;
  // The columns that the parts and the `where` read.
  [[nodiscard]] std::set<std::size_t> reads() const;
  [[nodiscard]] algebra::Exprs values(std::span<const algebra::Expr> row) const;
  // The conditions under which the row is in a block at all.
  [[nodiscard]] algebra::Exprs applies(std::span<const algebra::Expr> row) const;
};

// A key whose parts and period are plain columns.
struct PeriodKey {
  std::vector<std::size_t> columns;
  bool nulls_distinct = true;
  std::size_t start = 0;
  std::size_t end = 0;
};

// A constraint with its consequent multiplied out. A shorthand stands for several of these.
struct Implication {
  // The universal variables come first. An existential variable belongs to one disjunct.
  std::vector<Variable> variables;
  std::size_t universals = 0;
  Conjunction antecedent;
  std::vector<Conjunction> disjuncts;
  // Set if the antecedent says, through SQL conditions, just that two rows are in one block of this key.
  std::shared_ptr<const BlockKey> block_key;
  // Set if it says just that different rows with one such key do not overlap.
  std::optional<PeriodKey> period_key;

  [[nodiscard]] bool is_existential(const Term& term) const;
  // Whether none of the disjunct's existential variables is joined or tested.
  [[nodiscard]] bool leaves_open(const Conjunction& disjunct) const;
  // Whether the disjunct adds to the bound, with nulls for its existential variables.
  [[nodiscard]] bool can_insert(const Conjunction& disjunct) const {
    return disjunct.adds_rows && leaves_open(disjunct);
  }
  [[nodiscard]] bool has_sql() const;
  // The universal variables that the disjuncts with atoms depend on.
  [[nodiscard]] std::vector<VariableId> frontier() const;
};

// Every occurrence of a variable, in atoms and then in tests.
std::vector<VariableId> variables_in(const Conjunction& conjunction);

// The same for the antecedent and then each disjunct.
std::vector<VariableId> variables_in(const Implication& implication);
// The atom's columns that hold a constant, or a variable of the antecedent that the implication uses again.
std::vector<std::size_t> involved_columns(const Implication& implication, const Atom& atom);

}  // namespace credence::catalog
