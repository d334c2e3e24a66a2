#include "planner/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

#include "base/names.h"
#include "planner/dependencies.h"

namespace credence::planner {

namespace {

// The outermost ORDER BY and LIMIT are a part of the query here.
algebra::Relation shown_rows(const algebra::Query& query) {
  algebra::Range answer = query.answer;
  answer.relation = query.body;
  algebra::Select shown{.from = {answer}, .outputs = query.outputs};
  if (!query.limit && query.offset == 0) return algebra::relation(std::move(shown));
  for (const algebra::SortKey& key : query.order) shown.outputs.push_back(key.expr);
  algebra::Select cut{
      .limit = query.limit, .offset = query.offset, .construct = algebra::Construct{"LIMIT or OFFSET", {}}};
  const algebra::Range row = cut.add(algebra::relation(std::move(shown)));
  cut.outputs = row.columns(query.outputs.size());
  for (const algebra::SortKey& key : query.order)
    cut.order_by.push_back({row[cut.outputs.size() + cut.order_by.size()], key.direction});
  return algebra::relation(std::move(cut));
}

std::vector<std::size_t> named_columns(const algebra::Query& query, std::span<const std::string> names) {
  std::set<std::size_t> columns;
  for (const std::string& name : names) {
    const std::optional<std::size_t> found = base::find_name(query.names, name);
    if (!found)
      throw Error(ErrorKind::Usage, fmt::format("--per names '{}', which is no column of the result", name),
                  base::suggest(name, query.names));
    columns.insert(*found);
  }
  return {columns.begin(), columns.end()};
}

std::set<std::size_t> undetermined_columns(Catalog& catalog, const Request& request,
                                           const algebra::Relation& rows) {
  const algebra::Query& query = *request.query;
  const Dependencies known(catalog, request, rows);
  std::set<std::size_t> left;
  while (left.size() < query.outputs.size()) left.insert(left.size());
  const auto try_without = [&](std::size_t column) {
    left.erase(column);
    if (!known.determine(left, column)) left.insert(column);
  };
  // An aggregate must not be what determines another column.
  for (const std::size_t column : std::views::reverse(query.aggregated)) try_without(column);
  for (std::size_t column = query.outputs.size(); column-- > 0;) try_without(column);
  return left;
}

std::vector<std::size_t> inferred_columns(Catalog& catalog, const Request& request,
                                          const algebra::Relation& rows) {
  const algebra::Query& query = *request.query;
  const std::set<std::size_t> left = undetermined_columns(catalog, request, rows);
  for (const std::size_t column : query.aggregated) {
    if (!left.contains(column)) continue;
    throw Error(ErrorKind::Invalid,
                fmt::format("the other columns do not say which row an aggregate in '{}' belongs to",
                            query.names[column]),
                "select the columns of its GROUP BY, or name the columns that identify a row with --per");
  }
  return {left.begin(), left.end()};
}

void check_names(const algebra::Query& query, std::span<const std::size_t> per) {
  std::vector<std::string> names{"_certainty", "_varies", "_bounded"};
  for (std::size_t column = 0; column < query.names.size(); ++column) {
    const bool identifies = std::ranges::count(per, column) > 0;
    for (const std::string_view ending : {"", "_min", "_max"}) {
      if (identifies && !ending.empty()) break;
      const std::string name = query.names[column] + std::string(ending);
      if (base::find_name(names, name))
        throw Error(ErrorKind::Invalid, fmt::format("the report would have two columns called '{}'", name),
                    "give one of them an alias, with AS");
      names.push_back(name);
    }
  }
}

}  // namespace

algebra::Query as_report(Catalog& catalog, const Request& request) {
  algebra::Query query = *request.query;
  const algebra::Relation rows = shown_rows(query);
  const std::optional<std::vector<std::string>>& per = request.ranges->per;
  const bool is_flagged = query.report && query.report->is_flagged;
  query.report = {per ? named_columns(query, *per) : inferred_columns(catalog, request, rows), query.body,
                  is_flagged};
  if (!is_flagged) check_names(query, query.report->per);
  query.body = rows;
  query.counts_rows = query.counts_rows || query.limit || query.offset > 0;
  return query;
}

bool has_determined_column(Catalog& catalog, const Request& request) {
  algebra::Query unpaged = *request.query;
  unpaged.limit.reset();
  return !unpaged.grouping &&
         undetermined_columns(catalog, request, shown_rows(unpaged)).size() < unpaged.outputs.size();
}

}  // namespace credence::planner
