// Linear forms over the disputed rows. Cells share their rows: each running total is a stretch of one list.

#pragma once

#include <optional>

#include "ranging/term.h"

namespace credence::ranging {

// The weights of the terms that hold, among those from `first` up to `end` of a list.
struct Stretch {
  const std::vector<repair::Weighted>* list = nullptr;
  std::size_t first = 0;
  std::size_t end = 0;

  [[nodiscard]] std::size_t size() const { return end - first; }
  [[nodiscard]] std::span<const repair::Weighted> terms() const {
    return std::span(*list).subspan(first, size());
  }
  bool operator==(const Stretch&) const = default;
};

// The values that one solution gives to some stretches.
struct Totals {
  [[nodiscard]] Exact of(const Stretch& stretch) const;

  std::vector<std::pair<Stretch, Exact>> values;
};

struct Linear {
  // Nothing unless it is linear, or a finite number.
  static std::optional<Linear> of(const Operand& operand);

  // A stretch stays a part even if its factor becomes 0.
  void add(const Linear& other, const Fraction& factor);
  [[nodiscard]] Linear times(const Fraction& factor) const;
  [[nodiscard]] Fraction at(const Totals& totals) const;

  Fraction constant;
  std::vector<std::pair<Stretch, Fraction>> parts;
  Fraction error;  // The most by which SQL's rounding takes the value away from this.
};

}  // namespace credence::ranging
