#include "server/choices.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

namespace credence::server {

namespace {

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

bool Choices::set(std::string_view name, std::string_view value) {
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
  return name == "transport" && choose(name, value, kTransportNames, semantics.transport);
}

std::optional<std::string> Choices::get(std::string_view name) const {
  if (name == "answers") return std::string(kAnswerNames.at(static_cast<std::size_t>(answers)));
  if (name == "duplicates") return duplicates ? "on" : "off";
  if (name == "repair") return std::string(name_of(semantics.repair));
  if (name == "trust") return std::string(name_of(semantics.trust));
  return name == "transport" ? std::optional<std::string>(name_of(semantics.transport)) : std::nullopt;
}

}  // namespace credence::server
