#include "repair/space.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/assert.h"
#include "base/parallel.h"
#include "credence/error.h"
#include "repair/enumerate/listing.h"
#include "repair/optimize/cheapest.h"
#include "repair/preprocess/settle.h"
#include "repair/preprocess/split.h"
#include "repair/sat/encoding.h"

namespace credence::repair {
namespace {

using base::Shortcut;

constexpr std::uint8_t kSeenPresent = 1;
constexpr std::uint8_t kSeenAbsent = 2;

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

// What preprocessing promises the split into components.
void assert_only_open_rows(const Problem& problem, std::span<const Fate> fates) {
  if (!base::asserts_thoroughly()) return;
  for (Index list = 0; list < problem.lists.size(); ++list) {
    for (const Row row : problem.lists[list])
      base::expect(fates[row] == Fate::Open, "no settled row is left in a constraint");
  }
  for (const GroundConstraint& each : problem.constraints)
    base::expect(!problem.lists[each.end - 1].empty(), "each constraint that is left has an open row");
}

// Leaves the problem with its open rows. Returns nothing if it plainly has no candidate.
std::optional<std::vector<Fate>> settle(Problem& problem, const Space& space) {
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
  space.budget().check();
  problem = remainder(problem, *fates);
  space.take(Shortcut::SurvivingKeys, [&] { return drop_rules_met_by_survivors(problem); });
  if (space.take(Shortcut::UntouchedRows, [&] { return settle_untouched(problem, *fates); }))
    problem = remainder(problem, *fates);
  space.budget().check();
  if (problem.costs.empty() || !space.take(Shortcut::Majorities)) return fates;
  settle_majorities(problem, *fates);
  problem = remainder(problem, *fates);
  return fates;
}

// The listings of all components, one after the other.
struct Listings {
  std::vector<std::optional<Index>> solutions;  // Nothing where they are not listed.
  std::vector<std::uint64_t> presence;
};

void list_components(const Split& split, const base::Budget& budget, unsigned threads, Listings& listings) {
  const std::size_t shares = base::threads_for(listings.presence.size(), threads);
  base::parallel_shares(
      split.components(), shares, threads, [&](std::size_t /*share*/, std::size_t first, std::size_t end) {
        Lister lister;
        Problem component;
        for (auto id = static_cast<Index>(first); id < end; ++id) {
          budget.check();
          split.extract(id, component);
          const Listing* listing = lister.list(component);
          if (listing == nullptr) continue;
          listings.solutions[id] = listing->solutions;
          std::ranges::copy(listing->presence,
                            std::span(listings.presence).subspan(split.rows_before(id)).begin());
        }
      });
}

}  // namespace

std::optional<std::vector<Literal>> Space::add(Problem problem, unsigned threads) {
  const auto timer = budget_->time(base::Stage::Simplify);
  if (!added_) attach(added_ = std::make_shared<Components>());
  base::expect(parts_.size() == 1, "a space either adds components or attaches them");
  parts_.front().sampled.reset();
  samples_.clear();
  assert_well_formed(problem);
  budget_->meter().counts().ground_size += problem.lists.items();
  const std::optional<std::vector<Fate>> fates = settle(problem, *this);
  if (!fates) return std::nullopt;

  assert_only_open_rows(problem, *fates);

  const Split split(problem, *fates, shortcuts_);
  budget_->meter().count(Shortcut::Components, split.components() > 1);
  budget_->meter().count(Shortcut::Twins, std::cmp_less(split.rows_before(split.components()),
                                                        std::ranges::count(*fates, Fate::Open)));
  const std::size_t first_component = added_->list.size();
  Listings listings{std::vector<std::optional<Index>>(split.components()),
                    std::vector<std::uint64_t>(split.rows_before(split.components()))};
  if (allows(Shortcut::ListSolutions)) list_components(split, *budget_, threads, listings);
  Problem component;
  for (Index id = 0; id < split.components(); ++id) {
    budget_->check();
    if (const std::optional<Index> solutions = listings.solutions[id]) {
      budget_->meter().count(Shortcut::ListSolutions);
      if (*solutions == 0) return std::nullopt;
      add_listed(
          *solutions,
          std::span(listings.presence).first(split.rows_before(id + 1)).subspan(split.rows_before(id)));
    } else {
      split.extract(id, component);
      if (!has_candidate(component, *budget_)) return std::nullopt;
      add_searched(component);
    }
    added_->component_of.resize(variables(), static_cast<Index>(added_->list.size() - 1));
  }

  std::vector<Literal> literals(problem.rows(), kTrue);
  for (Row row = 0; row < problem.rows(); ++row) {
    if ((*fates)[row] == Fate::Absent) literals[row] = kFalse;
    if ((*fates)[row] == Fate::Open) {
      literals[row] = literal_in(added_->list[first_component + split.component_of(row)], split.local(row));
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

Component Space::add_own_choice(Index solutions) {
  if (!own_ || parts_.back().shared != own_) {
    own_ = std::make_shared<Components>();
    parts_.push_back({own_, variables(), components(), nullptr});
  }
  own_->list.push_back({static_cast<Variable>(own_->component_of.size()), solutions, solutions, nullptr});
  for (Index solution = 0; solution < solutions; ++solution) {
    own_->component_of.push_back(static_cast<Index>(own_->list.size() - 1));
    own_->known.presence.push_back(std::uint64_t{1} << solution);
    own_->known.seen.push_back(solutions > 1 ? kSeenPresent | kSeenAbsent : kSeenPresent);
  }
  return component(components() - 1);
}

std::shared_ptr<const Components> Space::freeze() && {
  if (!added_) added_ = std::make_shared<Components>();
  added_->circuit = std::move(circuit_);
  return std::move(added_);
}

Literal Space::attach(std::shared_ptr<const Components> components) {
  const Index offset = variables();
  const Index first_component = this->components();
  if (components->circuit.gates() > 0) {
    base::expect(offset == 0 && circuit_.gates() == 0, "only a peer's sole group gives its rows gates");
    circuit_ = components->circuit;
  }
  if (offset + components->component_of.size() >= kFirstGate / 2)
    throw Error(ErrorKind::Limit, "too many rows are in dispute");
  // Parts are looked through one by one, so those without a dispute are left out.
  if (components == added_ || !components->list.empty())
    parts_.push_back({std::move(components), offset, first_component, nullptr});
  return static_cast<Literal>(offset);
}

Index Space::components() const {
  return parts_.empty()
             ? 0
             : parts_.back().first_component + static_cast<Index>(parts_.back().shared->list.size());
}

Index Space::variables() const {
  return parts_.empty()
             ? 0
             : parts_.back().first_variable + static_cast<Index>(parts_.back().shared->known.presence.size());
}

void Space::add_listed(Index solutions, std::span<const std::uint64_t> presence) {
  added_->list.push_back({variables(), static_cast<Index>(presence.size()), solutions, nullptr});
  for (const std::uint64_t bits : presence) {
    const bool always = std::cmp_equal(std::popcount(bits), solutions);
    added_->known.presence.push_back(bits);
    added_->known.seen.push_back((bits != 0 ? kSeenPresent : 0) | (always ? 0 : kSeenAbsent));
  }
}

void Space::add_searched(const Problem& component) {
  Searched& searched = added_->searched.emplace_back(component);
  if (!component.costs.empty()) {
    searched.problem.cheapest = std::make_shared<Cheapest>(find_cheapest(component, *budget_));
  } else if (searched.only_denies && take(Shortcut::DenialReasoning)) {
    searched.denial.emplace(searched.problem);
  } else if (!searched.only_denies) {
    searched.references =
        take(Shortcut::ReferenceReasoning, [&] { return ReferenceGraph::of(searched.problem); });
  }
  added_->list.push_back({variables(), component.rows(), 0, &searched});
  added_->known.presence.resize(variables() + component.rows());
  added_->known.seen.resize(variables());
}

Literal Space::literal_in(const Component& component, Row row) const {
  const Literal literal = literal_of(component.first + row);
  if (component.searched != nullptr) return literal;
  if (!was_seen(literal)) return kFalse;
  return was_seen(-literal) ? literal : kTrue;
}

bool Space::was_seen(Literal literal) const {
  const Part& part = part_with(variable_of(literal), &Part::first_variable);
  return (part.known().seen[variable_of(literal) - part.first_variable] &
          (literal > 0 ? kSeenPresent : kSeenAbsent)) != 0;
}

void Space::record(Index component, const Presence& solution) {
  if (!allows(Shortcut::SampledSolutions)) return;
  Part& part =
      parts_[static_cast<std::size_t>(&part_with(component, &Part::first_component) - parts_.data())];
  if (!part.sampled) part.sampled = std::make_unique<KnownSolutions>(part.shared->known);
  const Component& owner = part.shared->list[component - part.first_component];
  base::expect(owner.searched != nullptr && solution.size() == owner.size,
               "a sample is a whole solution of a searched component");
  const std::size_t count = samples_[component]++;
  // The first solution fills every place, so that all 64 are solutions from then on.
  const std::uint64_t places = count == 0 ? ~std::uint64_t{0} : std::uint64_t{1} << (count % 64);
  for (Row row = 0; row < owner.size; ++row) {
    std::uint64_t& bits = part.sampled->presence[owner.first + row];
    bits = solution[row] != 0 ? bits | places : bits & ~places;
    part.sampled->seen[owner.first + row] |= solution[row] != 0 ? kSeenPresent : kSeenAbsent;
  }
}

}  // namespace credence::repair
