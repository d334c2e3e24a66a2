#include "render/words.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace credence::render {

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string name_of(Standing standing) {
  return std::array{"certain", "disputed", "impossible"}.at(static_cast<std::size_t>(standing));
}

std::string name_of(Account::Outcome outcome) {
  return std::array{"kept", "deleted", "inserted", "not inserted", "overruled", "mended", "dropped"}.at(
      static_cast<std::size_t>(outcome));
}

std::string name_of(Ruling::Kind kind) {
  return std::array{"overruled", "mended", "tied", "tolerated"}.at(static_cast<std::size_t>(kind));
}

std::string name_of(PeerClass peer_class) {
  return std::array{"unrestricted import", "denial constraints only", "ref-acyclic", "general"}.at(
      static_cast<std::size_t>(peer_class));
}

std::string cost_of(PeerClass peer_class) {
  return std::array{
      "there is one solution, found in polynomial time",
      "rows are only deleted; the core takes polynomial time, and certain answers are coNP-complete",
      "no cycle passes through an existential variable; certain answers are Pi-2-p-complete",
      "a cycle passes through an existential variable; certain answers are Pi-2-p-complete, and the solution "
      "program may err"}
      .at(static_cast<std::size_t>(peer_class));
}

std::string row_text(const Fact& fact, const std::string& peer, bool only_involved) {
  constexpr std::size_t kWide = 6;
  constexpr std::size_t kLeading = 3;
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < fact.values.size(); ++i) {
    const bool is_involved = std::ranges::find(fact.involved, i) != fact.involved.end();
    const bool has_room = fact.values.size() <= kWide || (fact.involved.empty() && i < kLeading);
    if (is_involved || (has_room && !only_involved))
      parts.push_back(fact.columns[i].name + ": " + to_constant(fact.values[i]));
  }
  if (parts.size() < fact.values.size()) parts.emplace_back("...");
  return printable(
      fmt::format("{}{}({})", fact.peer == peer ? "" : fact.peer + ".", fact.table, fmt::join(parts, ", ")));
}

std::string placed_row(const Fact& fact, const std::string& peer) {
  return row_text(fact, peer) + (fact.source.empty() ? "" : "  [" + printable(fact.source) + "]");
}

std::string citation_text(const Citation& citation) {
  return printable(fmt::format(
      "{} (line {})", citation.name.empty() ? citation.text : "constraint " + citation.name, citation.line));
}

std::string violation_text(const Violation& violation, const std::string& peer, const std::string& indent) {
  std::string text;
  for (std::size_t i = 0; i < violation.rows.size(); ++i) {
    const std::size_t others = violation.backing.empty() ? 0 : violation.backing[i] - 1;
    text += indent + (i == 0 ? "- " : "  ") + placed_row(violation.rows[i], peer) +
            (others == 0 ? "" : fmt::format(", and {} more like it", others)) + "\n";
  }
  return violation.missing ? text + indent + "  needs " + row_text(*violation.missing, peer, true) + "\n"
                           : text;
}

}  // namespace credence::render
