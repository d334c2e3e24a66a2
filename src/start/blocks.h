// Finds the things that are equal to another, in one pass over a hash table.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "base/large_vector.h"
#include "base/parallel.h"
#include "base/prefetch.h"
#include "repair/problem/lists.h"

namespace credence::start {

inline constexpr std::uint32_t kNoMember = ~std::uint32_t{0};

struct ClassSlot {
  std::uint32_t hash = 0;
  std::uint32_t last = kNoMember;
};

// Of the numbers below `count` that `takes` accepts, the classes with more than one member. Each is in
// ascending order. The upper bits of a hash must be its best.
template <class Takes, class Hash, class Same>
repair::Lists<std::uint32_t> crowded_classes(std::size_t count, Takes takes, Hash hash, Same same,
                                             unsigned threads = 1) {
  constexpr std::size_t kAhead = 16;
  // With all the hashes at hand, each slot can be asked for before it is needed.
  base::LargeVector<ClassSlot> members;
  members.reserve(count);
  for (std::uint32_t each = 0; each < count; ++each) {
    if (takes(each)) members.push_back({0, each});
  }
  base::parallel_ranges(members.size(), threads, [&](std::size_t first, std::size_t end) {
    for (ClassSlot& each : std::span(members).subspan(first, end - first))
      each.hash = static_cast<std::uint32_t>(hash(each.last) >> 32U);
  });
  base::LargeVector<ClassSlot> slots((members.size() * 7 / 4) + 1);
  const auto home = [&](const ClassSlot& member) { return (member.hash * slots.size()) >> 32U; };
  base::LargeVector<std::uint32_t> previous(count, kNoMember);
  std::vector<std::size_t> crowded;
  for (std::size_t i = 0; i < members.size(); ++i) {
    base::prefetch(&slots[home(members[std::min(i + kAhead, members.size() - 1)])]);
    const std::uint32_t each = members[i].last;
    std::size_t place = home(members[i]);
    while (slots[place].last != kNoMember &&
           (slots[place].hash != members[i].hash || !same(slots[place].last, each)))
      place = place + 1 == slots.size() ? 0 : place + 1;
    previous[each] = std::exchange(slots[place], members[i]).last;
    if (previous[each] != kNoMember && previous[previous[each]] == kNoMember) crowded.push_back(place);
  }
  repair::Lists<std::uint32_t> classes;
  std::vector<std::uint32_t> found;
  for (const std::size_t place : crowded) {
    found.clear();
    for (std::uint32_t each = slots[place].last; each != kNoMember; each = previous[each])
      found.push_back(each);
    std::ranges::reverse(found);
    classes.add(found);
  }
  return classes;
}

// For each number below `count`, whether it is in a class and not the first there.
inline std::vector<bool> all_but_first(const repair::Lists<std::uint32_t>& classes, std::size_t count) {
  std::vector<bool> marks(count);
  for (repair::Index i = 0; i < classes.size(); ++i) {
    for (const std::uint32_t each : classes[i].subspan(1)) marks[each] = true;
  }
  return marks;
}

}  // namespace credence::start
