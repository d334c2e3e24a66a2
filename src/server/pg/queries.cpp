// Puts a session's queries to the peer, and tells the client what the rows do not show.

#include <fmt/core.h>

#include <algorithm>
#include <regex>

#include "render/words.h"
#include "server/pg/executor.h"

namespace credence::server::pg {

namespace {

// The length of a date or timestamp before the zone that JDBC and node-postgres add, or 0 if this is no such
// text. PostgreSQL ignores that zone unless the parameter is a timestamptz.
std::size_t length_without_zone(const Parameter& parameter) {
  static const std::regex zoned(R"((\d{4}-\d\d-\d\d(?:[ T][\d:.]{8,18})?) ?[+-]\d\d(?::\d\d)*)");
  std::smatch parts;
  const bool fits = parameter.type != TypeKind::Text && !parameter.has_zone && parameter.text &&
                    parameter.text->size() < 50 && std::regex_match(*parameter.text, parts, zoned);
  return fits ? static_cast<std::size_t>(parts.length(1)) : 0;
}

// A foreign table has one column for an aggregate. That is right only where the range is one value.
Rows without_ranges(const Answers& answers) {
  RowsBuilder narrowed;
  for (std::size_t column = 0; column < answers.rows.columns().size(); ++column) {
    const bool is_range = std::ranges::count(answers.ranges, column) > 0;
    narrowed.start(answers.rows.columns()[column]);
    for (std::size_t row = 0; row < answers.rows.size(); ++row) {
      narrowed.add(answers.rows.at(row, column));
      if (is_range && answers.rows.at(row, column) != answers.rows.at(row, column + 1)) {
        throw Fault("0A000",
                    "this aggregate is between " + to_constant(answers.rows.at(row, column)) + " and " +
                        to_constant(answers.rows.at(row, column + 1)) +
                        ", and a foreign table cannot show a range",
                    "give the foreign server the option options '-c credence.answers=solution'");
      }
    }
    column += is_range ? 1 : 0;
  }
  return narrowed.finish();
}

}  // namespace

void Executor::ask(const Service::Work& work) {
  const auto start = Connection::Clock::now();
  try {
    const Call call{.timeout = state_.settings().timeout(),
                    .should_stop = [this] { return *cancelled_ || connection_->has_left(); }};
    const Semantics semantics = state_.settings().choices().semantics;
    std::optional<Peer>* snapshot = state_.snapshot();
    if (snapshot != nullptr && !*snapshot)
      service_->ask(semantics, call, [&](const Peer& peer) { *snapshot = peer.frozen(); });
    for (const Warning& warning :
         service_->ask(semantics, call, work, snapshot == nullptr ? std::nullopt : *snapshot))
      wire_->report(Severity::Warning, "01000", warning.message);
    service_->count("postgres", "00000", Connection::Clock::now() - start);
  } catch (const Error& error) {
    service_->count("postgres", sqlstate(error), Connection::Clock::now() - start);
    throw;
  }
}

QueryOptions Executor::options_for(std::vector<Parameter> parameters) {
  return {.answers = state_.settings().choices().answers,
          .parameters = std::move(parameters),
          .client = state_.client(),
          .ranges = state_.settings().choices().ranges};
}

// On one solution, a query means what connectorx takes it to.
std::optional<Wrapping> Executor::wrapping_of(const Statement& statement) const {
  return state_.settings().choices().answers == Certainty::Solution ? std::nullopt
                                                                    : Wrapping::around(statement);
}

Description Executor::describe_query(const Statement& statement, const std::vector<Parameter>& parameters) {
  if (const std::optional<Wrapping> wrapping = wrapping_of(statement))
    return wrapping->applied_to(describe_query(wrapping->inner(), parameters));
  current_ = statement;
  QueryOptions options = options_for(parameters);
  for (Parameter& each : options.parameters) each.text.reset();
  Description description;
  ask([&](const Peer& peer) { description = peer.describe(statement.text, options); });
  return description;
}

void Executor::drop_ignored_zones(const Statement& statement, std::vector<Parameter>& parameters) {
  if (std::ranges::none_of(parameters, length_without_zone)) return;
  const std::vector<Oid> oids = describe_query(statement, parameters).parameter_oids;
  for (std::size_t i = 0; i < std::min(oids.size(), parameters.size()); ++i) {
    const std::size_t length = length_without_zone(parameters[i]);
    if (length > 0 &&
        (oids[i] == postgres_type(TypeKind::Date).oid || oids[i] == postgres_type(TypeKind::Timestamp).oid))
      parameters[i].text = parameters[i].text.value_or("").substr(0, length);
  }
}

Result Executor::run_query(const Statement& statement, std::vector<Parameter> parameters,
                           bool keeps_duplicates) {
  if (const std::optional<Wrapping> wrapping = wrapping_of(statement))
    return wrapping->applied_to(run_query(wrapping->inner(), std::move(parameters), keeps_duplicates),
                                state_.settings().choices().answers);
  current_ = statement;
  drop_ignored_zones(statement, parameters);
  QueryOptions options = options_for(std::move(parameters));
  options.duplicates = keeps_duplicates || serves_connectorx_ || state_.settings().choices().duplicates;
  Result result;
  std::vector<std::string> notices;
  bool more_could_rank = false;
  ask([&](const Peer& peer) {
    const Answers answers = peer.query(statement.text, options);
    if (answers.per && state_.serves_a_foreign_table())
      throw Fault("0A000", "a foreign table has no columns for the ranges of a report",
                  "give the foreign server the option options '-c credence.answers=solution'");
    const bool narrows = state_.serves_a_foreign_table() && !answers.ranges.empty();
    result = Result::of(narrows ? without_ranges(answers) : answers.rows, answers.column_oids);
    if (answers.more_possible)
      notices.push_back(std::string(render::kMorePossible) + "; SET credence.answers = possible shows them" +
                        (answers.cells_may_vary ? fmt::format(", and ranges {}", render::kShowsCells) : ""));
    if (answers.one_solution) notices.emplace_back(render::kOneSolution);
    more_could_rank = answers.more_could_rank;
  });
  if (more_could_rank && service_->withholds_warnings())
    wire_->report(Severity::Warning, "01000", std::string(render::kMoreCouldRank));
  for (const std::string& notice : notices) wire_->report(Severity::Notice, "00000", notice);
  return result;
}

}  // namespace credence::server::pg
