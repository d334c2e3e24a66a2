#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "repair/problem/problem.h"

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

using Grounders = std::vector<std::unique_ptr<Grounder>>;

// Marks rows until no grounder finds more. They are then the set T of repair/untouched.cpp, where the
// argument is given, or a larger set that is closed, which will do as well.
void touch_until_closed(const Grounders& grounders, const std::function<void()>& touch_everything);

// Throws if the problem cannot take that many rows more.
void check_room(const repair::Problem& problem, std::size_t rows);

}  // namespace credence::ground
