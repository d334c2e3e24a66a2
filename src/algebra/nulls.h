// Finds the values of a relation that are never null, so that a join on them can use plain equality.

#pragma once

#include <map>

#include "algebra/algebra.h"

namespace credence::algebra {

// Tells which values are never null. It may miss some.
class NullAnalysis {
 public:
  // For each column.
  const std::vector<bool>& filled(const Relation& rows);

  // From here on `is_filled` speaks of the select's rows, and of those of the selects around it.
  void enter(const Select& select);
  void leave() { scopes_.pop_back(); }
  [[nodiscard]] bool is_filled(const Expr& expr) const;

 private:
  std::map<Relation, std::vector<bool>> known_;
  std::vector<std::map<std::uint64_t, std::vector<bool>>> scopes_;
};

}  // namespace credence::algebra
