#include "answer/flagged.h"

#include <fmt/format.h>

#include "answer/report.h"

namespace credence::answer {
namespace {

Value varying_columns(TracedReport& traced, repair::Index identity) {
  const algebra::Query& query = *traced.query;
  std::vector<std::string_view> names;
  for (std::size_t column = 0; column < query.outputs.size(); ++column) {
    if (!traced.is_plain(identity, column) && traced.cell(identity, column).varies)
      names.push_back(query.names[column]);
  }
  return names.empty() ? Value() : fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace

Answers flagged_rows(const Context& context, const algebra::Query& query) {
  TracedReport traced(context, query, RangeOptions().effort);
  TracedReport::SolutionRows solution = traced.solution_rows();
  const auto timer = context.space->budget().time(base::Stage::Decide);
  std::vector<std::pair<const char*, Value>> flags;
  std::size_t absent = 0;
  for (repair::Index identity = 0; identity < traced.identities().size(); ++identity) {
    context.space->budget().check();
    const char* certainty = traced.certainty(identity);
    absent += certainty != nullptr && !traced.is_shown(identity) ? 1U : 0U;
    flags.emplace_back(certainty, traced.is_shown(identity) ? varying_columns(traced, identity) : Value());
  }
  types::Cells certainties({TypeKind::Text});
  types::Cells varying({TypeKind::Text});
  for (const repair::Index identity : solution.identities) {
    const bool is_settled = identity == TracedReport::kSettled;
    certainties.push_text(is_settled ? "certain" : flags[identity].first);
    is_settled ? varying.push_null() : varying.push(flags[identity].second);
  }
  solution.rows.columns.push_back(std::move(certainties));
  solution.rows.columns.push_back(std::move(varying));
  std::vector<std::string> names = query.names;
  names.insert(names.end(), {"_certainty", "_varies"});
  return {
      .rows = types::make_rows(std::move(solution.rows), names), .disputed = absent, .one_solution = true};
}

}  // namespace credence::answer
