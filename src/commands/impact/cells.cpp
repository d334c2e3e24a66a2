#include "commands/impact/cells.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/names.h"
#include "commands/explain/target.h"
#include "commands/impact/impact.h"
#include "commands/impact/report_doubt.h"

namespace credence::commands {

namespace {

std::vector<std::size_t> columns_asked(const algebra::Query& query, std::span<const std::size_t> per,
                                       const std::optional<std::string>& name) {
  std::vector<std::size_t> columns;
  std::vector<std::string> names;
  for (std::size_t column = 0; column < query.names.size(); ++column) {
    if (std::ranges::count(per, column) > 0) continue;
    columns.push_back(column);
    names.push_back(query.names[column]);
  }
  if (!name) return columns;
  if (const std::optional<std::size_t> found = base::find_name(names, *name)) return {columns[*found]};
  throw Error(ErrorKind::Usage, fmt::format("the report has no column '{}' with a range", *name),
              base::suggest(*name, names));
}

}  // namespace

CellExplanation explain_cells(mesh::Question& question, const std::vector<std::optional<std::string>>& row,
                              const CellOptions& options, const std::function<bool(catalog::TableId)>& sees) {
  const algebra::Query& query = question.query();
  const std::vector<std::size_t> per = query.report.value_or(algebra::Report()).per;
  const std::vector<std::size_t> columns = columns_asked(query, per, options.column);
  const auto traced =
      std::make_shared<answer::TracedReport>(question.context(), query, options.ranges.effort);
  CellExplanation made{.certainty = "impossible"};
  std::vector<Column> identifying;
  for (const std::size_t column : per)
    identifying.push_back(
        {made.per.emplace_back(query.names[column]), traced->sheet().columns[column].values.type()});
  made.row = parse_answer(row, identifying, "the report's rows are identified by");
  const std::optional<repair::Index> identity = find_identity(*traced, per, made.row);
  const char* certainty = identity ? traced->certainty(*identity) : nullptr;
  if (!identity || certainty == nullptr) return made;
  made.certainty = certainty;
  const ConflictRanking ranking(question, sees);
  const auto conflicts_on = [&](std::optional<std::size_t> column) {
    return ranking.by(doubt_of_report(options.ranges.effort, Focus{made.row, column}, traced), options.limit);
  };
  if (made.certainty != "certain") made.presence = conflicts_on(std::nullopt);
  for (const std::size_t column : columns) {
    const answer::ReportCell cell = traced->cell(*identity, column);
    made.cells.push_back({query.names[column], cell.value, cell.least, cell.greatest, cell.varies,
                          cell.is_bounded, cell.reached.low, cell.reached.high,
                          cell.varies ? conflicts_on(column) : Impact()});
  }
  return made;
}

}  // namespace credence::commands
