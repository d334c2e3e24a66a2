// Notices what could surprise in a column whose type is inferred.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "credence/error.h"
#include "credence/value.h"

namespace credence::io {

struct Sample {
  std::string text;
  Location location;
};

// Gives the place of the cell at hand.
using Locate = std::function<Location()>;

class Remarks {
 public:
  // `is_typed` tells whether all the cells so far have a type other than text.
  void observe(std::string_view text, bool is_typed, const Locate& locate);
  // For a text that would be a number in another spelling, and stays as it is.
  void observe_code(std::string_view text, const Locate& locate);
  // Whether most of the first cells are numbers or dates as they stand.
  [[nodiscard]] bool are_mostly_values() const { return 2 * values_ > sampled_; }
  [[nodiscard]] std::vector<std::string> about(const std::string& column, const Type& type) const;

 private:
  void observe_fraction(std::string_view text, const Locate& locate);

  std::size_t sampled_ = 0;
  std::size_t values_ = 0;     // The sampled cells that are a number or date.
  std::size_t amounts_ = 0;    // Those that are one only in a column that is declared as a number,
  std::size_t moments_ = 0;    // or as a date or timestamp.
  std::optional<Sample> odd_;  // The first cell that is none.
  std::optional<Sample> nan_;
  absl::flat_hash_map<double, std::string> spellings_;
  std::optional<Sample> respelled_;  // Two spellings of one number.
  std::optional<Sample> code_;
  std::optional<Sample> date_;  // The first cell that is one.
};

}  // namespace credence::io
