// All the solutions of a peer, as a product of independent components over the disputed rows.
//
// Under a key on the first column, the rows (1, a), (1, b) and (2, c) give one component with two variables,
// for the two rivals. It has two solutions. The row (2, c) is settled, and gets the literal "true".

#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "base/budget.h"
#include "base/shortcut.h"
#include "repair/problem/circuit.h"
#include "repair/problem/problem.h"
#include "repair/sat/denial.h"
#include "repair/sat/reference_graph.h"

namespace credence::repair {

// A component whose solutions are found by a solver, when needed.
struct Searched {
  explicit Searched(Problem component) : problem(std::move(component)) {}

  // Whether it is one block in which each side is one row, so that each solution keeps exactly one row.
  [[nodiscard]] bool keeps_one_row() const {
    return only_denies && problem.costs.empty() && problem.constraints.size() == 1 &&
           problem.constraints.front().is_block() && problem.lists.size() == problem.rows();
  }

  Problem problem;
  bool only_denies = problem.only_denies();
  std::optional<DenialReasoner> denial;
  std::unique_ptr<const ReferenceGraph> references;  // Null if it has another form.
};

struct Component {
  Variable first = 0;
  Index size = 0;
  Index solutions = 0;                 // If they are listed.
  const Searched* searched = nullptr;  // If not.
};

// What is known of the solutions, for each variable.
struct KnownSolutions {
  // Bit i tells whether the row is in solution i of its component: listed, or one of the last 64 found.
  std::vector<std::uint64_t> presence;
  std::vector<std::uint8_t> seen;  // Whether one of all those found has the row, and whether one lacks it.
};

// The components of one group of constraints. Once they are made, any number of queries may read them at
// once.
struct Components {
  std::vector<Component> list;
  std::deque<Searched> searched;
  std::vector<Index> component_of;
  KnownSolutions known;
  Circuit circuit;
};

// A space belongs to one query. It either makes components, with `add`, or joins those made before, with
// `attach`.
class Space {
 public:
  explicit Space(const base::Budget& budget, base::Shortcuts shortcuts = {})
      : budget_(&budget), shortcuts_(shortcuts) {}

  // Takes in a problem that shares no row with earlier ones. Returns for each of its rows the literal
  // "is present", which is constant where that is settled; or nothing if the problem has no solution.
  std::optional<std::vector<Literal>> add(Problem problem, unsigned threads = 1);
  // A new component with that many solutions. Each makes exactly one of the returned literals true.
  std::vector<Literal> add_choice(Index assignments);
  // A component of this query alone, with at most 64 solutions. Variable i is true in just solution i.
  Component add_own_choice(Index solutions);
  // What was added, to be shared.
  std::shared_ptr<const Components> freeze() &&;

  // Returns what to add to their literals in this space. Only the first may have gates.
  Literal attach(std::shared_ptr<const Components> components);

  // The gates that rows have as their literals. A circuit over this space starts as a copy of it.
  Circuit& circuit() { return circuit_; }

  [[nodiscard]] const base::Budget& budget() const { return *budget_; }
  [[nodiscard]] bool allows(base::Shortcut shortcut) const { return shortcuts_.has(shortcut); }
  // Runs `attempt` if the shortcut is allowed, and counts a use if that gives a result. Without one, the
  // result is empty or false.
  template <class Attempt>
  auto take(base::Shortcut shortcut, Attempt attempt) const {
    auto result = allows(shortcut) ? attempt() : decltype(attempt())();
    budget_->meter().count(shortcut, static_cast<bool>(result));
    return result;
  }
  // For a shortcut that is sure to apply.
  [[nodiscard]] bool take(base::Shortcut shortcut) const {
    return budget_->meter().count(shortcut, allows(shortcut));
  }
  [[nodiscard]] base::Shortcuts shortcuts() const { return shortcuts_; }
  [[nodiscard]] Index variables() const;
  [[nodiscard]] Index components() const;
  [[nodiscard]] Index component_of(Variable variable) const {
    const Part& part = part_with(variable, &Part::first_variable);
    return part.first_component + part.shared->component_of[variable - part.first_variable];
  }
  [[nodiscard]] Component component(Index id) const {
    const Part& part = part_with(id, &Part::first_component);
    Component found = part.shared->list[id - part.first_component];
    found.first += part.first_variable;
    return found;
  }

  // See `KnownSolutions`.
  [[nodiscard]] std::uint64_t presence(Variable variable) const {
    const Part& part = part_with(variable, &Part::first_variable);
    return part.known().presence[variable - part.first_variable];
  }
  // Whether a solution known so far makes the literal true.
  [[nodiscard]] bool was_seen(Literal literal) const;
  [[nodiscard]] bool has_samples(Index component) const { return samples_.contains(component); }
  void record(Index component, const Presence& solution);

 private:
  struct Part {
    std::shared_ptr<const Components> shared;
    Variable first_variable = 0;
    Index first_component = 0;
    std::unique_ptr<KnownSolutions> sampled;  // This query's own copy, from the first solution that it finds.

    [[nodiscard]] const KnownSolutions& known() const { return sampled ? *sampled : shared->known; }
  };

  [[nodiscard]] const Part& part_with(Index number, Index Part::* first) const {
    const Part* part = &parts_.back();
    while (part->*first > number) --part;
    return *part;
  }
  void add_listed(Index solutions, std::span<const std::uint64_t> presence);
  void add_searched(const Problem& component);
  [[nodiscard]] Literal literal_in(const Component& component, Row row) const;

  const base::Budget* budget_;
  base::Shortcuts shortcuts_;
  Circuit circuit_;
  std::shared_ptr<Components> added_;
  std::shared_ptr<Components> own_;  // The last part, unless another has been attached since.
  std::vector<Part> parts_;
  absl::flat_hash_map<Index, std::size_t>
      samples_;  // How many solutions of each component have been recorded.
};

}  // namespace credence::repair
