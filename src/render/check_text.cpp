#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>
#include <utility>

#include "render/disputes.h"
#include "render/reports.h"
#include "render/words.h"

namespace credence::render {

namespace {

std::string table_line(const TableReport& table) {
  std::string text = fmt::format("  table {}: {}", printable(table.name), counted(table.rows, "row"));
  if (table.merged > 0)
    text += fmt::format(" ({} {})", counted(table.merged, "equal row"),
                        table.keeps_duplicates ? "besides" : "merged");
  const TableReport::Fates fates = table.fates.value_or(TableReport::Fates());
  const auto add = [&](std::string_view opening,
                       std::initializer_list<std::pair<std::size_t, const char*>> counts) {
    for (const auto& [count, word] : counts) {
      if (count > 0) text += fmt::format("{}{} {}", std::exchange(opening, ", "), count, word);
    }
  };
  if (table.fates) text += fmt::format("; {} certain", fates.certain);
  add(table.fates ? ", " : "; ", {{fates.disputed - fates.insertable, "disputed"},
                                  {fates.deleted, "deleted"},
                                  {table.dropped, "dropped"},
                                  {table.overruled, "overruled"},
                                  {table.joined, "joined to others"}});
  add("; of all these, ", {{table.mended, "mended"}});
  add("; besides, ", {{fates.imported, "imported"}, {fates.insertable, "inserted in some solutions"}});
  return text + "\n";
}

std::string decisions_line(const ConstraintReport::Decisions& decisions) {
  std::vector<std::string> tolerated;
  for (const auto& [column, count] : decisions.tolerated)
    tolerated.push_back(fmt::format(
        "{} in {}", tolerated.empty() ? counted(count, "value") : std::to_string(count), printable(column)));
  return (tolerated.empty() ? "" : fmt::format("    It tolerates {}.\n", fmt::join(tolerated, ", "))) +
         fmt::format("    {} overruled, {} mended, {} left.\n", counted(decisions.overruled, "row"),
                     counted(decisions.mended_values, "value"), counted(decisions.ties, "tie"));
}

std::string pattern_lines(const ConstraintReport& report) {
  std::string text;
  for (const ConstraintReport::Pattern& each : report.patterns) {
    text += printable(
                fmt::format("    {} of {} differ {}.", each.violations, report.violations, each.difference)) +
            "\n";
    if (each.clause.empty()) continue;
    text += printable(fmt::format(
                "      {} {} with: {}", each.proviso.empty() ? "Settle" : "If " + each.proviso + ", settle",
                each.settled == each.violations ? "them" : fmt::format("{} of them", each.settled),
                each.clause)) +
            "\n";
  }
  return text;
}

std::string gap_lines(const std::vector<ConstraintReport::Gap>& gaps) {
  constexpr std::size_t kMostShown = 5;
  std::string text;
  for (const ConstraintReport::Gap& gap : std::span(gaps).first(std::min(gaps.size(), kMostShown))) {
    text += printable(fmt::format("    {} lacks {} that another source has{}{}{}.", gap.source,
                                  counted(gap.keys, "key"), gap.samples.empty() ? "" : ": ",
                                  fmt::join(gap.samples, ", "),
                                  gap.samples.empty() || gap.samples.size() == gap.keys ? "" : " and more")) +
            "\n";
  }
  if (gaps.size() > kMostShown)
    text += fmt::format("    So do {}.\n", counted(gaps.size() - kMostShown, "other source"));
  return gaps.empty() ? text : text + "    credence.missing lists those keys.\n";
}

std::string match_lines(const MatchReport& match) {
  std::vector<std::string> largest;
  for (const auto& [id, rows] : match.largest)
    largest.push_back(fmt::format("{} ({})", to_constant(id), counted(rows, "row")));
  return printable(fmt::format("  match {} as {} (line {}): {} in {}", match.table, match.column, match.line,
                               counted(match.rows, "row"), counted(match.groups, "group"))) +
         (largest.empty()
              ? ""
              : "\n" + printable(fmt::format("    The largest are {}.", fmt::join(largest, ", ")))) +
         "\n";
}

std::string constraint_lines(const ConstraintReport& report, const std::string& peer) {
  std::string text = "  " + citation_text(report.constraint) + ": ";
  if (report.closes_cycle) return text + "dropped, since it would close a cycle of needs\n";
  if (report.dropped) return text + "dropped, since it names an inconsistent neighbor\n";
  text += report.violations == 0 ? "holds\n"
                                 : fmt::format("{} in {}\n", counted(report.violations, "violation"),
                                               counted(report.rows, "row"));
  if (report.decisions) text += decisions_line(*report.decisions);
  if (report.conflicts.value_or(report.violations) != report.violations)
    text += fmt::format("    credence.conflicts lists {} for it.\n",
                        counted(report.conflicts.value_or(0), "conflict"));
  for (const Violation& sample : report.samples) text += violation_text(sample, peer, "    ");
  text += pattern_lines(report) + gap_lines(report.gaps);
  if (report.skipped_rows == 0) return text;
  return text +
         printable(fmt::format("    It skips {} with null in {}.", counted(report.skipped_rows, "row"),
                               fmt::join(report.null_columns, " or "))) +
         "\n    hint: to treat null as a value, mark the variable with ? in a constraint, or use import\n";
}

// A few odd rows can put a whole table in doubt, which surprises people.
std::string majority_note(const Report& report) {
  const bool mostly_disputed = std::ranges::any_of(report.tables, [](const TableReport& table) {
    return table.fates && table.fates->disputed > table.fates->certain;
  });
  const bool lopsided = std::ranges::any_of(report.constraints, [](const ConstraintReport& constraint) {
    return std::ranges::any_of(constraint.samples, [](const Violation& each) {
      return each.backing.size() > 1 && each.backing[0] > 2 * each.backing[1];
    });
  });
  if (!mostly_disputed || !lopsided) return "";
  return "\nMost rows are disputed because one odd row puts all its rivals in doubt: some solution keeps it "
         "and\ndeletes them.\n" +
         std::string(kWaysOn);
}

std::string dot_string(const std::string& text) {
  std::string quoted = "\"";
  for (const char c : printable(text)) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c == '&' ? "&amp;" : std::string{c};
  }
  return quoted + '"';
}

}  // namespace

std::size_t violations_in(const std::vector<Report>& reports) {
  std::size_t count = 0;
  for (const Report& report : reports) {
    for (const ConstraintReport& constraint : report.constraints) count += constraint.violations;
  }
  return count;
}

std::string text_of(const std::vector<Report>& reports) {
  std::string text;
  for (const Report& report : reports) {
    text +=
        fmt::format("peer {}{}\n", printable(report.peer),
                    report.consistent ? "" : " is inconsistent; credence explain, without a query, says why");
    text += fmt::format("  class: {} ({})\n", name_of(report.peer_class), cost_of(report.peer_class));
    for (const auto& [neighbor, more, chain] : report.inferred_trust)
      text += printable(fmt::format("  trust {} {}: it is inferred along {}", neighbor,
                                    more ? "more" : "same", fmt::join(chain, " -> "))) +
              "\n";
    for (const TableReport& table : report.tables) text += table_line(table);
    for (const MatchReport& match : report.matches) text += match_lines(match);
    for (const ConstraintReport& constraint : report.constraints)
      text += constraint_lines(constraint, report.peer);
    text += text_of(report.stale_decisions, report.peer, "  ");
    text += majority_note(report) + "\n";
  }
  const std::size_t count = violations_in(reports);
  return text + (count == 0 ? "No violations" : counted(count, "violation")) + ".\n";
}

std::string dot_of(const System& system, const NeedCycles& cycles) {
  std::string text = "digraph peers {\n";
  for (const std::string& peer : system.peers()) text += fmt::format("  {};\n", dot_string(peer));
  std::set undrawn(cycles.links.begin(), cycles.links.end());
  const auto draw = [&](const std::string& peer, const std::string& neighbor, const std::string& label,
                        std::string_view look) {
    text += fmt::format("  {} -> {} [label={}, {}];\n", dot_string(peer), dot_string(neighbor),
                        dot_string(label), look);
  };
  for (const auto& [peer, neighbor, more] : system.trust()) {
    const bool is_on_cycle = undrawn.erase({peer, neighbor}) > 0;
    draw(peer, neighbor, fmt::format("{}{}", more ? "more" : "same", is_on_cycle ? ", on a cycle" : ""),
         fmt::format("style={}{}", more ? "solid" : "dashed", is_on_cycle ? ", color=red" : ""));
  }
  for (const auto& [peer, neighbor] : undrawn) draw(peer, neighbor, "derives, on a cycle", "color=red");
  for (const auto& [asked, constraint, neighbor] : cycles.cuts)
    draw(constraint.peer, neighbor, fmt::format("line {} is cut if {} is asked", constraint.line, asked),
         "style=dotted, color=red, arrowhead=tee");
  return text + "}\n";
}

}  // namespace credence::render
