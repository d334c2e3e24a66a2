// A term is the value of a cell as a function of the solution, such as a weighted sum of disputed rows or the
// ratio of two. It means something only in the solutions that have the cell's row. Every term can be
// evaluated on one solution, which alone makes small cases exact. What it knows beyond that goes into its
// bounds.

#pragma once

#include <span>
#include <vector>

#include "ranging/range.h"
#include "repair/problem/circuit.h"

namespace credence::ranging {

using repair::Index;
using repair::kFalse;
using repair::kTrue;
using repair::Literal;

class Pull;
class Ranger;
class Term;
class World;
struct Linear;
struct Totals;

// A constant, or else a term.
struct Operand {
  Operand() = default;
  Operand(Value value) : constant(std::move(value)) {}
  explicit Operand(const Term* varying) : term(varying) {}

  [[nodiscard]] bool varies() const { return term != nullptr; }
  bool operator==(const Operand&) const = default;

  Value constant;
  const Term* term = nullptr;
};

// A value in the solutions that make the literal true: an alternative of a choice, or a member of an
// aggregate.
struct Guarded {
  Literal literal = kTrue;
  Operand value;
};

class Term {
 public:
  explicit Term(const Type& type) : type_(type) {}
  virtual ~Term() = default;
  Term(const Term&) = delete;
  Term& operator=(const Term&) = delete;

  [[nodiscard]] const Type& type() const { return type_; }
  // By which the engine knows it. From 1.
  [[nodiscard]] std::int64_t number() const { return number_; }

  virtual Value evaluate(World& world) const = 0;
  // Over the solutions that make `given` true, which implies that the row is there.
  virtual Range bounds(Ranger& ranger, Literal given) const = 0;
  // Says what would raise the value, or with a negative weight lower it. It is only a hint.
  virtual void push(Pull& pull, double weight) const = 0;

  // Null unless it is linear in sums of disputed rows. Then `value_at` gives its value from those sums.
  [[nodiscard]] virtual const Linear* linear() const { return nullptr; }
  [[nodiscard]] virtual Value value_at(const Totals& /*totals*/) const { return {}; }
  // Of a choice. No two hold together, and one holds wherever the row is.
  [[nodiscard]] virtual std::span<const Guarded> alternatives() const { return {}; }
  // Of a condition: what its being true, or else not, says of the other term.
  virtual void narrow(const Term& /*other*/, bool /*holds*/, Enclosure& /*values*/) const {}
  // What its being at most that says of the other term.
  virtual void narrow_up_to(const Term& /*other*/, const Value& /*most*/, Enclosure& /*values*/) const {}

 private:
  friend class Ranger;

  Type type_;
  std::int64_t number_ = 0;
};

}  // namespace credence::ranging
