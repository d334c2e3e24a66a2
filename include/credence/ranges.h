// What goes with a report, which gives each cell a value and its range.

#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "credence/value.h"

namespace credence {

/// For `Certainty::Ranges`.
struct RangeOptions {
  static constexpr double kAll = std::numeric_limits<double>::infinity();

  /// The columns that identify a row. By default, keys and grouping say which they are.
  std::optional<std::vector<std::string>> per;
  /// How much search to spend before settling for a bound, as a multiple of the default. With `kAll`, there
  /// is an exact result or an error.
  double effort = 1;
};

/// A cell of a report that varies, or may.
struct VaryingCell {
  std::size_t row = 0;
  std::size_t column = 0;  ///< Of its value. The next two columns hold its ends.
  bool is_bounded = false;
  bool can_be_null = false;
  std::vector<std::string> rivals;  ///< Of a text: all its values, if they are few.
  /// If it is bounded: the least and the greatest value that a search has found a solution for.
  Value least_reached;
  Value greatest_reached;
};

}  // namespace credence
