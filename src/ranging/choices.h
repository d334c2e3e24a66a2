// The components of the space, as the things that a solution chooses. Two kinds are added to those of the
// conflicts.
//
// A draw picks the next of some tied rows, and is as free as any conflict.
//
// A stand-in names the value of a term that no small formula gives, such as whether a long sum is above 100.
// The solver takes it for free, and so sees every solution and perhaps more. What it proves impossible is so;
// what it finds possible proves nothing. Only on one whole solution does a stand-in get its true value.

#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>

#include <array>
#include <deque>

#include "ranging/effort.h"
#include "ranging/term.h"
#include "repair/sat/decider.h"

namespace credence::ranging {

// Its solution is one digit of the position of the term's value. Where the guard fails, or the value is not
// listed, that position is 0.
struct StandIn {
  const Term* term = nullptr;
  Literal guard = kTrue;
  const std::vector<Value>* values = nullptr;  // Ascending.
  std::size_t stride = 1;
  bool is_condition = false;  // Then just its second variable is in use, and says that the term is true.
};

class Choices {
 public:
  static constexpr Index kMostListed = 64;

  Choices(repair::Decider& decider, Effort& effort) : decider_(&decider), effort_(&effort) {}

  [[nodiscard]] const repair::Space& space() const { return decider_->space(); }
  [[nodiscard]] const repair::Circuit& circuit() const { return decider_->circuit(); }

  struct Known {
    Index solutions = 0;
    bool is_all = true;
  };
  // A component that is not listed is searched, as far as the effort goes.
  Known known_of(Index component);
  [[nodiscard]] bool is_present(repair::Variable variable, Index component, Index solution) const;
  // For a component that has more solutions than are known: adds one that has much of the weight of its rows.
  void add_greedy_solution(Index component, std::span<const double> weights);
  // That the component has this solution.
  Literal literal_for(Index component, Index solution);

  // The component with so many solutions that is known by these numbers.
  Index draw(const std::array<std::size_t, 3>& name, Index solutions);

  // For each value, the literal that the term has it. At most the square of `kMostListed`.
  std::vector<Literal> add_stand_in(const Term& term, Literal guard, std::vector<Value> values);
  Literal add_stand_in(const Term& condition, Literal guard);
  // Null for any other component.
  [[nodiscard]] const StandIn* stand_in(Index component) const;
  // Whether it rests on no stand-in.
  bool is_real(Literal literal);

 private:
  struct Found {
    std::vector<repair::Presence> solutions;
    bool is_all = false;
  };

  Found search(Index id);
  repair::Component add_digit(const StandIn& digit, std::size_t size);

  repair::Decider* decider_;
  Effort* effort_;
  absl::node_hash_map<Index, Found> found_;
  absl::flat_hash_map<std::pair<Index, Index>, Literal> literals_;
  absl::flat_hash_map<std::pair<std::array<std::size_t, 3>, Index>, Index> draws_;
  absl::node_hash_map<Index, StandIn> stand_ins_;
  std::deque<std::vector<Value>> values_{{false, true}};
  std::vector<bool> is_real_;  // For the gates so far.
};

}  // namespace credence::ranging
