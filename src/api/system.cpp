#include "credence/system.h"

#include <fmt/format.h>

#include "api/session.h"
#include "base/names.h"
#include "base/shortcut.h"
#include "base/text_stream.h"
#include "base/unicode.h"
#include "commands/common/facts.h"
#include "commands/init/draft.h"
#include "commands/init/inputs.h"
#include "commands/init/keyed_source.h"
#include "commands/introspect/schema.h"
#include "io/sources/databases/address.h"
#include "planner/cycles.h"

namespace credence {

System::System(std::shared_ptr<api::Session> session) : session_(std::move(session)) {}

System System::open(const std::string& path, Options options) {
  return System(api::Session::open(path, std::move(options)));
}

System System::parse(std::string_view text, const std::string& path, Options options) {
  return System(std::make_shared<api::Session>(text, path, std::move(options)));
}

System System::over(const std::string& source, const std::vector<Key>& keys, Options options) {
  api::Session blank("peer p {}", "", options);
  const std::string text = blank.ask(
      {}, {}, {}, [&](mesh::Mesh& mesh) { return commands::system_over(source, keys, options, mesh); });
  System system = parse(text, "(the source and its keys)", std::move(options));
  system.session_->ask({}, {}, {}, [](mesh::Mesh& mesh) {
    commands::check_keys(mesh);
    return true;
  });
  return system;
}

// Names ignore letter case, so a capital needs no quotes.
std::string name_in_sql(const std::string& name) {
  const std::string folded = base::fold_case(name);
  return commands::introspect::identifier(folded) == folded ? name : commands::introspect::identifier(name);
}

bool is_data_source(const std::string& source) { return commands::is_data_source(source); }

std::vector<std::string> System::peers() const { return base::names_of(session_->system().peers); }

std::vector<std::string> System::local_peers() const {
  std::vector<std::string> local;
  for (const catalog::Peer& peer : session_->system().peers) {
    if (!peer.remote) local.push_back(peer.name);
  }
  return local;
}

std::vector<TrustLink> System::trust() const {
  const std::vector<catalog::Peer>& all = session_->system().peers;
  std::vector<TrustLink> links;
  for (const catalog::Peer& peer : all) {
    for (const auto& [neighbor, level] : peer.trust)
      links.push_back({peer.name, all[neighbor].name, level == catalog::Trust::More});
  }
  return links;
}

std::vector<std::pair<std::string, std::string>> System::derivations() const {
  const catalog::System& system = session_->system();
  std::set<std::pair<std::string, std::string>> links;
  for (const catalog::Table& table : system.tables) {
    for (const catalog::TableId read : table.reads()) {
      if (system.tables[read].peer != table.peer)
        links.emplace(system.peers[table.peer].name, system.peers[system.tables[read].peer].name);
    }
  }
  return {links.begin(), links.end()};
}

Peer System::peer(std::string_view name, Semantics semantics) const {
  if (semantics.transport == Transport::All && semantics.trust == TrustKind::Soft) {
    throw Error(ErrorKind::Usage, "--transport all does not go with --trust soft", "leave one of them out");
  }
  const std::vector<catalog::Peer>& all = session_->system().peers;
  if (name.empty()) {
    const std::vector<std::string> local = local_peers();
    if (local.size() == 1) return peer(local.front(), semantics);
    throw Error(ErrorKind::Usage,
                fmt::format("the system has {}; say which to ask", base::counted(local.size(), "local peer")),
                "add --peer with one of " + base::listed(peers()));
  }
  const std::optional<std::size_t> id = base::find_name(peers(), name);
  if (!id)
    throw Error(ErrorKind::Usage, fmt::format("unknown peer '{}'", name), base::suggest(name, peers()));
  if (all[*id].remote) {
    throw Error(ErrorKind::Usage, fmt::format("peer '{}' runs elsewhere", all[*id].name),
                "put questions to its own server");
  }
  return {session_->for_peer(*id, semantics), *id, semantics};
}

NeedCycles System::cycles(std::string_view peer, Semantics semantics) const {
  const catalog::System& system = session_->system();
  NeedCycles found;
  // Peers that send all are repaired as one, and need nothing of each other.
  if (semantics.transport == Transport::All) return found;
  const planner::Needs needs(system, semantics);
  for (const auto& [from, to] : planner::links_on_cycles(system, needs))
    found.links.emplace_back(system.peers[from].name, system.peers[to].name);
  if (semantics.cycles != Cycles::Cut) return found;
  for (const std::string& name : peer.empty() ? local_peers() : std::vector{std::string(peer)}) {
    const catalog::PeerId asked = this->peer(name).id_;
    for (const auto& [constraint, neighbor] : planner::cuts_from(system, needs, asked))
      found.cuts.push_back(
          {system.peers[asked].name, commands::cite(system, constraint), system.peers[neighbor].name});
  }
  return found;
}

bool System::is_current(const Call& call) const { return session_->is_current(call); }

std::optional<System> System::renewed(const Call& call) const {
  std::shared_ptr<api::Session> session = session_->renewed(call);
  return session ? std::optional(System(std::move(session))) : std::nullopt;
}

System System::with_current_decisions(std::string_view peer) const {
  const Peer asked = this->peer(peer);
  return asked.takes_decisions() ? System(session_->with_decisions_unread(asked.id_)) : *this;
}

std::string System::data_version() const { return session_->data_version(); }

bool System::restricts() const { return session_->system().restricts(); }

Statistics System::statistics() const { return session_->statistics(); }

std::vector<Shortcut> shortcuts() {
  std::vector<Shortcut> all;
  while (all.size() < base::kShortcuts)
    all.push_back(base::describe(static_cast<base::Shortcut>(all.size())));
  return all;
}

void refuse_address(const std::string& path) { io::refuse_address(path); }

std::string read_text(const std::string& path) { return base::read_whole_text(path); }

std::string_view version() noexcept { return CREDENCE_VERSION; }

std::string draft_system(const std::vector<std::string>& inputs, const std::string& folder,
                         const Options& options) {
  api::Session blank("peer p {}", "", options);
  return blank.ask({}, {}, {},
                   [&](mesh::Mesh& mesh) { return commands::draft_system(inputs, folder, options, mesh); });
}

}  // namespace credence
