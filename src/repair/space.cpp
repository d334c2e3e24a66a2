#include "repair/space.h"

#include <algorithm>
#include <bit>

#include "repair/enumerate/listing.h"
#include "repair/optimize/cheapest.h"
#include "repair/preprocess/settle.h"
#include "repair/preprocess/split.h"
#include "repair/sat/encoding.h"

namespace credence::repair {
namespace {

// The order on changes is strict and finite, so where there is a candidate there is a solution.
bool has_candidate(const Problem& component, const base::Budget& budget) {
  bool needs_rows = component.needs_callers();
  for (const GroundConstraint& constraint : component.constraints) {
    for (Index body = constraint.first; body < constraint.witnesses; ++body) {
      needs_rows = needs_rows || component.lists[body].empty();
    }
  }
  if (!needs_rows) return true;  // Having no row at all violates nothing.
  Sat sat(budget);
  const Encoding candidates(sat, component);
  return sat.solve();
}

// Leaves the problem with its open rows. Returns nothing if it plainly has no candidate.
std::optional<std::vector<Fate>> settle(Problem& problem, const base::Budget& budget) {
  if (problem.needs_callers()) {
    // A forced change stays open, since it is yet to be called for.
    std::vector<Fate> fates = uncalled_rows(problem);
    problem = remainder(problem, fates);
    const bool contradicted = std::ranges::any_of(problem.constraints, [&](const GroundConstraint& each) {
      return problem.lists[each.end - 1].empty();
    });
    return contradicted ? std::nullopt : std::optional(std::move(fates));
  }
  std::optional<std::vector<Fate>> fates = forced_rows(problem);
  if (!fates) return std::nullopt;
  budget.check();
  problem = remainder(problem, *fates);
  settle_untouched(problem, *fates);
  budget.check();
  problem = remainder(problem, *fates);
  if (problem.costs.empty()) return fates;
  settle_majorities(problem, *fates);
  problem = remainder(problem, *fates);
  return fates;
}

}  // namespace

std::optional<std::vector<Literal>> Space::add(Problem problem) {
  const auto timer = budget_->time(base::Stage::Simplify);
  const std::optional<std::vector<Fate>> fates = settle(problem, *budget_);
  if (!fates) return std::nullopt;

  const Split split(problem, *fates);
  const std::size_t first_component = components_.size();
  Lister lister;
  Problem component;
  for (Index id = 0; id < split.components(); ++id) {
    budget_->check();
    split.extract(id, component);
    const Listing* listing = shortcuts_.list_small_components ? lister.list(component) : nullptr;
    if (listing != nullptr ? listing->solutions == 0 : !has_candidate(component, *budget_))
      return std::nullopt;
    listing != nullptr ? add_listed(listing->solutions, listing->presence) : add_searched(component);
    component_of_.resize(variables(), static_cast<Index>(components_.size() - 1));
  }

  std::vector<Literal> literals(problem.rows(), kTrue);
  for (Row row = 0; row < problem.rows(); ++row) {
    if ((*fates)[row] == Fate::Absent) literals[row] = kFalse;
    if ((*fates)[row] == Fate::Open) {
      literals[row] = literal_in(components_[first_component + split.component_of(row)], split.local(row));
    }
  }
  Statistics& counts = budget_->meter().counts();
  counts.components += split.components();
  counts.disputed_rows +=
      literals.size() - static_cast<std::size_t>(std::ranges::count_if(literals, is_constant));
  return literals;
}

std::vector<Literal> Space::add_choice(Index assignments) {
  if (assignments == 1) return {kTrue};
  Problem choice;
  choice.stored.assign(assignments, 1);
  for (Row row = 0; row < assignments; ++row) choice.lists.add({&row, 1});
  choice.close(GroundConstraint::Kind::Block);
  return add(std::move(choice)).value_or(std::vector<Literal>());
}

void Space::add_listed(Index solutions, std::span<const std::uint64_t> presence) {
  components_.push_back({variables(), static_cast<Index>(presence.size()), solutions, nullptr});
  for (const std::uint64_t bits : presence) {
    const bool always = static_cast<Index>(std::popcount(bits)) == solutions;
    presence_.push_back(bits);
    seen_.push_back((bits != 0 ? kSeenPresent : 0) | (always ? 0 : kSeenAbsent));
  }
}

void Space::add_searched(const Problem& component) {
  auto searched = std::make_unique<Searched>(component);
  if (!component.costs.empty()) {
    searched->problem.cheapest = std::make_shared<Cheapest>(find_cheapest(component, *budget_));
  } else if (searched->only_denies && shortcuts_.reason_on_denials) {
    searched->denial.emplace(searched->problem);
  }
  components_.push_back({variables(), component.rows(), 0, std::move(searched)});
  presence_.resize(presence_.size() + component.rows());
  seen_.resize(presence_.size());
}

Literal Space::literal_in(const Component& component, Row row) const {
  const Literal literal = literal_of(component.first + row);
  if (component.searched) return literal;
  if (!was_seen(literal)) return kFalse;
  return was_seen(-literal) ? literal : kTrue;
}

bool Space::was_seen(Literal literal) const {
  return (seen_[variable_of(literal)] & (literal > 0 ? kSeenPresent : kSeenAbsent)) != 0;
}

void Space::record(Index component, const Presence& solution) {
  const Component& owner = components_[component];
  const std::size_t count = owner.searched->samples++;
  // The first solution fills every place, so that all 64 are solutions from then on.
  const std::uint64_t places = count == 0 ? ~std::uint64_t{0} : std::uint64_t{1} << (count % 64);
  for (Row row = 0; row < owner.size; ++row) {
    std::uint64_t& bits = presence_[owner.first + row];
    bits = solution[row] != 0 ? bits | places : bits & ~places;
    seen_[owner.first + row] |= solution[row] != 0 ? kSeenPresent : kSeenAbsent;
  }
}

}  // namespace credence::repair
