#include "server/choices.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <span>

#include "server/row_text.h"

namespace credence::server {

namespace {

// As the value of `per`: that keys and grouping are to say which columns identify a row.
constexpr std::string_view kInferred = "*";

template <class Enum>
bool choose(std::string_view name, std::string_view value, std::span<const std::string_view> names,
            Enum& target) {
  const auto found = std::ranges::find(names, value);
  if (found == names.end())
    throw Error(ErrorKind::Usage, fmt::format("{} cannot be '{}'", name, value.substr(0, 100)),
                fmt::format("choose one of: {}", fmt::join(names, ", ")));
  target = static_cast<Enum>(found - names.begin());
  return true;
}

}  // namespace

std::string lowered(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

std::vector<std::string> parse_per(std::string_view text) {
  std::vector<std::string> names;
  for (const std::optional<std::string>& name : parse_row(text, "per")) {
    if (!name)
      throw Error(ErrorKind::Usage, "per: a column has no name", "write a,b; quote a column called null");
    names.push_back(*name);
  }
  return names;
}

double parse_effort(std::string_view text) {
  if (text == "all") return RangeOptions::kAll;
  double effort = 0;
  const auto [end, fault] =
      std::from_chars(std::to_address(text.begin()), std::to_address(text.end()), effort);
  if (fault == std::errc() && end == std::to_address(text.end()) && effort >= 0 && std::isfinite(effort))
    return effort;
  throw Error(ErrorKind::Usage, fmt::format("effort cannot be '{}'", text.substr(0, 100)),
              "give 0, a multiple of the default such as 10, or all");
}

bool Choices::set(std::string_view name, std::string_view value) {
  if (name == "per") ranges.per = value == kInferred ? std::nullopt : std::optional(parse_per(value));
  if (name == "effort") ranges.effort = parse_effort(value);
  if (name == "per" || name == "effort") return true;
  if (name == "answers") return choose(name, value, kAnswerNames, answers);
  if (name == "duplicates") {
    // JSON says true, and SQL says on.
    constexpr std::array<std::string_view, 4> kSwitch{"off", "on", "false", "true"};
    std::size_t chosen = 0;
    choose(name, value, kSwitch, chosen);
    duplicates = chosen % 2 == 1;
    return true;
  }
  if (name == "repair") return choose(name, value, kRepairNames, semantics.repair);
  if (name == "trust") return choose(name, value, kTrustNames, semantics.trust);
  if (name == "cycles") return choose(name, value, kCyclesNames, semantics.cycles);
  return name == "transport" && choose(name, value, kTransportNames, semantics.transport);
}

std::optional<std::string> Choices::get(std::string_view name) const {
  if (name == "answers") return std::string(kAnswerNames.at(static_cast<std::size_t>(answers)));
  if (name == "effort") return std::isinf(ranges.effort) ? "all" : fmt::format("{}", ranges.effort);
  if (name == "per")
    return ranges.per ? fmt::format("{}", fmt::join(*ranges.per, ",")) : std::string(kInferred);
  if (name == "duplicates") return duplicates ? "on" : "off";
  if (name == "repair") return std::string(name_of(semantics.repair));
  if (name == "trust") return std::string(name_of(semantics.trust));
  if (name == "cycles") return std::string(name_of(semantics.cycles));
  return name == "transport" ? std::optional<std::string>(name_of(semantics.transport)) : std::nullopt;
}

std::vector<std::string> ids_in(std::string_view text) {
  std::vector<std::string> ids;
  for (text = text == "none" ? "" : text; !text.empty();
       text.remove_prefix(std::min(ids.back().size() + 1, text.size())))
    ids.emplace_back(text.substr(0, text.find(',')));
  return ids;
}

}  // namespace credence::server
