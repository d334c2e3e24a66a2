#include <fmt/format.h>

#include <algorithm>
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
  return fmt::format("    {} overruled, {} mended, {} left.\n", counted(decisions.overruled, "row"),
                     counted(decisions.mended_values, "value"), counted(decisions.ties, "tie"));
}

std::string constraint_lines(const ConstraintReport& report, const std::string& peer) {
  std::string text = "  " + citation_text(report.constraint) + ": ";
  if (report.dropped) return text + "dropped, since it names an inconsistent neighbor\n";
  text += report.violations == 0 ? "holds\n"
                                 : fmt::format("{} in {}\n", counted(report.violations, "violation"),
                                               counted(report.rows, "row"));
  if (report.decisions) text += decisions_line(*report.decisions);
  if (report.conflicts.value_or(report.violations) != report.violations)
    text += fmt::format("    credence.conflicts lists {} for it.\n",
                        counted(report.conflicts.value_or(0), "conflict"));
  for (const Violation& sample : report.samples) text += violation_text(sample, peer, "    ");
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
    for (const TableReport& table : report.tables) text += table_line(table);
    for (const ConstraintReport& constraint : report.constraints)
      text += constraint_lines(constraint, report.peer);
    text += text_of(report.stale_decisions, report.peer, "  ");
    text += majority_note(report) + "\n";
  }
  const std::size_t count = violations_in(reports);
  return text + (count == 0 ? "No violations" : counted(count, "violation")) + ".\n";
}

std::string dot_of(const System& system) {
  std::string text = "digraph peers {\n";
  for (const std::string& peer : system.peers()) text += fmt::format("  {};\n", dot_string(peer));
  for (const auto& [peer, neighbor, more] : system.trust()) {
    text += fmt::format("  {} -> {} [label=\"{}\", style={}];\n", dot_string(peer), dot_string(neighbor),
                        more ? "more" : "same", more ? "solid" : "dashed");
  }
  return text + "}\n";
}

}  // namespace credence::render
