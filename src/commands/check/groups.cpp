#include "commands/check/groups.h"

#include <fmt/format.h>

#include "base/names.h"

namespace credence::commands {
namespace {

// The groups are in descending order of their rows. It is held against the others that have several rows,
// nine tenths of which are no larger than the usual size.
void warn_of_outlier(mesh::Run& run, const MatchReport& report,
                     std::span<const std::pair<std::size_t, start::Row>> groups) {
  constexpr std::size_t kLeastOutlier = 8;
  if (groups.empty() || report.groups < 2) return;
  const std::size_t usual =
      groups.size() == 1 ? 1 : groups[std::min(groups.size() - 1, 1 + (groups.size() / 10))].first;
  if (groups.front().first < kLeastOutlier || groups.front().first < 3 * usual) return;
  run.warn(
      WarningCode::Constraint,
      fmt::format("the match on line {} gives {} of table {} the {} {}, where most groups have at most {}; a "
                  "value that stands for none, or "
                  "one bad link, may have joined them, and credence explain on one of them shows its links",
                  report.line, base::counted(groups.front().first, "row"), report.table, report.column,
                  to_constant(report.largest.front().id), usual));
}

}  // namespace

std::vector<MatchReport> report_matches(mesh::Mesh& mesh, catalog::TableId table) {
  constexpr std::size_t kMostShown = 5;
  const catalog::Table& declared = mesh.system().tables[table];
  const catalog::Match* match = declared.match();
  if (match == nullptr) return {};
  std::vector<MatchReport> reports = report_matches(mesh, declared.reads().front());
  const start::Linked& linked = *mesh.stored.linked(table);
  const types::Cells& ids = *linked.columns.back();
  std::vector<std::size_t> sizes(linked.leaders.size());
  for (const start::Row leader : linked.leaders) ++sizes[leader];
  MatchReport& report = reports.emplace_back(MatchReport{
      declared.name, mesh.schema.columns(table).back().name, match->span.location().line, sizes.size()});
  std::vector<std::pair<std::size_t, start::Row>> groups;
  for (start::Row row = 0; row < sizes.size(); ++row) {
    report.groups += sizes[row] > 0 ? 1U : 0U;
    if (sizes[row] > 1) groups.emplace_back(sizes[row], row);
  }
  std::ranges::sort(groups, [&](const auto& a, const auto& b) {
    return a.first == b.first ? types::compare({&ids, a.second}, {&ids, b.second}) < 0 : a.first > b.first;
  });
  for (const auto& [rows, leader] : std::span(groups).first(std::min(groups.size(), kMostShown)))
    report.largest.push_back({ids.value(leader), rows});
  warn_of_outlier(mesh.run, report, groups);
  return reports;
}

}  // namespace credence::commands
