// Finds a solution on which a weighted sum of literals is greatest.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "credence/error.h"
#include "repair/enumerate/factors.h"
#include "repair/sat/decider.h"

namespace credence::repair {

struct Optimum {
  Exact value;
  Presence truth;  // Of each literal, in a solution that has this value.
};

// What a search within a budget has shown.
struct Ceiling {
  Exact value;     // No solution has more.
  Presence truth;  // As in `Optimum`, if a solution was found that reaches the value.
  bool is_reached = false;
  std::optional<Error> stop;  // The limit of time or memory that ended the search, if one did.
};

class Elimination;

// Some literals, prepared once for any number of weightings.
class Objective {
 public:
  Objective(Decider& decider, std::vector<Literal> literals);
  ~Objective();
  Objective(const Objective&) = delete;
  Objective& operator=(const Objective&) = delete;

  [[nodiscard]] std::span<const Literal> literals() const { return factors_.literals(); }
  // `weights` has one for each literal.
  Optimum greatest(std::span<const Exact> weights);
  // The same, with at most so many questions to the solver.
  Ceiling greatest_within(std::span<const Exact> weights, std::size_t questions);
  // False if it rests on a large tangle of conflicts or on a long sum, so that an optimum may be out of
  // reach.
  [[nodiscard]] bool is_easy() const;

  // The positions of the literals, in sets that share no component and so reach their best independently.
  [[nodiscard]] const Lists<Index>& sets() const { return factors_.sets(); }
  // The same for one set, whose part of `truth` it fills in.
  Exact greatest_in(Index set, std::span<const Exact> weights, Presence& truth);
  // The same within the budget's steps. If they run out, it returns a value that no solution exceeds, and
  // clears `is_reached`.
  Exact ceiling_in(Index set, std::span<const Exact> weights, Presence& truth, bool& is_reached);
  [[nodiscard]] bool folds(Index set) const;
  // Folds over the outcomes of one set, if they are few. Returns whether they are.
  template <class Semiring>
  bool fold(Index set, Semiring& semiring) {
    return folds(set) && factors_.fold(set, semiring);
  }
  // The distinct values that solutions give to the set's literals. Empty if they cannot be listed cheaply.
  std::vector<Presence> outcomes(Index set);

 private:
  Optimum by_reasoning(Index set, std::span<const Weighted> terms);
  std::optional<Optimum> by_cases(std::span<const Weighted> terms, Index block);
  Optimum by_maxsat(std::span<const Weighted> terms, std::span<const Index> components);

  Decider* decider_;
  Factors factors_;
  std::map<Index, std::unique_ptr<Elimination>> eliminations_;
  std::size_t questions_left_ = ~std::size_t{0};
  Exact lost_;  // What the solver has proved of the set at hand.
};

Optimum greatest(Decider& decider, std::span<const Weighted> terms);

std::vector<Literal> literals_of(std::span<const Weighted> terms);
// The weights of the terms that hold.
Exact total_of(std::span<const Weighted> terms, std::span<const std::uint8_t> truth);
// A weight that is worth more than all of these together.
Exact outweighing(std::span<const Exact> weights);

}  // namespace credence::repair
