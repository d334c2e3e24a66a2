#pragma once

#include <map>
#include <vector>

#include "model/algebra.h"
#include "repair/circuit.h"

namespace credence::ground {

// A table across all solutions.
struct RepairedTable {
  // Rows that are in every solution because no minimal change touches them. It may hold a row twice.
  model::Relation untouched;
  // The other rows that may be present, each with the literal "is present". Null if there are none.
  model::Relation touched;
  // The literals among them that are not constant.
  std::vector<repair::Literal> disputed;

  // Every row that may be present, with its literal.
  [[nodiscard]] model::Relation possible() const;
  // The rows whose literal is true, or is in the one-column relation `also`.
  [[nodiscard]] model::Relation settled(const model::Relation& also = nullptr) const;
};

using RepairedTables = std::map<model::TableId, RepairedTable>;

}  // namespace credence::ground
