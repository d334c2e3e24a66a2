#include "cli/quantities.h"

#include <fmt/core.h>

#include <cctype>
#include <charconv>
#include <map>
#include <optional>
#include <string>

#include "credence/error.h"

namespace credence::cli {
namespace {

using Units = std::map<std::string, double>;

std::optional<double> parse_amount(std::string_view text, const Units& units) {
  constexpr double kMost = 1e18;
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  std::string unit;
  for (const char c : std::string_view(end, text.end())) {
    if (c != ' ') unit += static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  }
  const auto found = units.find(unit);
  if (error != std::errc() || found == units.end()) return std::nullopt;
  number *= found->second;
  return number > 0 && number < kMost ? std::optional(number) : std::nullopt;
}

}  // namespace

std::chrono::duration<double> parse_duration(std::string_view text) {
  const auto seconds =
      parse_amount(text, {{"", 1}, {"ms", 1e-3}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}});
  if (!seconds) {
    throw Error(ErrorKind::Usage, fmt::format("--timeout: '{}' is not a length of time above zero", text),
                "for example 30, 0.5, 500ms or 2m");
  }
  return std::chrono::duration<double>(*seconds);
}

std::uint64_t parse_bytes(std::string_view text) {
  Units units{{"", 1}, {"b", 1}};
  double decimal = 1;
  double binary = 1;
  for (const std::string prefix : {"k", "m", "g", "t"}) {
    units[prefix] = units[prefix + "b"] = decimal *= 1000;
    units[prefix + "ib"] = binary *= 1024;
  }
  const auto bytes = parse_amount(text, units);
  if (!bytes) {
    throw Error(ErrorKind::Usage, fmt::format("--memory-limit: '{}' is not a size above zero", text),
                "for example 500MB or 2GiB");
  }
  return static_cast<std::uint64_t>(*bytes);
}

std::size_t parse_count(std::string_view text, std::string_view option) {
  std::size_t count = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
  if (error != std::errc() || end != text.end() || count == 0) {
    throw Error(ErrorKind::Usage, fmt::format("{}: '{}' is not a whole number above zero", option, text));
  }
  return count;
}

}  // namespace credence::cli
