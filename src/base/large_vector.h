// A vector for millions of items, which asks the system for huge pages.

#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace credence::base {

void* allocate_large(std::size_t bytes);
void free_large(void* memory) noexcept;

// Asks for huge pages once a vector is large. They spare most page faults, and most TLB misses on random
// access.
template <class Item>
struct LargeAllocator {
  using value_type = Item;

  LargeAllocator() = default;
  template <class Other>
  explicit LargeAllocator(const LargeAllocator<Other>& /*other*/) {}

  Item* allocate(std::size_t count) { return static_cast<Item*>(allocate_large(count * sizeof(Item))); }
  void deallocate(Item* memory, std::size_t /*count*/) noexcept { free_large(memory); }
  bool operator==(const LargeAllocator&) const = default;
};

template <class Item>
using LargeVector = std::vector<Item, LargeAllocator<Item>>;
using LargeString = std::basic_string<char, std::char_traits<char>, LargeAllocator<char>>;

}  // namespace credence::base
