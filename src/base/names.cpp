#include "base/names.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "base/unicode.h"

namespace credence::base {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

bool same_name(std::string_view a, std::string_view b) { return a == b || fold_case(a) == fold_case(b); }

std::optional<std::size_t> find_name(std::span<const std::string> names, std::string_view name) {
  const std::string wanted = fold_case(name);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (fold_case(names[i]) == wanted) return i;
  }
  return std::nullopt;
}

std::string suggest(std::string_view name, std::span<const std::string> known) {
  if (known.empty()) return "there is none to choose from";
  constexpr std::size_t kCompared = 64;  // Keeps the quadratic distance cheap on absurd names.
  const std::string wanted = fold_case(name.substr(0, kCompared));
  const auto distance = [&](std::string_view other) {
    return edit_distance(wanted, fold_case(other.substr(0, kCompared)));
  };
  const std::string& nearest = *std::ranges::min_element(known, {}, distance);
  if (known.size() == 1 || distance(nearest) <= std::max<std::size_t>(2, wanted.size() / 3)) {
    return fmt::format("did you mean '{}'?", nearest);
  }
  return fmt::format("the nearest is '{}'; there are {}", nearest, listed(known));
}

std::string listed(std::span<const std::string> names) {
  constexpr std::size_t kShown = 12;
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i == kShown) return fmt::format("{} and {} more", text, names.size() - i);
    if (i > 0) text += i + 1 == names.size() ? " and " : ", ";
    text += names[i];
  }
  return text;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string on_one_line(std::string_view text) {
  std::string line;
  for (const char c : text) {
    const bool space = c == ' ' || c == '\t' || c == '\r' || c == '\n';
    if (!space || !line.ends_with(' ')) line += space ? ' ' : c;
  }
  return line;
}

}  // namespace credence::base
