// Most components are one key block, or a handful of rows. The first has a solution for each side: a maximal
// set of rows within one side is that side. For the second, the definition is applied as it stands.

#include "repair/enumerate/listing.h"

#include <algorithm>
#include <bit>

#include "base/shortcut.h"

namespace credence::repair {
namespace {

using Mask = std::uint32_t;  // A set of rows.

constexpr Index kMostSolutions = 64;

Mask mask_of(std::span<const Row> rows) {
  Mask mask = 0;
  for (const Row row : rows) mask |= Mask{1} << row;
  return mask;
}

bool holds(const GroundConstraint& constraint, std::span<const Mask> lists, Mask present) {
  const auto bodies = lists.subspan(constraint.first, constraint.witnesses - constraint.first);
  if (constraint.is_block())
    return std::ranges::count_if(bodies, [&](Mask rows) { return (rows & present) != 0; }) <= 1;
  const auto whole = [&](Mask rows) { return (rows & ~present) == 0; };
  return std::ranges::none_of(bodies, whole) ||
         std::ranges::any_of(lists.subspan(constraint.witnesses, constraint.end - constraint.witnesses),
                             whole);
}

bool is_candidate(const Problem& component, std::span<const Mask> lists, Mask stored, Mask change) {
  const Mask present = stored ^ change;
  if (!std::ranges::all_of(component.constraints,
                           [&](const auto& each) { return holds(each, lists, present); }))
    return false;
  for (Row row = 0; component.needs_callers() && row < component.rows(); ++row) {
    const Mask bit = Mask{1} << row;
    const auto calls = [&](const GroundConstraint& each) {
      return component.may_call(each, row) && !holds(each, lists, present ^ bit);
    };
    if ((change & bit) != 0 && std::ranges::none_of(component.constraints, calls)) return false;
  }
  return true;
}

Cost cost_of(Mask change, const Problem& component) {
  Cost total = 0;
  for (Row row = 0; row < component.costs.size(); ++row)
    total += ((change >> row) & 1U) * component.costs[row];
  return total;
}

// The changes of candidates of which no proper subset gives a candidate.
std::vector<Mask> subset_minimal_changes(const Problem& component, Mask stored) {
  std::vector<Mask> lists(component.lists.size());
  for (Index list = 0; list < lists.size(); ++list) lists[list] = mask_of(component.lists[list]);
  std::vector<Mask> minimal;
  // In numeric order a subset comes before its supersets.
  for (Mask change = 0; change < Mask{1} << component.rows(); ++change) {
    if (std::ranges::none_of(minimal, [&](Mask other) { return (other & ~change) == 0; }) &&
        is_candidate(component, lists, stored, change)) {
      minimal.push_back(change);
    }
  }
  return minimal;
}

bool is_smaller(Mask x, Mask y, const Problem& component) {
  Mask excused = 0;
  for (const auto& [less, more] : component.says_less) excused |= (((y & ~x) >> more) & 1U) << less;
  return x != y && (x & ~y & ~excused) == 0;
}

std::optional<Listing> list_by_definition(const Problem& component) {
  Mask stored = 0;
  for (Row row = 0; row < component.rows(); ++row) stored |= Mask{component.stored[row]} << row;
  std::vector<Mask> changes = subset_minimal_changes(component, stored);
  Cost least = ~Cost{0};
  for (const Mask change : changes) least = std::min(least, cost_of(change, component));
  std::erase_if(changes, [&](Mask change) { return cost_of(change, component) > least; });
  Listing listing{0, std::vector<std::uint64_t>(component.rows())};
  for (const Mask change : changes) {
    if (std::ranges::any_of(changes, [&](Mask other) { return is_smaller(other, change, component); }))
      continue;
    if (listing.solutions == kMostSolutions) return std::nullopt;
    for (Row row = 0; row < component.rows(); ++row) {
      listing.presence[row] |= std::uint64_t{((stored ^ change) >> row) & 1U} << listing.solutions;
    }
    ++listing.solutions;
  }
  return listing;
}

void describe(const Problem& component, std::vector<Index>& shape) {
  shape.assign({component.rows(), static_cast<Index>(component.constraints.size()), component.lists.size(),
                static_cast<Index>(component.costs.size())});
  for (const Cost cost : component.costs)
    shape.insert(shape.end(), {static_cast<Index>(cost), static_cast<Index>(cost >> 32U)});
  shape.insert(shape.end(), component.tables.begin(), component.tables.end());
  shape.insert(shape.end(), component.stored.begin(), component.stored.end());
  for (const GroundConstraint& each : component.constraints) {
    shape.insert(shape.end(), {static_cast<Index>(each.kind), each.witnesses, each.end, each.origin});
  }
  for (Index list = 0; list < component.lists.size(); ++list) shape.push_back(mask_of(component.lists[list]));
  for (const auto& [less, more] : component.says_less) shape.insert(shape.end(), {less, more});
}

}  // namespace

const Listing* Lister::list(const Problem& component) {
  const Index sides = component.lists.size();
  if (component.constraints.size() == 1 && component.constraints[0].is_block() &&
      sides <= base::threshold(kMostSolutions, 2) && component.only_denies() && component.costs.empty()) {
    one_block_.solutions = sides;
    one_block_.presence.assign(component.rows(), 0);
    for (Index list = 0; list < sides; ++list) {
      for (const Row row : component.lists[list]) one_block_.presence[row] = std::uint64_t{1} << list;
    }
    return &one_block_;
  }
  if (component.rows() > base::threshold(12, 3)) return nullptr;
  describe(component, shape_);
  auto found = known_.find(shape_);
  if (found == known_.end()) found = known_.emplace(shape_, list_by_definition(component)).first;
  const std::optional<Listing>& listing = found->second;
  return listing ? &*listing : nullptr;
}

}  // namespace credence::repair
