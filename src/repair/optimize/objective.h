// Finds a solution on which a weighted sum of literals is greatest.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "credence/error.h"
#include "repair/sat/decider.h"

namespace credence::repair {

struct Optimum {
  Exact value;
  Presence truth;  // Of each literal, in a solution that has this value.
};

// A limit has stopped the search. No solution has more than `ceiling`.
struct Unfinished : Error {
  Unfinished(const Error& stop, Exact proved) : Error(stop), ceiling(std::move(proved)) {}
  Exact ceiling;
};

class Elimination;

// Some literals, prepared once for any number of weightings.
class Objective {
 public:
  Objective(Decider& decider, std::vector<Literal> literals);
  ~Objective();
  Objective(const Objective&) = delete;
  Objective& operator=(const Objective&) = delete;

  [[nodiscard]] std::span<const Literal> literals() const { return literals_; }
  // `weights` has one for each literal. It gives up after so many questions to the solver.
  Optimum greatest(std::span<const Exact> weights, std::size_t most_questions = ~std::size_t{0});
  // False if it rests on a large tangle of conflicts or on a long sum, so that an optimum may be out of
  // reach.
  [[nodiscard]] bool is_easy() const;

  // The positions of the literals, in sets that share no component and so reach their best independently.
  [[nodiscard]] const Lists<Index>& sets() const { return sets_; }
  // The same for one set, whose part of `truth` it fills in.
  Exact greatest_in(Index set, std::span<const Exact> weights, Presence& truth);
  // The distinct values that solutions give to the set's literals. Empty if they cannot be listed cheaply.
  std::vector<Presence> outcomes(Index set);

 private:
  [[nodiscard]] std::vector<Literal> literals_in(Index set) const;
  void tabulate(Index set);
  Exact by_table(Index set, std::span<const Exact> weights, Presence& truth) const;
  Optimum by_reasoning(Index set, std::span<const Weighted> terms);
  std::optional<Optimum> by_cases(std::span<const Weighted> terms, Index block);
  Optimum by_maxsat(std::span<const Weighted> terms, std::span<const Index> components);

  Decider* decider_;
  std::vector<Literal> literals_;
  Lists<Index> sets_;
  // For a set with at most 64 combinations: their number, and for each literal those in which it holds.
  std::vector<std::uint8_t> combinations_;
  std::vector<std::uint64_t> holds_;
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
