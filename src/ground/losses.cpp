#include "ground/losses.h"

#include <algorithm>

namespace credence::ground {
namespace {

using repair::Index;
using repair::Literal;
using repair::Row;

// How surely a ground constraint stands in the way of a row.
enum class Obstacle : std::uint8_t { None, Named, Possible, Certain };

// A rule is a certain obstacle to a row if the rest of the row's body is present and no witness can be.
Obstacle obstacle_in(const repair::Problem& problem, const repair::GroundConstraint& constraint, Index list,
                     std::span<const Literal> literals) {
  const auto count = [&](Index some, Literal literal) {
    return std::ranges::count(problem.lists[some], literal, [&](Row row) { return literals[row]; });
  };
  const auto size = [&](Index some) { return std::ssize(problem.lists[some]); };
  if (constraint.is_block()) return Obstacle::Possible;
  if (count(list, repair::kFalse) > 1) return Obstacle::Named;
  bool is_certain = count(list, repair::kTrue) + 1 == size(list);
  for (Index witness = constraint.witnesses; witness < constraint.end; ++witness) {
    if (count(witness, repair::kTrue) == size(witness)) return Obstacle::Named;
    is_certain = is_certain && count(witness, repair::kFalse) > 0;
  }
  return is_certain ? Obstacle::Certain : Obstacle::Possible;
}

}  // namespace

// Where there are only blocks, any one row violates nothing, and so grows into a solution.
bool can_lose_rows(const repair::Problem& problem) {
  return !problem.only_denies() || !problem.costs.empty() ||
         !std::ranges::all_of(problem.constraints, &repair::GroundConstraint::is_block);
}

void note_losses(const Workspace& workspace, const repair::Problem& problem,
                 std::span<const Literal> literals, const repair::Space& space, RepairedTables& tables) {
  // Listing has shown each open row of a small component to be possible.
  const auto is_at_risk = [&](Row row) {
    return problem.stored[row] != 0 && (literals[row] == repair::kFalse ||
                                        (literals[row] != repair::kTrue && !space.was_seen(literals[row])));
  };
  std::vector<std::pair<Obstacle, Index>> causes(problem.rows());
  for (const repair::GroundConstraint& constraint : problem.constraints) {
    for (Index list = constraint.first; list < constraint.witnesses; ++list) {
      if (std::ranges::none_of(problem.lists[list], is_at_risk)) continue;
      const Obstacle obstacle = obstacle_in(problem, constraint, list, literals);
      for (const Row row : problem.lists[list]) {
        if (obstacle > causes[row].first) causes[row] = {obstacle, constraint.origin};
      }
    }
  }
  for (auto& [id, table] : tables) {
    for (Row row = workspace.tables.at(id).first_row; row < workspace.tables.at(id).end_row; ++row) {
      if (is_at_risk(row)) table.at_risk.push_back({literals[row], causes[row].second});
    }
  }
}

}  // namespace credence::ground
