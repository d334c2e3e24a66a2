#pragma once

#include <vector>

#include "store/engine.h"

namespace credence::ground {

// A growing set of rows inside the engine.
class RowSet {
 public:
  // Returns the rows that were not in the set yet, or null if there are none.
  model::Relation add(store::Engine& engine, const model::Relation& rows);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  // The set must not be empty.
  [[nodiscard]] model::Relation rows() const { return model::union_all(parts_); }
  [[nodiscard]] model::Relation added_to(const model::Relation& others) const;
  [[nodiscard]] model::Relation taken_from(const model::Relation& others) const;

 private:
  std::vector<model::Relation> parts_;
  std::size_t size_ = 0;
};

}  // namespace credence::ground
