// The options that a caller can set by name, in either protocol.

#pragma once

#include <string>

#include "credence/credence.h"

namespace credence::server {

// The options that a caller can choose, by their names.
struct Choices {
  Semantics semantics;
  Certainty answers = Certainty::Certain;
  bool duplicates = false;
  RangeOptions ranges;

  // Returns false if there is no such option. Throws if it has no such value.
  bool set(std::string_view name, std::string_view value);
  [[nodiscard]] std::optional<std::string> get(std::string_view name) const;
};

// Column names with commas between them, or a JSON array. An empty text names none.
std::vector<std::string> parse_per(std::string_view text);
// A number that is not negative, or `all`.
double parse_effort(std::string_view text);

// In both protocols, names ignore the case of ASCII letters.
std::string lowered(std::string text);

// In the order of `Certainty`.
inline constexpr std::array<std::string_view, 6> kAnswerNames{"certain",  "possible", "labelled",
                                                              "solution", "disputed", "ranges"};
inline constexpr std::array<std::string_view, 8> kChoiceNames{"answers",   "duplicates", "repair", "trust",
                                                              "transport", "cycles",     "per",    "effort"};

// The ids of decisions, with commas between them. `none` stands for the empty list.
std::vector<std::string> ids_in(std::string_view text);

}  // namespace credence::server
