// An expression over varying cells, compiled so that it can be computed here. What this file does not know,
// it has the engine compute, value by value.

#pragma once

#include <deque>
#include <functional>
#include <map>

#include "engine/engine.h"
#include "ranging/range.h"

namespace credence::ranging {

struct Operation {
  enum class Kind : std::uint8_t {
    Constant,
    Cell,
    // These are null if an operand is.
    Add,
    Subtract,
    Multiply,
    Divide,
    Widen,     // It keeps the number.
    Monotone,  // In each operand, as `slopes` says.
    Abs,
    Compare,
    // These are not.
    IsNull,
    And,
    Or,
    Case,     // A condition, and the two results.
    Extreme,  // The greatest or the least of those that are not null.
    Other,
  };
  using Apply = std::function<Value(std::span<const Value>)>;

  static Operation is_null_test();
  static Operation comparing(algebra::Op op);
  static Operation monotone(const Type& type, std::vector<int> slopes, Apply apply);

  [[nodiscard]] bool is_strict() const { return kind >= Kind::Add && kind <= Kind::Compare; }
  [[nodiscard]] Value operator()(std::span<const Value> operands) const;

  Kind kind = Kind::Other;
  Type type;
  Apply apply;
  std::vector<const Operation*> args;
  std::vector<int> slopes;
  algebra::Op comparison = algebra::Op::Equal;
  Value constant;
  // Of a cell: the column with its value, and the one with the number of its term, if it can vary.
  std::size_t slot = 0;
  std::optional<std::size_t> term_slot;
};

class OperationCompiler {
 public:
  // The types are those of the slots.
  OperationCompiler(engine::Engine& engine, std::vector<Type> types)
      : engine_(&engine), types_(std::move(types)) {}

  // It lives as long as the compiler.
  const Operation& compile(const algebra::Expr& expr);

 private:
  const Operation& add(Operation operation);
  const Operation& constant(const Value& value, const Type& type);
  const Operation& negation(const Operation& condition);
  const Operation& comparison(algebra::Op op, const Operation& left, const Operation& right);
  const Operation& connective(algebra::Op op, const Operation& left, const Operation& right);
  const Operation& either(const Operation& condition, const Operation& then, const Operation& otherwise);
  const Operation& arithmetic(Operation::Kind kind, const Operation& left, const Operation& right);
  const Operation& conversion(const Operation& number, const Type& type);

  // These give null for what they do not know.
  const Operation* logic(const algebra::Expr& expr);
  const Operation* cast(const algebra::Expr& expr);
  const Operation* function(const algebra::Expr& expr);
  const Operation* numeric_function(const std::string& name, const algebra::Expr& expr);
  const Operation* native(const algebra::Expr& expr);
  const Operation& foreign(const algebra::Expr& expr);
  bool is_interval(const algebra::Expr& expr);

  engine::Engine* engine_;
  std::vector<Type> types_;
  std::deque<Operation> made_;
  std::vector<std::pair<algebra::Expr, const Operation*>> known_;
};

// Interval arithmetic: encloses the results for all operands within those.
Enclosure enclose(const Operation& operation, std::span<const Enclosure> operands);
// Whether the comparison holds of two values that are so ordered.
bool satisfies(algebra::Op comparison, std::weak_ordering order);

}  // namespace credence::ranging
