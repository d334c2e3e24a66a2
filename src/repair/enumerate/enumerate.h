// Numbers the solutions of a space, for `credence solutions`.

#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "repair/space.h"

namespace credence::repair {

// The first solutions that differ on some given rows, in an order that is the same on every run.
class Enumeration {
 public:
  // `shown` holds the literals "is present" of the rows by which solutions are told apart.
  Enumeration(Space& space, std::span<const Literal> shown, std::size_t limit);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool complete() const { return complete_; }
  // For a constant or one of the literals shown.
  [[nodiscard]] bool holds(Literal literal, std::size_t solution) const;

 private:
  // The values that one factor can give its shown rows. Solution i takes those at (i / stride) % size.
  struct Digit {
    std::vector<Presence> assignments;
    std::size_t stride = 1;
  };
  struct Place {
    Index digit = 0;
    Index position = 0;
  };

  std::vector<Digit> digits_;
  std::unordered_map<Literal, Place> places_;
  std::size_t size_ = 1;
  bool complete_ = true;
};

}  // namespace credence::repair
