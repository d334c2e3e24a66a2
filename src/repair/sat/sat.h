// A thin layer over the SAT solver CaDiCaL.

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/budget.h"
#include "repair/problem/circuit.h"

namespace credence::repair {

// An incremental SAT solver with gates. Its literals are its own, and share only kTrue and kFalse with
// circuits.
class Sat {
 public:
  explicit Sat(const base::Budget& budget);
  ~Sat();
  Sat(const Sat&) = delete;
  Sat& operator=(const Sat&) = delete;

  Literal fresh() { return ++last_; }
  [[nodiscard]] Index variables() const { return static_cast<Index>(last_); }

  // Equal gates are made once.
  Literal all_of(std::vector<Literal> literals);
  Literal any_of(std::vector<Literal> literals);
  void require_any(std::span<const Literal> clause);
  void require_any(std::initializer_list<Literal> clause) {
    require_any(std::span(clause.begin(), clause.end()));
  }
  void require_at_most_one(std::span<const Literal> literals);

  // Has the solver try this value first.
  void prefer(Literal literal);
  bool solve(std::span<const Literal> assumptions = {});
  // In the model just found. Adding anything forgets the model.
  bool holds(Literal literal);
  // After a failure: whether this assumption had a part in it.
  bool failed(Literal assumption);

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
  Literal last_ = kTrue;
};

}  // namespace credence::repair
