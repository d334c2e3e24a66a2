#include "server/pg/session.h"

#include <fmt/format.h>

#include <regex>

#include "render/words.h"
#include "server/pg/catalog.h"
#include "server/pg/values.h"

namespace credence::server::pg {

namespace {

constexpr std::size_t kMostMessageBytes = 2U << 20U;
constexpr std::size_t kMostPrepared = 1000;
constexpr std::size_t kMostPortals = 100;

template <class Items>
auto& named(Items& items, const std::string& name, const char* state) {
  const auto found = items.find(name);
  if (found == items.end())
    throw Fault(state, fmt::format("the statement or portal \"{}\" does not exist", name));
  return found->second;
}

std::vector<TypeKind> kinds_of(const std::vector<Column>& columns) {
  std::vector<TypeKind> kinds;
  for (const Column& column : columns) kinds.push_back(column.type.kind);
  return kinds;
}

// The length of a date or timestamp before the zone that JDBC adds, or 0 if this is no such text.
std::size_t length_without_zone(const Parameter& parameter) {
  static const std::regex zoned(R"((\d{4}-\d\d-\d\d(?: [\d:.]{8,18})?) ?[+-]\d\d(?::\d\d)*)");
  std::smatch parts;
  const bool fits = parameter.type != TypeKind::Text && parameter.text && parameter.text->size() < 50 &&
                    std::regex_match(*parameter.text, parts, zoned);
  return fits ? static_cast<std::size_t>(parts.length(1)) : 0;
}

std::size_t position_in(const Statement& statement, const std::optional<Location>& at) {
  if (!at || at->file != QueryOptions().origin) return 0;
  std::size_t position = statement.position + at->column;
  std::size_t line = 1;
  for (std::size_t i = 0; i < statement.text.size() && line < at->line; ++i) {
    position += (static_cast<unsigned char>(statement.text[i]) & 0xC0U) != 0x80U ? 1U : 0U;
    line += statement.text[i] == '\n' ? 1U : 0U;
  }
  return position;
}

}  // namespace

void Session::run() {
  constexpr std::chrono::hours kMostIdle{24};
  for (handle(Sync());;) {
    const char type = wire_->read_type(kMostIdle);
    const Message message = parse_message(type, wire_->read_body(kMostMessageBytes));
    if (skipping_ && type != 'S' && type != 'X') continue;
    *cancelled_ = false;
    try {
      std::visit([&](const auto& each) { handle(each); }, message);
    } catch (const Error& error) {
      fail(error);
      skipping_ = true;
    }
    if (type == 'Q') handle(Sync());
  }
}

void Session::fail(const Error& error) {
  const std::optional<Location>& at = error.location();
  const std::string place = at && at->file != QueryOptions().origin
                                ? fmt::format("{}:{}:{}: ", at->file, at->line, at->column)
                                : "";
  wire_->report(Severity::Error, sqlstate(error), place + error.message(), error.hint(),
                position_in(current_, at));
  wire_->flush();
  state_.note_failure();
}

void Session::ask(const Service::Work& work) {
  const auto start = Connection::Clock::now();
  try {
    const Call call{.timeout = state_.timeout(),
                    .should_stop = [this] { return *cancelled_ || connection_->has_left(); }};
    for (const std::string& warning : service_->ask(state_.choices().semantics, call, work))
      wire_->report(Severity::Warning, "01000", warning);
    service_->count("postgres", "00000", Connection::Clock::now() - start);
  } catch (const Error& error) {
    service_->count("postgres", sqlstate(error), Connection::Clock::now() - start);
    throw;
  }
}

// Nothing for a query of the peer's tables.
std::optional<Result> Session::answer_locally(const Statement& statement, bool runs) {
  current_ = statement;
  const std::vector<std::string>& words = statement.words;
  if (runs && (words.front() == "deallocate" || words.front() == "discard")) {
    std::erase_if(prepared_,
                  [&](const auto& each) { return words.back() == "all" || words.back() == each.first; });
  }
  if (words.front() == "deallocate") return Result::done("DEALLOCATE");
  std::optional<Result> result = state_.apply(statement, runs);
  if (!result && statement.names_catalog)
    ask([&](const Peer& peer) { result = answer_catalog_query(peer, statement.text); });
  if (!result && words.size() == 4 && words[0] == "select" && words[2] == "(") {
    const std::string function = words[1].substr(words[1].find('.') + 1);
    const std::map<std::string, std::string> known{
        {"version", "PostgreSQL " + SessionState::reported().at("server_version")},
        {"current_schema", "public"},
        {"current_database", service_->name()}};
    if (known.contains(function)) result = Result::texts({function}, {{known.at(function)}});
  }
  return result;
}

Description Session::describe_query(const Statement& statement, const std::vector<Parameter>& parameters) {
  QueryOptions options{.answers = state_.choices().answers};
  for (const Parameter& each : parameters) options.parameters.push_back({std::nullopt, each.type});
  Description description;
  ask([&](const Peer& peer) { description = peer.describe(statement.text, options); });
  return description;
}

Result& Session::result_of(Portal& portal) {
  if (portal.result) return *portal.result;
  if (!portal.prepared.statement) return portal.result.emplace(Result::done(""));
  const Statement& statement = *portal.prepared.statement;
  if (std::optional<Result> local = answer_locally(statement, true))
    return portal.result.emplace(std::move(*local));

  QueryOptions options{.answers = state_.choices().answers,
                       .parameters = portal.parameters,
                       .duplicates = state_.choices().duplicates};
  if (std::ranges::any_of(options.parameters, length_without_zone)) {
    const std::vector<TypeKind> kinds = describe_query(statement, options.parameters).parameters;
    for (std::size_t i = 0; i < std::min(kinds.size(), options.parameters.size()); ++i) {
      const std::size_t length = length_without_zone(options.parameters[i]);
      if (length > 0 && kinds[i] != TypeKind::Text)
        options.parameters[i].text = options.parameters[i].text.value_or("").substr(0, length);
    }
  }
  Result result;
  bool more_possible = false;
  bool more_could_rank = false;
  ask([&](const Peer& peer) {
    const Answers answers = peer.query(statement.text, options);
    result = {.columns = answers.rows.columns(), .answers = answers.rows};
    more_possible = answers.more_possible;
    more_could_rank = answers.more_could_rank;
  });
  if (more_could_rank && service_->withholds_warnings())
    wire_->report(Severity::Warning, "01000", std::string(render::kMoreCouldRank));
  if (more_possible)
    wire_->report(Severity::Notice, "00000",
                  std::string(render::kMorePossible) + "; SET credence.answers = possible shows them");
  if (options.answers == Certainty::Solution)
    wire_->report(Severity::Notice, "00000", std::string(render::kOneSolution));
  if (portal.prepared.described.value_or(kinds_of(result.columns)) != kinds_of(result.columns))
    throw Fault("0A000", "cached plan must not change result type", "prepare the statement again");
  return portal.result.emplace(std::move(result));
}

void Session::send_rows(Portal& portal, std::size_t most) {
  const Result& result = result_of(portal);
  const std::size_t first = portal.sent;
  for (; portal.sent < result.size() && (most == 0 || portal.sent - first < most); ++portal.sent) {
    if (*cancelled_) throw Error(ErrorKind::Cancelled, "interrupted");
    wire_->send_row(result, portal.sent, portal.binary);
  }
  if (!portal.prepared.statement || portal.sent < result.size()) {
    wire_->send(portal.prepared.statement ? 's' : 'I');
  } else {
    wire_->send('C',
                (result.tag == "SELECT" ? fmt::format("SELECT {}", portal.sent - first) : result.tag) + '\0');
  }
}

void Session::handle(const Query& query) {
  const std::vector<Statement> statements = split_statements(query.text);
  if (statements.empty()) wire_->send('I');
  for (const Statement& statement : statements) {
    Portal portal{.prepared = {statement}};
    if (result_of(portal).has_rows) wire_->describe(result_of(portal), {});
    send_rows(portal, 0);
  }
}

void Session::handle(const Parse& parse) {
  const std::vector<Statement> statements = split_statements(parse.text);
  if (statements.size() > 1)
    throw Fault("42601", "cannot insert multiple commands into a prepared statement");
  if (!parse.name.empty() && prepared_.contains(parse.name))
    throw Fault("42P05", fmt::format("prepared statement \"{}\" already exists", parse.name));
  if (prepared_.size() >= kMostPrepared) throw Fault("54000", "too many prepared statements");
  prepared_[parse.name] = {statements.empty() ? std::nullopt : std::optional(statements.front()),
                           parse.types};
  wire_->send('1');
}

void Session::handle(const Bind& bind) {
  Portal portal{.prepared = named(prepared_, bind.statement, "26000"), .binary = bind.binary_results};
  portal.prepared.types.resize(std::max(portal.prepared.types.size(), bind.values.size()));
  for (std::size_t i = 0; i < bind.values.size(); ++i)
    portal.parameters.push_back(
        read_parameter(portal.prepared.types[i], bind.values[i], is_binary(bind.binary, i)));
  if (portals_.size() >= kMostPortals) throw Fault("54000", "too many open portals");
  portals_[bind.portal] = std::move(portal);
  wire_->send('2');
}

void Session::handle(const Describe& describe) {
  if (describe.is_portal) {
    Portal& portal = named(portals_, describe.name, "34000");
    const std::optional<Statement>& statement = portal.prepared.statement;
    const std::optional<Result> local =
        statement && !portal.result ? answer_locally(*statement, false) : std::nullopt;
    if (!local) portal.prepared.described.reset();  // The client is about to learn the columns as they are.
    wire_->describe(local ? *local : result_of(portal), portal.binary);
    return;
  }
  Prepared& prepared = named(prepared_, describe.name, "26000");
  std::optional<Result> result =
      prepared.statement ? answer_locally(*prepared.statement, false) : Result::done("");
  if (!result && prepared.statement) {
    std::vector<Parameter> parameters;
    for (const std::int64_t oid : prepared.types)
      parameters.push_back(read_parameter(oid, std::nullopt, false));
    const Description description = describe_query(*prepared.statement, parameters);
    prepared.types.resize(std::max(prepared.types.size(), description.parameters.size()));
    for (std::size_t i = 0; i < description.parameters.size(); ++i) {
      if (prepared.types[i] == 0) prepared.types[i] = pg_type({description.parameters[i]}).oid;
    }
    prepared.described = kinds_of(description.columns);
    result = Result{.columns = description.columns};
  }
  std::string body;
  append_number(std::ssize(prepared.types), 2, body);
  for (const std::int64_t oid : prepared.types) append_number(oid, 4, body);
  wire_->send('t', body);
  wire_->describe(result.value_or(Result()), {});
}

void Session::handle(const Close& close) {
  close.is_portal ? portals_.erase(close.name) : prepared_.erase(close.name);
  wire_->send('3');
}

void Session::handle(const Execute& execute) {
  send_rows(named(portals_, execute.portal, "34000"), execute.most);
}

void Session::handle(const Sync& /*sync*/) {
  skipping_ = false;
  if (state_.status() != 'T') portals_.clear();
  wire_->send('Z', std::string{state_.status()});
  wire_->flush();
}

}  // namespace credence::server::pg
