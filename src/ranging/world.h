// One solution, with an order of all tied rows. A component gets its part of it when something first reads
// it. So going through the worlds of a term takes only the choices that bear on it, and only where they do.

#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <exception>
#include <functional>
#include <map>

#include "ranging/choices.h"

namespace credence::ranging {

// Ends an evaluation for which the effort does not suffice.
struct TooManyWorlds : std::exception {};

// What a search would like of the solution.
class Pull {
 public:
  // A survey finds all that a term depends on, also where it has no weight to give.
  enum class Purpose : std::uint8_t { Search, Survey };

  explicit Pull(const Choices& choices, Purpose purpose = Purpose::Search)
      : choices_(&choices), purpose_(purpose) {}

  // A positive weight asks for more, or for true.
  void on(const Operand& value, double weight);
  void on(Literal literal, double weight);
  // A positive weight asks that the row come late among those it ties with.
  void on_tie(std::size_t ordering, std::size_t row, double weight) { ties_[{ordering, row}] += weight; }
  // The rows that it names come before all else. Its stand-ins get the weight.
  void require(Literal literal, double weight);

  // For terms that are neighbors in one order, and cheaper to push together. `spread` is called once by
  // `finish`, with the band of them all and their mean weight.
  using Spread = std::function<void(Pull&, Reach band, double weight)>;
  void on_band(const void* order, Reach band, double weight, Spread spread);
  void finish();
  // Takes so great a share of the components as the other would.
  void blend(const Pull& other, double share);

  // Whether a survey has yet to hear of all that this depends on.
  bool surveys(const void* part) { return purpose_ == Purpose::Survey && surveyed_.insert(part).second; }
  // Says that the weights no longer add up to the change in the value.
  void set_rough() { is_additive_ = false; }
  [[nodiscard]] bool is_additive() const { return is_additive_; }
  // For each component that it has met, how far apart it sets the solutions.
  [[nodiscard]] std::map<Index, double> strengths() const;

  [[nodiscard]] double of_tie(std::size_t ordering, std::size_t row) const;
  [[nodiscard]] std::vector<double> weights_in(Index component) const;
  // The one among its first solutions that has most of what is asked for.
  [[nodiscard]] Index best_of(Index component, Index solutions) const;
  [[nodiscard]] std::size_t steps() const { return steps_; }
  // Takes one. Without any left, further hints are lost.
  bool has_steps();

 private:
  [[nodiscard]] std::vector<double> gains_in(Index component, Index solutions) const;
  void spread(Literal literal, double weight, bool is_required);

  struct Band {
    const void* order = nullptr;
    Reach reach;
    double weight = 0;
    double count = 0;
    Spread spread;
  };

  const Choices* choices_;
  std::vector<Band> bands_;
  Purpose purpose_;
  bool is_additive_ = true;
  absl::flat_hash_set<const void*> surveyed_;
  absl::flat_hash_set<Index> surveyed_gates_;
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
