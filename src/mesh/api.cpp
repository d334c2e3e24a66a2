// The public handles, System and Peer.

#include <fmt/core.h>

#include <numeric>

#include "answer/answers.h"
#include "answer/solutions.h"
#include "credence/system.h"
#include "lang/query.h"
#include "mesh/session.h"
#include "model/names.h"
#include "model/rewrite.h"
#include "model/text_stream.h"

namespace credence {
namespace {

std::vector<Table> read_cores(mesh::Session& session, model::PeerId peer,
                              const std::set<model::TableId>& tables) {
  return session.ask([&](mesh::Mesh& mesh) {
    const answer::Context context = mesh.prepare(peer, tables);
    std::vector<Table> cores;
    for (const model::TableId table : tables) {
      const std::vector<std::string> names = model::names_of(mesh.columns(table));
      auto rows = std::make_shared<model::Batch>(
          context.engine->fetch(model::sorted(model::distinct(mesh.core(table)), names.size())));
      std::vector<std::uint32_t> all(rows->size);
      std::iota(all.begin(), all.end(), 0);
      cores.push_back(
          {session.system().tables[table].name, model::make_rows(std::move(rows), names, std::move(all))});
    }
    return cores;
  });
}

std::set<model::TableId> own_tables(const model::Peer& peer) {
  return {peer.tables.begin(), peer.tables.end()};
}

}  // namespace

Peer::Peer(std::shared_ptr<mesh::Session> session, std::size_t id) : session_(std::move(session)), id_(id) {}

const std::string& Peer::name() const noexcept { return session_->system().peers[id_].name; }

std::vector<std::string> Peer::tables() const { return session_->system().table_names(id_); }

Answers Peer::query(std::string_view text, const QueryOptions& options) const {
  return session_->ask([&](mesh::Mesh& mesh) {
    const model::Query query = lang::compile_query(text, options.origin, mesh.scope(id_));
    return answer::answer_query(mesh.prepare(id_, model::peer_tables(query.body)), query, options);
  });
}

std::vector<Table> Peer::core() const {
  return read_cores(*session_, id_, own_tables(session_->system().peers[id_]));
}

Table Peer::core(std::string_view table) const {
  const std::optional<std::size_t> index = model::find_name(tables(), table);
  if (!index) {
    throw Error(ErrorKind::Usage, fmt::format("unknown table '{}' in peer '{}'", table, name()),
                model::suggest(table, tables()));
  }
  return read_cores(*session_, id_, {session_->system().peers[id_].tables[*index]}).front();
}

Solutions Peer::solutions(const SolutionOptions& options) const {
  const model::System& system = session_->system();
  return session_->ask([&](mesh::Mesh& mesh) {
    const std::set<model::TableId> tables =
        options.neighborhood ? mesh.neighborhood(id_) : own_tables(system.peers[id_]);
    const answer::Context context = mesh.prepare(id_, tables);
    std::vector<answer::ShownTable> shown;
    shown.reserve(tables.size());
    for (const model::TableId table : tables) {
      shown.push_back({table, options.neighborhood ? system.qualified_name(table) : system.tables[table].name,
                       model::names_of(mesh.columns(table))});
    }
    return answer::list_solutions(context, std::move(shown), options.limit);
  });
}

System::System(std::shared_ptr<mesh::Session> session) : session_(std::move(session)) {}

System System::open(const std::string& path, Options options) {
  return parse(read_text(path), path, std::move(options));
}

System System::parse(std::string_view text, const std::string& path, Options options) {
  return System(std::make_shared<mesh::Session>(text, path, std::move(options)));
}

std::vector<std::string> System::peers() const { return model::names_of(session_->system().peers); }

Peer System::peer(std::string_view name) const {
  const std::vector<model::Peer>& all = session_->system().peers;
  if (name.empty()) {
    std::vector<std::string> local;
    for (const model::Peer& peer : all) {
      if (!peer.url) local.push_back(peer.name);
    }
    if (local.size() == 1) return peer(local.front());
    throw Error(
        ErrorKind::Usage,
        fmt::format("the system has {}; say which to ask", model::counted(local.size(), "local peer")),
        "add --peer with one of " + model::listed(peers()));
  }
  const std::optional<std::size_t> id = model::find_name(peers(), name);
  if (!id)
    throw Error(ErrorKind::Usage, fmt::format("unknown peer '{}'", name), model::suggest(name, peers()));
  if (all[*id].url) {
    all[*id].span.fail(
        fmt::format("peer '{}' runs elsewhere, and this version has no remote peers", all[*id].name),
        "declare its tables in this file");
  }
  return {session_, *id};
}

Statistics System::statistics() const { return session_->statistics(); }

std::string read_text(const std::string& path) { return model::read_whole_text(path); }

std::string_view version() noexcept { return CREDENCE_VERSION; }

}  // namespace credence
