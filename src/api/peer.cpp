#include <fmt/format.h>

#include "algebra/preparation.h"
#include "algebra/transform.h"
#include "answer/answers.h"
#include "answer/core.h"
#include "answer/solutions.h"
#include "api/asking.h"
#include "api/sharing.h"
#include "base/names.h"
#include "commands/check/baseline.h"
#include "commands/check/check.h"
#include "commands/check/survey.h"
#include "commands/common/facts.h"
#include "commands/explain/conflict.h"
#include "commands/explain/explain.h"
#include "commands/explain/for_neighbor.h"
#include "commands/export/destination.h"
#include "commands/export/export.h"
#include "commands/introspect/introspect.h"
#include "commands/plan/describe.h"
#include "commands/program/program.h"
#include "commands/rewrite/rewriting.h"
#include "commands/verify/models.h"
#include "commands/verify/verify.h"
#include "lang/query.h"
#include "mesh/network/offer_format.h"
#include "planner/cycles.h"

namespace credence {

namespace {

std::vector<Table> read_cores(mesh::Mesh& mesh, catalog::PeerId peer,
                              const std::set<catalog::TableId>& tables) {
  mesh.repairs.prepare(peer, tables);
  std::vector<Table> cores;
  cores.reserve(tables.size());
  for (const catalog::TableId table : tables)
    cores.push_back(
        {mesh.system().tables[table].name, commands::read_rows(mesh, table, mesh.repairs.core(table))});
  return cores;
}

std::vector<std::string> names_of(const catalog::System& system, std::span<const catalog::TableId> tables,
                                  const Call& call) {
  std::vector<std::string> names;
  for (const catalog::TableId table : tables) {
    if (!call.shared_only || system.is_shared(table)) names.push_back(system.tables[table].name);
  }
  return names;
}

template <class Result>
Result redacted(Result result, mesh::Mesh& mesh, catalog::PeerId peer, const Call& call) {
  if (call.shared_only) api::Sharing(mesh.system(), peer).redact(result);
  return result;
}

template <class Work>
auto advising_ranges(const QueryOptions& options, Work work) {
  try {
    return work();
  } catch (const RangeOutOfReach&) {
    throw;
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Limit || error.code() == ErrorCode::Busy ||
        options.answers == Certainty::Solution || options.answers == Certainty::Ranges)
      throw;
    throw Error(
        error.kind(), error.code(), error.message(),
        error.hint() + (error.hint().empty() ? "" : "; ") +
            "--ranges gives each cell a value and its range, and settles for a bound where that is hard",
        error.location());
  }
}

// The token of the step with which the table would close a cycle, if that is to be cut.
std::optional<std::string> closing_step(mesh::Mesh& mesh, catalog::TableId table) {
  const planner::NeedPath& path = mesh.schema.need_path();
  if (mesh.semantics().cycles != Cycles::Cut) return std::nullopt;
  if (auto step = planner::step_needed_again(mesh.system(), mesh.run.needs(), table, path)) return step;
  const std::optional<catalog::TableId> input = mesh.schema.closing_input(table);
  if (!input) return std::nullopt;
  const std::string& token = mesh.schema.offered(*input).closes_at;
  const bool is_askers =
      std::ranges::any_of(path.steps, [&](const std::string& step) { return step.starts_with(token + " "); });
  return is_askers ? std::optional(token) : std::nullopt;
}

Rows with_a_column(const Rows& rows) {
  if (!rows.columns().empty()) return rows;
  RowsBuilder answer;
  answer.start({"answer", {TypeKind::Boolean}});
  answer.add(!rows.empty());
  return answer.finish();
}

}  // namespace

using api::Asking;
using planner::Demand;

Peer::Peer(std::shared_ptr<api::Session> session, std::size_t id, Semantics semantics)
    : session_(std::move(session)), id_(id), semantics_(semantics) {}

const std::string& Peer::name() const noexcept { return session_->system().peers[id_].name; }

std::vector<std::string> Peer::tables() const {
  return names_of(session_->system(), session_->system().peers[id_].tables, call_);
}

std::vector<std::string> Peer::views() const {
  return names_of(session_->system(), session_->system().peers[id_].views, call_);
}

std::size_t Peer::table_id(std::string_view table, bool or_view) const {
  const std::optional<std::size_t> index = base::find_name(session_->system().table_names(id_), table);
  const bool is_view = base::find_name(views(), table).has_value();
  if (index && (is_view ? or_view : base::find_name(tables(), table).has_value()))
    return session_->system().tables_and_views(id_)[*index];
  if (is_view)
    throw Error(ErrorKind::Usage, ErrorCode::UnknownTable,
                fmt::format("'{}' is a view, and has no core", table), "query it for its certain answers");
  throw Error(ErrorKind::Usage, ErrorCode::UnknownTable,
              fmt::format("unknown table '{}' in peer '{}'", table, name()), base::suggest(table, tables()));
}

std::vector<Column> Peer::columns(std::string_view table) const {
  return Asking::on_mesh(*this, Demand(),
                         [&](mesh::Mesh& mesh) { return mesh.schema.columns(table_id(table, true)); });
}

Peer Peer::during(Call call) const {
  Peer peer = *this;
  peer.call_ = std::move(call);
  return peer;
}

Peer Peer::frozen() const {
  Peer peer = *this;
  if (!frozen_)
    peer.frozen_ =
        Asking::on_mesh(*this, Demand(), [&](mesh::Mesh& mesh) { return api::freeze(mesh, id_, call_); });
  return peer;
}

// The shape of a result never depends on the data, so empty tables show it.
Description Peer::describe(std::string_view text, const QueryOptions& options) const {
  return Asking::on_query(*this, text, options, [&](mesh::Mesh& mesh, api::Request& request) {
    request.only_describes();
    std::optional<algebra::Query> compiled = request.compile_unless_catalog();
    if (!compiled) return commands::introspect::describe(mesh, request.scope(), text, options.origin);
    algebra::Query query = *compiled;
    if (options.answers != Certainty::Solution)
      query = options.answers == Certainty::Ranges
                  ? request.plan(query).query.value_or(planner::QueryPlan()).query
                  : algebra::prepared(query, true).query;
    ground::RepairedTables empty;
    for (const catalog::TableId id : algebra::peer_tables(compiled->body))
      empty[id] = ground::RepairedTable::unchanged(
          mesh.engine().upload(types::Batch(types::types_of(mesh.schema.columns(id)))));
    repair::Space space(mesh.budget(), base::Shortcuts().without(base::Shortcut::SortedDerivations));
    Description description{
        answer::answer_query({&mesh.engine(), &space, &empty}, query, options).rows.columns(), {}};
    for (const auto& [index, use] : request.parameters().uses) {
      const PostgresType& type = use.has_zone ? *find_postgres_type("timestamptz") : postgres_type(use.kind);
      description.parameters.resize(index, TypeKind::Text);
      description.parameters.push_back(use.kind);
      description.parameter_oids.resize(index, postgres_type(TypeKind::Text).oid);
      description.parameter_oids.push_back(use.is_array ? type.array_oid : type.oid);
    }
    return description;
  });
}

Offer Peer::offer(std::string_view table, std::string_view known_version) const {
  return Asking::on_mesh(*this, Demand::of_cores(), [&](mesh::Mesh& mesh) {
    const catalog::TableId id = table_id(table, true);
    if (const std::optional<std::string> step = closing_step(mesh, id)) {
      const std::string version = fmt::format("cycle{:016x}", std::hash<std::string>()(*step));
      return Offer{version, mesh::write_offer({.version = version,
                                               .consistent = false,
                                               .columns = mesh.schema.columns(id),
                                               .closes_at = *step})};
    }
    mesh::RemoteTable offered{.sources = session_->versions(planner::make_plan(mesh.schema, {id_, {id}}).read,
                                                            mesh.run.network().offers)};
    for (const auto& [source, version] : offered.sources)
      offered.version.append(source).append("=").append(version).append(";");
    // Where cycles are cut, the same sources give other offers along other paths.
    for (const auto& [remote, own] : mesh.run.network().offers)
      offered.version += semantics_.cycles == Cycles::Cut ? own->version + ";" : "";
    offered.version = fmt::format("{:016x}", std::hash<std::string>()(offered.version));
    if (offered.version == known_version) return Offer{offered.version, {}};

    mesh.repairs.plan_tables(id_, {id});
    offered.columns = mesh.schema.columns(id);
    offered.consistent = mesh.repairs.is_consistent(id_);
    if (offered.consistent) {
      offered.disputed = mesh.repairs.is_disputed(id);
      offered.core = mesh.engine().columns_of(mesh.repairs.core(id), std::nullopt);
    }
    if (!call_.shared_only || !mesh.system().restricts()) {
      for (const Warning& each : mesh.run.warnings()) offered.warnings.push_back(each.message);
    }
    return Offer{offered.version, mesh::write_offer(offered)};
  });
}

std::string Peer::held_back(std::string_view table) const {
  return Asking::on_mesh(*this, Demand::of_report(), [&](mesh::Mesh& mesh) {
    return mesh::write_offer(
        commands::held_back(mesh, table_id(table, true), call_.shared_only && mesh.system().restricts()));
  });
}

std::string Peer::account(std::string_view table, const std::vector<std::optional<std::string>>& row,
                          bool present) const {
  return Asking::on_mesh(*this, Demand::of_report(), [&](mesh::Mesh& mesh) {
    return mesh::write_account(
        redacted(commands::account_for_neighbor(mesh, table_id(table, true), row, present), mesh, id_, call_),
        name());
  });
}

std::vector<PeerState> Peer::survey() const {
  std::vector<PeerState> states;
  for (const auto& entry : commands::tables_behind(session_->system(), id_)) {
    const catalog::PeerId peer = entry.first;
    PeerState& state = states.emplace_back(
        PeerState{session_->system().peers[peer].name,
                  session_->system().peers[peer].remote && !session_->system().is_asked_here(peer)});
    try {
      state.kind = Asking::on_mesh(*this, Demand::of_cores(), [&](mesh::Mesh& mesh) {
        return commands::state_of(mesh, peer, entry.second);
      });
    } catch (const Error& error) {
      if (error.kind() == ErrorKind::Cancelled) throw;
      // A local peer that cannot reach a neighbor is not itself unreachable.
      state.kind = state.remote && error.kind() == ErrorKind::Unreachable ? PeerState::Kind::Unreachable
                                                                          : PeerState::Kind::Unknown;
    }
  }
  return states;
}

Answers Peer::query(std::string_view text, const QueryOptions& options) const {
  return advising_ranges(options, [&] {
    return Asking::on_query(*this, text, options, [&](mesh::Mesh& mesh, const api::Request& request) {
      return request.answers(mesh);
    });
  });
}

Published Peer::publish(std::string_view text, const std::string& target, const PublishOptions& writing,
                        const QueryOptions& options) const {
  const commands::Destination destination(target, writing);
  return Asking::on_query(*this, text, options, [&](mesh::Mesh& mesh, const api::Request& request) {
    Published published{advising_ranges(options, [&] { return request.answers(mesh); })};
    published.place = destination.write(mesh, {{"result", with_a_column(published.answers.rows)}});
    return published;
  });
}

Plan Peer::plan(std::string_view text, const QueryOptions& options) const {
  return Asking::on_query(*this, text, options, [&](mesh::Mesh& mesh, const api::Request& request) {
    return redacted(commands::describe_plan(mesh.schema, request.plan(request.compile())), mesh, id_, call_);
  });
}

std::vector<Table> Peer::core() const {
  std::set<catalog::TableId> ids;
  for (const std::string& table : tables()) ids.insert(table_id(table));
  return Asking::on_mesh(*this, Demand::of_cores(),
                         [&](mesh::Mesh& mesh) { return read_cores(mesh, id_, ids); });
}

Table Peer::core(std::string_view table) const {
  return Asking::on_mesh(*this, Demand::of_cores(),
                         [&](mesh::Mesh& mesh) { return read_cores(mesh, id_, {table_id(table)}).front(); });
}

Solutions Peer::solutions(const SolutionOptions& options) const {
  return Asking::on_mesh(*this, Demand(), [&](mesh::Mesh& mesh) {
    const std::set<catalog::TableId> tables = mesh.repairs.shown_tables(id_, options.neighborhood);
    const answer::Context context = mesh.repairs.prepare(id_, tables);
    std::vector<answer::ShownTable> shown;
    shown.reserve(tables.size());
    for (const catalog::TableId table : tables) {
      shown.push_back(
          {table,
           options.neighborhood ? mesh.system().qualified_name(table) : mesh.system().tables[table].name,
           base::names_of(mesh.schema.columns(table))});
    }
    return answer::list_solutions(context, std::move(shown), options.limit);
  });
}

std::string Peer::count_solutions(const SolutionOptions& options) const {
  return Asking::on_mesh(*this, Demand(), [&](mesh::Mesh& mesh) {
    const std::set<catalog::TableId> tables = mesh.repairs.shown_tables(id_, options.neighborhood);
    return answer::count_solutions(mesh.repairs.prepare(id_, tables), tables, options.limit);
  });
}

Report Peer::check(std::size_t samples) const {
  return Asking::on_mesh(*this, Demand::of_report(), [&](mesh::Mesh& mesh) {
    return redacted(commands::check(mesh, id_, samples), mesh, id_, call_);
  });
}

BaselineChanges Peer::compare_with_baseline(const std::string& path, bool may_be_missing) const {
  return Asking::on_mesh(*this, Demand::of_report(), [&](mesh::Mesh& mesh) {
    return commands::compare_with_baseline(mesh, id_, path, may_be_missing);
  });
}

std::size_t Peer::save_baseline(const std::string& path) const {
  return Asking::on_mesh(*this, Demand::of_report(),
                         [&](mesh::Mesh& mesh) { return commands::save_baseline(mesh, id_, path); });
}

Explanation Peer::explain(std::string_view query, const std::vector<std::optional<std::string>>& row,
                          const ExplainOptions& options) const {
  return Asking::on_query(*this, query, {.origin = options.origin},
                          [&](mesh::Mesh& mesh, const api::Request& request) {
                            mesh::Question question(mesh.schema, request.plan_to_explain(request.compile()));
                            return redacted(commands::explain(question, row, options), mesh, id_, call_);
                          });
}

std::optional<Conflict> Peer::conflict() const {
  return Asking::on_mesh(*this, Demand::of_report(), [&](mesh::Mesh& mesh) {
    const std::optional<Conflict> conflict = commands::find_conflict(mesh, id_);
    return conflict ? redacted(*conflict, mesh, id_, call_) : conflict;
  });
}

Verdict Peer::verify(const std::string& folder) const {
  return Asking::on_mesh(*this, Demand(), [&](mesh::Mesh& mesh) {
    return commands::verify(mesh, id_, commands::read_proposal(mesh, id_, folder));
  });
}

std::vector<Verdict> Peer::verify_models(std::string_view output, const std::string& origin) const {
  return Asking::on_mesh(
      *this, Demand(), [&](mesh::Mesh& mesh) { return commands::verify_models(mesh, id_, output, origin); });
}

Exported Peer::export_to(const std::string& path, const ExportOptions& options) const {
  return Asking::on_mesh(*this, Demand::of_report(),
                         [&](mesh::Mesh& mesh) { return commands::export_tables(mesh, id_, path, options); });
}

Rewriting Peer::rewrite(std::string_view query, SqlDialect dialect) const {
  return Asking::on_query(*this, query, {}, [&](mesh::Mesh& mesh, api::Request& request) {
    request.is_for_later();
    return commands::rewrite::rewrite(mesh, id_, request.compile(), dialect);
  });
}

std::string Peer::program(std::string_view query, ProgramDialect dialect) const {
  return program_with({dialect}, query).text;
}

Program Peer::program_with(const ProgramOptions& options, std::string_view query) const {
  return Asking::on_mesh(*this, Demand(), [&](mesh::Mesh& mesh) {
    const std::optional<algebra::Query> compiled =
        query.empty() ? std::nullopt
                      : std::optional(lang::compile_query(query, "query", mesh.schema.scope(id_)));
    return commands::program::write_program(mesh, id_, compiled, options);
  });
}

}  // namespace credence
