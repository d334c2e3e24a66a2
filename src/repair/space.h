#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/budget.h"
#include "repair/problem/circuit.h"
#include "repair/problem/problem.h"
#include "repair/sat/denial.h"

namespace credence::repair {

// Each shortcut can be switched off, so that tests can hold it against the general method.
struct Shortcuts {
  bool list_small_components = true;
  bool reason_on_denials = true;
};

// A component whose solutions are found by a solver, when needed.
struct Searched {
  explicit Searched(Problem component) : problem(std::move(component)) {}

  Problem problem;
  bool only_denies = problem.only_denies();
  std::optional<DenialReasoner> denial;
  std::size_t samples = 0;
};

struct Component {
  Variable first = 0;
  Index size = 0;
  Index solutions = 0;                 // If they are listed.
  std::unique_ptr<Searched> searched;  // If not.
};

// The solutions of a peer, as a product of independent components over the disputed rows.
class Space {
 public:
  explicit Space(const base::Budget& budget, Shortcuts shortcuts = {})
      : budget_(&budget), shortcuts_(shortcuts) {}

  // Takes in a problem that shares no row with earlier ones. Returns for each of its rows the literal
  // "is present", which is constant where that is settled; or nothing if the problem has no solution.
  std::optional<std::vector<Literal>> add(Problem problem);

  // A new component with that many solutions. Each makes exactly one of the returned literals true.
  std::vector<Literal> add_choice(Index assignments);
  // The gates that rows have as their literals. A circuit over this space starts as a copy of it.
  Circuit& circuit() { return circuit_; }

  [[nodiscard]] const base::Budget& budget() const { return *budget_; }
  [[nodiscard]] Index variables() const { return static_cast<Index>(presence_.size()); }
  [[nodiscard]] Index component_of(Variable variable) const { return component_of_[variable]; }
  [[nodiscard]] const Component& component(Index id) const { return components_[id]; }

  // Bit i tells whether the row is in solution i of its component: listed, or one of the last 64 found.
  [[nodiscard]] std::uint64_t presence(Variable variable) const { return presence_[variable]; }
  // Whether a solution known so far makes the literal true.
  [[nodiscard]] bool was_seen(Literal literal) const;
  void record(Index component, const Presence& solution);

 private:
  static constexpr std::uint8_t kSeenPresent = 1;
  static constexpr std::uint8_t kSeenAbsent = 2;

  void add_listed(Index solutions, std::span<const std::uint64_t> presence);
  void add_searched(const Problem& component);
  [[nodiscard]] Literal literal_in(const Component& component, Row row) const;

  const base::Budget* budget_;
  Shortcuts shortcuts_;
  Circuit circuit_;
  std::vector<Component> components_;
  std::vector<Index> component_of_;
  std::vector<std::uint64_t> presence_;
  std::vector<std::uint8_t> seen_;
};

}  // namespace credence::repair
