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

  // Returns false if there is no such option. Throws if it has no such value.
  bool set(std::string_view name, std::string_view value);
  [[nodiscard]] std::optional<std::string> get(std::string_view name) const;
};

// In both protocols, names ignore the case of ASCII letters.
std::string lowered(std::string text);

// In the order of `Certainty`.
inline constexpr std::array<std::string_view, 5> kAnswerNames{"certain", "possible", "labelled", "solution",
                                                              "disputed"};
inline constexpr std::array<std::string_view, 5> kChoiceNames{"answers", "duplicates", "repair", "trust",
                                                              "transport"};

}  // namespace credence::server
