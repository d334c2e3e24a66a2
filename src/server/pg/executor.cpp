#include "server/pg/executor.h"

#include <fmt/format.h>

#include "server/pg/copy.h"
#include "server/pg/values.h"

namespace credence::server::pg {

namespace {

constexpr std::size_t kMostPrepared = 1000;
constexpr std::size_t kMostPortals = 100;

template <class Items>
auto& named(Items& items, const std::string& name, const char* state) {
  const auto found = items.find(name);
  if (found == items.end())
    throw Fault(state, fmt::format("the statement or portal \"{}\" does not exist", name));
  return found->second;
}

std::vector<Oid> oids_of(const Result& result) {
  std::vector<Oid> oids;
  while (result.has_rows && oids.size() < result.columns.size()) oids.push_back(result.oid(oids.size()));
  return oids;
}

// The query of a DECLARE or a COPY.
std::optional<Statement> inner_query(const Statement& statement) {
  Words words(statement);
  if (statement.is_rules() && !words.peek("declare")) return std::nullopt;
  if (words.accept("copy")) return parse_copy(statement, words).query;
  if (!words.accept("declare") || words.peek("(") || words.peek(":")) return std::nullopt;
  return parse_declaration(statement, words).query;
}

}  // namespace

Prepared& Executor::prepared(const std::string& name) { return named(prepared_, name, "26000"); }

std::shared_ptr<Portal> Executor::portal(const std::string& name) { return named(portals_, name, "34000"); }

void Executor::add(const std::string& name, Prepared prepared) {
  if (!name.empty() && prepared_.contains(name))
    throw Fault("42P05", fmt::format("prepared statement \"{}\" already exists", name));
  if (prepared_.size() >= kMostPrepared) throw Fault("54000", "too many prepared statements");
  prepared_[name] = std::move(prepared);
}

void Executor::add(const std::string& name, Portal portal) {
  if (portals_.size() >= kMostPortals) throw Fault("54000", "too many open portals");
  portal.lifetime = state_.lifetime();
  portals_[name] = std::make_shared<Portal>(std::move(portal));
}

void Executor::close(const Named& named) {
  named.is_portal ? portals_.erase(named.name) : prepared_.erase(named.name);
}

void Executor::close_ended_portals() {
  std::erase_if(portals_,
                [](const auto& each) { return !each.second->holds && each.second->lifetime.expired(); });
}

Result Executor::close_or_discard(const std::string& verb, Words& words) {
  if (verb == "unlisten") return Result::done("UNLISTEN");
  if (verb == "deallocate") words.accept("prepare");
  const bool is_all = words.accept("all");
  const std::string name = is_all ? "" : words.take();
  words.expect_end();
  if (verb == "discard" && is_all) {
    if (state_.status() != 'I') throw Fault("25001", "DISCARD ALL cannot run inside a transaction block");
    state_.reset();
  } else if (verb == "discard") {
    if (name != "plans" && name != "sequences" && name != "temp" && name != "temporary") words.fail();
    return Result::done("DISCARD");
  }
  if (verb == "close" && !is_all && portal(name)) portals_.erase(name);
  if (verb == "deallocate" && !is_all) prepared_.erase(name);
  if (is_all && verb != "deallocate") portals_.clear();
  if (is_all && verb != "close")
    std::erase_if(prepared_, [](const auto& each) { return !each.first.empty(); });
  const std::string tag = verb == "close" ? "CLOSE CURSOR" : "DEALLOCATE";
  return Result::done((verb == "discard" ? "DISCARD" : tag) + (is_all ? " ALL" : ""));
}

Result Executor::fetch(Words& words, bool gives_rows, bool runs) {
  const Movement movement = parse_movement(words);
  const std::shared_ptr<Portal> cursor = portal(movement.cursor);
  const std::optional<Statement>& statement = cursor->prepared.statement;
  // A portal that fetches could fetch from itself.
  if (!statement ||
      (!cursor->result && (Words(*statement).peek("fetch") || Words(*statement).peek("move"))) ||
      !result_of(*cursor).has_rows)
    throw Fault("24000", fmt::format("portal \"{}\" is no cursor", movement.cursor));
  std::size_t position = cursor->position;
  Result part = move_cursor(result_of(*cursor), position, movement);
  if (runs) cursor->position = position;
  part.tag = "FETCH";
  return gives_rows ? part : Result::done(fmt::format("MOVE {}", part.size));
}

std::optional<Result> Executor::answer_locally(const Statement& statement, bool runs) {
  const char status = state_.status();
  if (std::optional<Result> result = state_.apply(statement, runs)) {
    if (status != 'I' && runs) close_ended_portals();
    return result;
  }
  Words words(statement);
  const std::string verb = statement.is_rules() ? "" : words.take();
  if (verb == "fetch" || verb == "move") return fetch(words, verb == "fetch", runs);
  if (verb != "close" && verb != "deallocate" && verb != "discard" && verb != "unlisten") return std::nullopt;
  return runs ? close_or_discard(verb, words) : Result::done("");
}

Result Executor::declare(const Declaration& declaration, const std::vector<Parameter>& parameters) {
  if (state_.status() == 'I' && !declaration.holds)
    throw Fault("25P01", "DECLARE CURSOR can only be used in transaction blocks");
  if (portals_.contains(declaration.name))
    throw Fault("42P03", fmt::format("cursor \"{}\" already exists", declaration.name));
  Result rows = run_query(declaration.query, parameters);
  rows.is_binary = declaration.is_binary;
  add(declaration.name,
      Portal{.prepared = {declaration.query}, .result = std::move(rows), .holds = declaration.holds});
  return Result::done("DECLARE CURSOR");
}

Result Executor::run(const Statement& statement, const std::vector<Parameter>& parameters) {
  if (std::optional<Result> local = answer_locally(statement, true)) return std::move(*local);
  serves_connectorx_ = serves_connectorx_ || comes_from_connectorx(statement);
  if (!inner_query(statement)) return run_query(statement, parameters);
  Words words(statement);
  if (words.take() == "declare") return declare(parse_declaration(statement, words), parameters);
  const Copy copy = parse_copy(statement, words);
  Result result = run_query(copy.query, parameters, copy.is_of_table);
  result.has_rows = false;
  result.copy = copy.style;
  return result;
}

const Result& Executor::result_of(Portal& portal) {
  if (portal.result) return *portal.result;
  Result result =
      portal.prepared.statement ? run(*portal.prepared.statement, portal.parameters) : Result::done("");
  if (portal.prepared.described.value_or(oids_of(result)) != oids_of(result))
    throw Fault("0A000", "cached plan must not change result type", "prepare the statement again");
  return portal.result.emplace(std::move(result));
}

Result Executor::shape_of(Portal& portal) {
  const std::optional<Statement>& statement = portal.prepared.statement;
  if (statement && !portal.result) {
    if (std::optional<Result> local = answer_locally(*statement, false)) return std::move(*local);
    if (inner_query(*statement)) return Result::done("");
  }
  portal.prepared.described.reset();  // The client is about to learn the columns as they are.
  return result_of(portal);
}

Result Executor::shape_of(Prepared& prepared) {
  if (!prepared.statement) return Result::done("");
  if (std::optional<Result> local = answer_locally(*prepared.statement, false)) return std::move(*local);
  std::vector<Parameter> parameters;
  for (const Oid oid : prepared.types) parameters.push_back(read_parameter(oid, std::nullopt, false));
  const std::optional<Statement> inner = inner_query(*prepared.statement);
  const Description description = describe_query(inner.value_or(*prepared.statement), parameters);
  prepared.types.resize(std::max(prepared.types.size(), description.parameter_oids.size()));
  for (std::size_t i = 0; i < description.parameter_oids.size(); ++i) {
    if (prepared.types[i] == 0) prepared.types[i] = description.parameter_oids[i];
  }
  Result shape{.columns = description.columns, .oids = description.column_oids, .has_rows = !inner};
  prepared.described = oids_of(shape);
  return shape;
}

}  // namespace credence::server::pg
