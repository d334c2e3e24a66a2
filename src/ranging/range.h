// What is known of the values that a cell takes. One enclosure has all of them, and the other only values
// that some solution is known to give. An end is exact where the two meet, so no method has to prove that on
// its own.

#pragma once

#include "ranging/arithmetic.h"

namespace credence::ranging {

struct Enclosure {
  static Enclosure of(const Value& value);
  static Enclosure between(Value low, Value high) { return {false, true, std::move(low), std::move(high)}; }
  static Enclosure anything() { return {true, true, Null(), Null()}; }

  void add(const Value& value) { add(of(value)); }
  void add(const Enclosure& other);
  // Keeps what the other has too.
  void clip(const Enclosure& other);

  [[nodiscard]] bool is_empty() const { return !has_null && !has_value; }
  [[nodiscard]] bool is_bounded() const { return has_value && !is_null(low) && !is_null(high); }
  // It has more than one value, null included.
  [[nodiscard]] bool varies() const {
    return has_value && (has_null || !is_bounded() || !is_equal(low, high));
  }
  [[nodiscard]] const Value& end(int direction) const { return direction > 0 ? high : low; }
  Value& end(int direction) { return direction > 0 ? high : low; }

  bool has_null = false;
  bool has_value = false;
  // If it has a value. An end that is null is open.
  Value low;
  Value high;
};

// The ends of an enclosure, roughly, for hints.
struct Reach {
  static Reach of(const Enclosure& values) { return {position_of(values.low), position_of(values.high)}; }

  double low = 0;
  double high = 0;
};

struct Range {
  void add(const Range& other) {
    outer.add(other.outer);
    reached.add(other.reached);
  }
  [[nodiscard]] bool has_exact_end(int direction) const;
  // Both ends are exact, and so is whether it varies.
  [[nodiscard]] bool is_exact() const;
  // So is whether it can be null.
  [[nodiscard]] bool is_complete() const { return is_exact() && outer.has_null == reached.has_null; }

  Enclosure outer;
  Enclosure reached;
};

}  // namespace credence::ranging
