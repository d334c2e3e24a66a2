// Two small containers that the solver's code uses throughout: flat lists of lists, and union-find.

#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace credence::repair {

using Index = std::uint32_t;

// Many short lists in one allocation.
template <class Item>
class Lists {
 public:
  [[nodiscard]] Index size() const { return static_cast<Index>(starts_.size() - 1); }
  // In all the lists together.
  [[nodiscard]] std::size_t items() const { return items_.size(); }
  [[nodiscard]] std::span<const Item> operator[](Index list) const {
    return std::span(items_).subspan(starts_[list], starts_[list + 1] - starts_[list]);
  }

  // How many items the lists before this one have.
  [[nodiscard]] std::size_t start(Index list) const { return starts_[list]; }

  void reserve_like(const Lists& other) {
    starts_.reserve(other.starts_.size());
    items_.reserve(other.items_.size());
  }

  void add(std::span<const Item> list) {
    items_.insert(items_.end(), list.begin(), list.end());
    starts_.push_back(items_.size());
  }

  // Keeps the first `count` lists.
  void truncate(Index count) {
    starts_.resize(count + 1);
    items_.resize(starts_.back());
  }

  // `produce` is called twice, with a function that takes a list's number and an item for it.
  template <class Produce>
  static Lists gather(Index count, Produce produce) {
    Lists lists;
    lists.starts_.assign(count + 1, 0);
    produce([&](Index owner, const Item&) { ++lists.starts_[owner + 1]; });
    std::partial_sum(lists.starts_.begin(), lists.starts_.end(), lists.starts_.begin());
    lists.items_.resize(lists.starts_.back());
    std::vector<std::size_t> next = lists.starts_;
    produce([&](Index owner, const Item& item) { lists.items_[next[owner]++] = item; });
    return lists;
  }

 private:
  std::vector<std::size_t> starts_{0};
  std::vector<Item> items_;
};

// Union-find. The least member stands for its set, so results do not depend on the order of joins.
class Partition {
 public:
  explicit Partition(std::size_t size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  Index find(Index member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

  void join(Index a, Index b) {
    a = find(a);
    b = find(b);
    parent_[a < b ? b : a] = a < b ? a : b;
  }

 private:
  std::vector<Index> parent_;
};

}  // namespace credence::repair
