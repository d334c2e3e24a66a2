// A set of rows inside the engine that grows round by round.

#pragma once

#include <vector>

#include "engine/engine.h"

namespace credence::ground {

// A growing set of rows inside the engine.
class RowSet {
 public:
  // Returns the rows that were not in the set yet, or null if there are none.
  algebra::Relation add(engine::Engine& engine, const algebra::Relation& rows);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  // The set must not be empty.
  [[nodiscard]] algebra::Relation rows() const { return algebra::union_all(parts_); }
  [[nodiscard]] algebra::Relation added_to(const algebra::Relation& others) const;
  [[nodiscard]] algebra::Relation taken_from(const algebra::Relation& others) const;

 private:
  std::vector<algebra::Relation> parts_;
  std::size_t size_ = 0;
};

}  // namespace credence::ground
