// Takes the call of an aggregate or window function apart, and puts it together again.
#pragma once

#include <functional>

#include "algebra/algebra.h"

namespace credence::algebra {

struct Call {
  explicit Call(const Expr& expr);

  [[nodiscard]] Expr expr() const;
  [[nodiscard]] bool is_aggregate() const;
  // The partition, and then the sort keys.
  [[nodiscard]] Exprs keys() const;

  Function function;
  Exprs arguments;
  Expr filter;  // May be null.
  Exprs partition;
  std::vector<SortKey> order;
};

Expr over(const std::string& name, Exprs arguments, Exprs partition, std::vector<SortKey> order,
          const Frame& frame = {});
// Numbers the rows from 1 in that order, with one number for those that tie.
Expr class_number(std::vector<SortKey> order);

// Whether the node itself is a call that has no value for some arguments, as a division has none for zero.
bool is_partial(const Expr& node);

// The condition under which the expression divides by zero, or null if it cannot. `is_safe` names the
// divisions that need no test.
Expr divides_by_zero(const Expr& expr, const std::function<bool(const Expr&)>& is_safe);

// The construct that a call was written as, or else that of its select.
const Construct& construct_of(const Function& function, const Construct& otherwise);
const Construct& construct_of(const Function& function, Construct&& otherwise) = delete;

// With null in place of an error wherever a divisor is zero.
Expr with_lenient_division(const Expr& expr);

// A comparison that has an operand under `Op::Align`, in terms that an engine knows.
Expr spelled_out(const Expr& comparison);

}  // namespace credence::algebra
