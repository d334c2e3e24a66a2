// The one way to fold over the solutions of components. Some literals fall into factors that share no
// component, so the solutions are the product of each factor's outcomes. Counting solutions, finding the
// greatest sum and listing the values of a sum all add up something over one factor's outcomes, and multiply
// across factors. They differ only in the semiring (Aji and McEliece, "The Generalized Distributive Law",
// 2000).
//
// Take two keys, with the rivals x, y and u, v. The factors are {x, y} and {u, v}, with two outcomes each. If
// the rivals weigh 1, 5, 2 and 6, the count is 2 * 2, the greatest sum is max(1, 5) + max(2, 6), and the
// values are {1, 5} + {2, 6}.

#pragma once

#include <functional>
#include <optional>

#include "repair/sat/decider.h"

namespace credence::repair {

// The positions of the literals that hold, in ascending order.
using Outcome = std::span<const Index>;

// For a fold whose state is kept by a function.
struct EachOutcome {
  std::function<void(Outcome)> add;
};

class Factors {
 public:
  Factors(Decider& decider, std::vector<Literal> literals);

  [[nodiscard]] std::span<const Literal> literals() const { return literals_; }
  // The positions of each factor's literals.
  [[nodiscard]] const Lists<Index>& sets() const { return sets_; }
  [[nodiscard]] std::vector<Literal> literals_in(Index set) const;
  // Whether the factor has so few outcomes that they are kept in a table.
  [[nodiscard]] bool is_tabulated(Index set) const { return combinations_[set] > 0; }
  // Whether its literals are rows of one block of which each solution keeps exactly one row.
  [[nodiscard]] bool is_one_block(Index set) const;

  // Gives each outcome to `semiring.add`, perhaps more than once. `steps` is the most outcomes to find by
  // search. Returns false if they do not suffice, and then nothing is proved of the outcomes that were not
  // given.
  template <class Semiring>
  bool fold(Index set, Semiring& semiring, std::size_t steps = 0) {
    if (!is_tabulated(set)) return enumerate(set, steps, [&](Outcome outcome) { semiring.add(outcome); });
    add_from_words(set, combinations_[set], [&](Outcome outcome) { semiring.add(outcome); });
    return true;
  }

  // The first `most` distinct outcomes, as the truth of each of the factor's literals, in an order that is
  // the same on every run. Empty unless the steps find them all, or find `most` of them.
  std::vector<Presence> list(Index set, std::size_t most, std::size_t steps);
  // Nothing if the steps do not suffice.
  std::optional<std::size_t> count(Index set, std::size_t steps);

 private:
  void tabulate(Index set);
  bool enumerate(Index set, std::size_t steps, const std::function<void(Outcome)>& add);
  bool search(Index set, std::size_t steps, const std::function<void(Outcome)>& add);

  template <class Add>
  void add_from_words(Index set, std::size_t combinations, const Add& add) {
    for (std::size_t combination = 0; combination < combinations; ++combination) {
      outcome_.clear();
      for (const Index at : sets_[set]) {
        if (((words_[at] >> combination) & 1U) != 0) outcome_.push_back(at);
      }
      add(outcome_);
    }
  }

  Decider* decider_;
  std::vector<Literal> literals_;
  Lists<Index> sets_;
  std::vector<std::uint8_t> combinations_;  // For each factor: their number if it is at most 64, or else 0.
  std::vector<std::uint64_t> words_;        // For each literal: the combinations in which it holds.
  std::vector<Index> outcome_;
};

}  // namespace credence::repair
