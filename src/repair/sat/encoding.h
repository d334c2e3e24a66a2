// Encodes the candidates of a component as clauses.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <optional>
#include <span>
#include <vector>

#include "repair/problem/problem.h"
#include "repair/sat/sat.h"

namespace credence::repair {

// A step towards a smaller change: some rows go back to how they are stored, and others, each of which says
// less than one of those, are changed in their place.
struct Move {
  std::vector<Row> undone;
  std::vector<Row> made;
};

// A component inside a solver, whose models are then its candidates, or the cheapest of them once those are
// known.
class Encoding {
 public:
  Encoding(Sat& sat, const Problem& component);

  [[nodiscard]] Literal present(Row row) const { return first_ + static_cast<Literal>(row); }
  [[nodiscard]] Literal changed(Row row) const {
    return component_->stored[row] != 0 ? -present(row) : present(row);
  }
  // The rows that `row` says less than.
  [[nodiscard]] std::span<const Row> fuller(Row row) const { return fuller_[row]; }
  [[nodiscard]] Presence model() const;

  // Rules out every candidate that the move turns into a candidate with a smaller change.
  void forbid(const Move& move);
  // Does so for undoing any one row. If the component only denies, the models are then its solutions.
  void forbid_needless_changes();
  // Rules out the candidates whose change is larger than this one's. It is weaker than forbidding moves, and
  // sound even where a move may leave a change that is not called for.
  void forbid_beaten_by(const Presence& candidate);

  // For a literal whose variables stand for "the row is changed". `gates` remembers the circuit's gates.
  Literal encode(Literal literal, const Circuit& circuit, std::vector<Literal>& gates);

 private:
  using Values = absl::flat_hash_map<Row, bool>;

  Literal list_holds(Index list, const Values& moved = {});
  Literal any_list(Index first, Index end);
  void other_lists(Index first, Index end, std::span<const Index> skipped, std::vector<Literal>& out);
  Literal any_list_after(Index first, Index end, std::span<const Index> affected, const Values& moved);
  Literal violated_after(const GroundConstraint& constraint, std::span<const Index> affected,
                         std::span<const Index> filled, const Values& moved);
  void add_violations(const Values& moved, std::vector<Literal>& clause, std::optional<Row> calling_for = {});

  Sat* sat_;
  const Problem* component_;
  Occurrences where_;
  Lists<Row> fuller_;
  Literal first_ = 0;
  std::vector<Literal> lists_;
  absl::flat_hash_map<std::pair<Index, Index>, Literal> ranges_;
};

}  // namespace credence::repair
