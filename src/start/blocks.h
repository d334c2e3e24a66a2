// Finds the things that are equal to another, in one pass over a hash table.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "base/large_vector.h"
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
repair::Lists<std::uint32_t> crowded_classes(std::size_t count, Takes takes, Hash hash, Same same) {
  const auto bits = static_cast<unsigned>(std::bit_width(count + (count / 4) + 1));
  base::LargeVector<ClassSlot> slots(std::size_t{1} << bits);
  base::LargeVector<std::uint32_t> previous(count, kNoMember);
  std::vector<std::size_t> crowded;
  for (std::uint32_t each = 0; each < count; ++each) {
    if (!takes(each)) continue;
    const std::uint64_t whole = hash(each);
    const auto part = static_cast<std::uint32_t>(whole >> 16U);
    std::size_t place = whole >> (64U - bits);
    while (slots[place].last != kNoMember && (slots[place].hash != part || !same(slots[place].last, each)))
      place = (place + 1) & (slots.size() - 1);
    previous[each] = std::exchange(slots[place], {part, each}).last;
    if (previous[each] != kNoMember && previous[previous[each]] == kNoMember) crowded.push_back(place);
  }
  repair::Lists<std::uint32_t> classes;
  std::vector<std::uint32_t> members;
  for (const std::size_t place : crowded) {
    members.clear();
    for (std::uint32_t each = slots[place].last; each != kNoMember; each = previous[each])
      members.push_back(each);
    std::ranges::reverse(members);
    classes.add(members);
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
