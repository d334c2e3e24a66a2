// Proves that some columns of a query determine another on every solution. Each value that the query computes
// on the way is an attribute, and so is each row that it reads. Keys, grouping, equalities and computing give
// functional dependencies among those, and a column is determined if it is in the closure of the others.

#pragma once

#include <memory>

#include "planner/planner.h"

namespace credence::planner {

class Dependencies {
 public:
  Dependencies(Catalog& catalog, const Request& request, const algebra::Relation& rows);
  ~Dependencies();
  Dependencies(const Dependencies&) = delete;
  Dependencies& operator=(const Dependencies&) = delete;

  [[nodiscard]] bool determine(const std::set<std::size_t>& columns, std::size_t column) const;

 private:
  class Prover;
  std::unique_ptr<Prover> prover_;
};

}  // namespace credence::planner
