#pragma once

#include "ground/workspace.h"
#include "repair/problem.h"

namespace credence::ground {

// Turns one or more implications into instances over the rows that a minimal change may touch.
class Grounder {
 public:
  virtual ~Grounder() = default;

  // Grows whenever `touch` could find more than it did.
  [[nodiscard]] virtual std::size_t progress() const = 0;
  // Marks as deletable or insertable every row of an instance that the marked rows could violate.
  virtual void touch() = 0;
  // Once nothing more is to be marked, and the marked rows are numbered.
  virtual void emit(repair::Problem& problem) = 0;
};

}  // namespace credence::ground
