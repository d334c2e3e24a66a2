// Splits a preprocessed problem into independent components.

#pragma once

#include <vector>

#include "base/shortcut.h"
#include "repair/preprocess/settle.h"
#include "repair/problem/problem.h"

namespace credence::repair {

// The open rows of a problem, less their twins, in independent components.
// Sound because rows are joined both by constraints and by "says less": a change is then smaller than another
// exactly if it is smaller or equal in each component, so solutions are the products of those of components.
class Split {
 public:
  Split(const Problem& problem, const std::vector<Fate>& fates, base::Shortcuts shortcuts);

  [[nodiscard]] Index components() const { return rows_.size(); }
  // How many rows the components before this one have. It may be one past the last.
  [[nodiscard]] std::size_t rows_before(Index component) const { return rows_.start(component); }
  // Writes the component as a problem of its own, with rows numbered from 0.
  void extract(Index component, Problem& out) const;
  // For an open row: its component, and the number there of the row or its twin.
  [[nodiscard]] Index component_of(Row row) const { return component_[twin_[row]]; }
  [[nodiscard]] Row local(Row row) const { return local_[twin_[row]]; }

 private:
  void number_components(const std::vector<Fate>& fates, bool as_one);
  [[nodiscard]] Row any_row(const GroundConstraint& constraint) const;

  const Problem* problem_;
  std::vector<Row> twin_;
  std::vector<Cost> costs_;  // With those of its twins.
  std::vector<Index> component_;
  std::vector<Row> local_;
  Lists<Row> rows_;
  Lists<Index> instances_;
  Lists<std::pair<Row, Row>> says_less_;
};

}  // namespace credence::repair
