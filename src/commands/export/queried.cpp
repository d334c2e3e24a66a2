#include "commands/export/queried.h"

#include <fmt/format.h>

#include "base/names.h"
#include "lang/query.h"
#include "mesh/question.h"
#include "sqlgen/sql_words.h"

namespace credence::commands {
namespace {

Answers all_of_table(mesh::Schema& schema, catalog::TableId table, Certainty answers) {
  const catalog::Table& declared = schema.system().tables[table];
  lang::Scope scope = schema.scope(declared.peer);
  scope.wants_bag = true;
  scope.wants_ranges = answers == Certainty::Certain;
  algebra::Query query =
      lang::compile_query("select * from " + sqlgen::quote_name(declared.name), "export", scope);
  const QueryOptions options{.answers = answers, .duplicates = true};
  planner::Request request{.peer = declared.peer, .query = &query};
  if (answers == Certainty::Certain) request.purpose = planner::Purpose::CertainAnswers;
  if (answers == Certainty::Solution) request.purpose = planner::Purpose::OneSolution;
  if (answers == Certainty::Ranges) {
    query.report = {.is_flagged = true};
    request.ranges = &options.ranges;
  }
  try {
    return mesh::answers_to(schema, request, options);
  } catch (const Error& error) {
    if (answers == Certainty::Solution ||
        (error.code() != ErrorCode::NoExactAnswer &&
         (error.kind() != ErrorKind::Limit || error.code() != ErrorCode::Other)))
      throw;
    throw Error(error.kind(), error.code(),
                fmt::format("cannot export {}: {}", declared.name, error.message()),
                answers == Certainty::Certain
                    ? "--flagged writes one solution, with the doubt of each row"
                    : "let the view select the columns of its GROUP BY, or export it with --solution",
                error.location());
  }
}

}  // namespace

// A row with a sum in it may have more values than can be listed. So the rows in doubt are counted by their
// identity, as a report has them.
QueriedRows certain_rows_of(mesh::Schema& schema, catalog::TableId table) {
  const Answers certain = all_of_table(schema, table, Certainty::Certain);
  if (!certain.more_possible) return {certain.rows};
  const Answers flagged = all_of_table(schema, table, Certainty::Ranges);
  const std::size_t possible = flagged.rows.size() + flagged.disputed.value_or(0);
  return {certain.rows, std::max(possible, certain.rows.size() + 1) - certain.rows.size()};
}

QueriedRows solution_rows_of(mesh::Schema& schema, catalog::TableId table) {
  return {all_of_table(schema, table, Certainty::Solution).rows};
}

QueriedRows flagged_rows_of(mesh::Schema& schema, catalog::TableId table) {
  for (const char* name : {"_certainty", "_varies"}) {
    if (!base::find_name(base::names_of(schema.columns(table)), name)) continue;
    throw Error(ErrorKind::Invalid,
                fmt::format("{} has a column {} already", schema.system().tables[table].name, name),
                "export a view that gives it another name");
  }
  const Answers flagged = all_of_table(schema, table, Certainty::Ranges);
  return {flagged.rows, flagged.disputed.value_or(0)};
}

}  // namespace credence::commands
