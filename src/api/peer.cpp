#include <fmt/format.h>

#include "answer/answers.h"
#include "answer/solutions.h"
#include "api/session.h"
#include "audit/check.h"
#include "audit/conflict.h"
#include "audit/explain.h"
#include "audit/export.h"
#include "audit/verify.h"
#include "lang/query.h"
#include "model/names.h"
#include "model/rewrite.h"
#include "program/program.h"

namespace credence {

namespace {

std::vector<Table> read_cores(mesh::Mesh& mesh, model::PeerId peer, const std::set<model::TableId>& tables) {
  mesh.prepare(peer, tables);
  std::vector<Table> cores;
  cores.reserve(tables.size());
  for (const model::TableId table : tables)
    cores.push_back({mesh.system().tables[table].name, mesh.read(table, mesh.core(table))});
  return cores;
}

}  // namespace

Peer::Peer(std::shared_ptr<api::Session> session, std::size_t id, Semantics semantics)
    : session_(std::move(session)), id_(id), semantics_(semantics) {}

const std::string& Peer::name() const noexcept { return session_->system().peers[id_].name; }

std::vector<std::string> Peer::tables() const { return session_->system().table_names(id_); }

Answers Peer::query(std::string_view text, const QueryOptions& options) const {
  return session_->ask(semantics_, [&](mesh::Mesh& mesh) {
    const model::Query query = lang::compile_query(text, options.origin, mesh.scope(id_));
    return answer::answer_query(mesh.prepare(id_, model::peer_tables(query.body)), query, options);
  });
}

std::vector<Table> Peer::core() const {
  return session_->ask(
      semantics_, [&](mesh::Mesh& mesh) { return read_cores(mesh, id_, mesh.shown_tables(id_, false)); });
}

Table Peer::core(std::string_view table) const {
  const std::optional<std::size_t> index = model::find_name(tables(), table);
  if (!index)
    throw Error(ErrorKind::Usage, fmt::format("unknown table '{}' in peer '{}'", table, name()),
                model::suggest(table, tables()));
  return session_->ask(semantics_, [&](mesh::Mesh& mesh) {
    return read_cores(mesh, id_, {mesh.system().peers[id_].tables[*index]}).front();
  });
}

Solutions Peer::solutions(const SolutionOptions& options) const {
  return session_->ask(semantics_, [&](mesh::Mesh& mesh) {
    const std::set<model::TableId> tables = mesh.shown_tables(id_, options.neighborhood);
    const answer::Context context = mesh.prepare(id_, tables);
    std::vector<answer::ShownTable> shown;
    shown.reserve(tables.size());
    for (const model::TableId table : tables) {
      shown.push_back(
          {table,
           options.neighborhood ? mesh.system().qualified_name(table) : mesh.system().tables[table].name,
           model::names_of(mesh.columns(table))});
    }
    return answer::list_solutions(context, std::move(shown), options.limit);
  });
}

std::string Peer::count_solutions(const SolutionOptions& options) const {
  return session_->ask(semantics_, [&](mesh::Mesh& mesh) {
    const std::set<model::TableId> tables = mesh.shown_tables(id_, options.neighborhood);
    return answer::count_solutions(mesh.prepare(id_, tables), tables, options.limit);
  });
}

Report Peer::check(std::size_t samples) const {
  return session_->ask(semantics_, [&](mesh::Mesh& mesh) { return audit::check(mesh, id_, samples); });
}

Explanation Peer::explain(std::string_view query, const std::vector<std::optional<std::string>>& row,
                          const ExplainOptions& options) const {
  return session_->ask(semantics_, [&](mesh::Mesh& mesh) {
    return audit::explain(mesh, id_, lang::compile_query(query, options.origin, mesh.scope(id_)), row,
                          options.limit);
  });
}

std::optional<Conflict> Peer::conflict() const {
  return session_->ask(semantics_, [&](mesh::Mesh& mesh) { return audit::find_conflict(mesh, id_); });
}

Verdict Peer::verify(const std::string& folder) const {
  return session_->ask(semantics_, [&](mesh::Mesh& mesh) { return audit::verify(mesh, id_, folder); });
}

Exported Peer::export_to(const std::string& path, const ExportOptions& options) const {
  return session_->ask(semantics_,
                       [&](mesh::Mesh& mesh) { return audit::export_tables(mesh, id_, path, options); });
}

std::string Peer::program(std::string_view query, ProgramDialect dialect) const {
  return session_->ask(semantics_, [&](mesh::Mesh& mesh) {
    const std::optional<model::Query> compiled =
        query.empty() ? std::nullopt : std::optional(lang::compile_query(query, "query", mesh.scope(id_)));
    return program::write_program(mesh, id_, compiled, dialect);
  });
}

}  // namespace credence
