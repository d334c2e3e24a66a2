// Where SQL leaves the order of rows open, each order counts as a solution. Tied rows are drawn one after the
// other, and each draw is a new component of the space: it names a value, and takes a row with that value if
// one is left, and otherwise the first row that is. So every order can come out, whichever of the rows a
// solution has.
#pragma once

#include <map>
#include <string>

#include "lineage/formulas.h"

namespace credence::lineage {

// One ordering of the rows of one window or LIMIT.
struct Ordering {
  std::string name;                           // The same wherever the query has a copy of it.
  std::vector<std::size_t> keys;              // The columns on which tied rows agree.
  std::size_t most_places = ~std::size_t{0};  // A row that comes later among its ties may be left out.
  algebra::Construct construct;
};

class Ties {
 public:
  explicit Ties(Formulas& formulas) : formulas_(&formulas) {}

  // The last two columns of the rows number them and their classes of ties. Adds a column: how many tied rows
  // come first.
  Traced with_places(const Traced& rows, const Ordering& ordering);
  // New components of those sizes. Each solution makes exactly one literal of each true.
  std::vector<std::vector<repair::Literal>> add_choices(std::span<const std::size_t> sizes);
  [[nodiscard]] bool has_choices() const { return has_choices_; }

 private:
  using Draws =
      std::vector<std::vector<repair::Literal>>;  // For each draw and value: that it names the value.
  struct Tie;

  std::vector<Tie> ties_in(const Fetched& rows, const Ordering& ordering);
  void add_draws(std::span<const Tie> ties);

  Formulas* formulas_;
  std::map<std::string, Draws> draws_;
  bool has_choices_ = false;
};

}  // namespace credence::lineage
