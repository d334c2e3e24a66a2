// Splits some rows into independent factors, and lists the values that solutions give to each.

#pragma once

#include <memory>

#include "repair/space.h"

namespace credence::repair {

class Supports;
class Simulator;

// The values that solutions give to some rows, as a product of independent factors.
class Factors {
 public:
  // `literals` are those of the rows.
  Factors(Space& space, std::vector<Literal> literals);
  ~Factors();
  Factors(const Factors&) = delete;
  Factors& operator=(const Factors&) = delete;

  [[nodiscard]] Index factors() const { return factors_.size(); }
  // Each once, and none constant.
  [[nodiscard]] std::span<const Literal> literals(Index factor) const { return factors_[factor]; }
  // At most `most` distinct values for the factor's literals, in an order that is the same on every run.
  std::vector<Presence> list(Index factor, std::size_t most);
  // How many there are in all, or nothing if it would take listing more than `most` to tell.
  std::optional<std::size_t> count(Index factor, std::size_t most);

 private:
  std::vector<Presence> try_all(std::span<const Literal> shown, std::span<const Index> components);
  std::vector<Presence> search(std::span<const Literal> shown, std::span<const Index> components,
                               std::size_t most);

  Space* space_;
  std::unique_ptr<Supports> supports_;
  std::unique_ptr<Simulator> simulator_;
  Lists<Literal> factors_;
};

}  // namespace credence::repair
