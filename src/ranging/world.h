// One solution, with an order of all tied rows. A component gets its part of it when something first reads
// it. So going through the worlds of a term takes only the choices that bear on it, and only where they do.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <exception>

#include "ranging/choices.h"

namespace credence::ranging {

// Ends an evaluation for which the effort does not suffice.
struct TooManyWorlds : std::exception {};

// What a search would like of the solution.
class Pull {
 public:
  explicit Pull(const Choices& choices) : choices_(&choices) {}

  // A positive weight asks for more, or for true.
  void on(const Operand& value, double weight);
  void on(Literal literal, double weight);
  // A positive weight asks that the row come late among those it ties with.
  void on_tie(std::size_t ordering, std::size_t row, double weight) { ties_[{ordering, row}] += weight; }
  // The rows that it names come before all else. Its stand-ins get the weight.
  void require(Literal literal, double weight);

  [[nodiscard]] double of_tie(std::size_t ordering, std::size_t row) const;
  // The one among its first solutions that has most of what is asked for.
  [[nodiscard]] Index best_of(Index component, Index solutions) const;
  [[nodiscard]] std::size_t steps() const { return steps_; }
  // Takes one. Without any left, further hints are lost.
  bool has_steps();

 private:
  void spread(Literal literal, double weight, bool is_required);

  const Choices* choices_;
  absl::flat_hash_map<repair::Variable, double> variables_;
  absl::flat_hash_map<std::pair<std::size_t, std::size_t>, double> ties_;
  std::size_t steps_ = 0;
};

class World {
 public:
  // The first of all that matter to an evaluation. It throws `TooManyWorlds` if they are more than `most`.
  World(Choices& choices, std::size_t most) : choices_(&choices), most_(most) {}
  // One that follows the pull.
  World(Choices& choices, const Pull& pull) : choices_(&choices), pull_(&pull) {}

  bool holds(Literal literal);
  Value value(const Operand& operand);
  // Moves the row that comes next to the front. The rows tie, and have been ascending before the first of
  // these draws.
  void draw(std::size_t ordering, std::span<Index> tied, std::size_t drawn);

  // Moves on to the next world that the same evaluation can tell from the earlier ones. Returns false at the
  // end.
  bool advance();
  // True of just the solutions that choose as this one has so far.
  [[nodiscard]] std::vector<Literal> literals() const;
  [[nodiscard]] std::size_t steps() const { return steps_; }

  // What several terms would each compute.
  template <class Make>
  const std::vector<Value>& shared(const void* owner, Make make) {
    if (!shared_.contains(owner)) shared_.emplace(owner, make());
    return shared_.at(owner);
  }

 private:
  struct Pick {
    Index component = 0;
    Index solution = 0;
    Index solutions = 0;
  };

  Index solution_of(Index component);
  Index choose(Index component);
  Index value_of(const StandIn& digit, Index component);

  Choices* choices_;
  const Pull* pull_ = nullptr;
  std::size_t most_ = 0;
  std::vector<Pick> picks_;
  std::size_t product_ = 1;
  std::size_t steps_ = 0;
  absl::flat_hash_map<Index, Index> solutions_;
  absl::flat_hash_map<Index, bool> gates_;
  absl::flat_hash_map<const Term*, Value> values_;
  absl::node_hash_map<const void*, std::vector<Value>> shared_;
};

}  // namespace credence::ranging
