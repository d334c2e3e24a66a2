// Compares names without regard to letter case, and puts names and counts into messages.

#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace credence::base {

// Names ignore letter case.
bool same_name(std::string_view a, std::string_view b);

template <class Range>
std::vector<std::string> names_of(const Range& things) {
  std::vector<std::string> names;
  names.reserve(things.size());
  for (const auto& thing : things) names.push_back(thing.name);
  return names;
}

std::optional<std::size_t> find_name(std::span<const std::string> names, std::string_view name);

// A hint for a name that is not among `known`: the nearest one, and what there is if that is not close.
std::string suggest(std::string_view name, std::span<const std::string> known);

// "a, b and c", shortened where the list is long.
std::string listed(std::span<const std::string> names);

// "1 row", "2 rows".
std::string counted(std::size_t count, std::string_view noun);

// With one space for each run of blanks and line breaks.
std::string on_one_line(std::string_view text);

}  // namespace credence::base
