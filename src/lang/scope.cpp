#include "lang/scope.h"

#include <fmt/core.h>

#include "base/names.h"

namespace credence::lang {
namespace {

// A view is evaluated on the solutions, so nothing that decides them can read it.
catalog::TableId unless_own_view(const Scope& scope, catalog::TableId table, const syntax::Name& name,
                                 std::string_view reader) {
  if (scope.system->tables[table].is_view && scope.system->tables[table].peer == scope.peer) {
    name.span.fail(fmt::format("{} cannot name its own peer's view '{}'", reader, name.text),
                   fmt::format("a view shows the repaired tables; to compute rows before the repair, write "
                               "table {} as SELECT ...",
                               name.text));
  }
  return table;
}

std::string hint_for_table(const catalog::System& system, catalog::PeerId owner, const std::string& name) {
  for (const auto& [neighbor, level] : system.peers[owner].trust) {
    if (base::find_name(system.table_names(neighbor), name)) {
      return fmt::format(
          "neighbor {0} has one, which a constraint can name as {0}.{1}; of its own tables, {2}",
          system.peers[neighbor].name, name, base::suggest(name, system.table_names(owner)));
    }
  }
  return base::suggest(name, system.table_names(owner));
}

}  // namespace

catalog::PeerId Scope::find_peer(const syntax::Name& name) const {
  const std::vector<std::string> names = base::names_of(system->peers);
  const std::optional<std::size_t> index = base::find_name(names, name.text);
  if (!index) name.span.fail(fmt::format("unknown peer '{}'", name.text), base::suggest(name.text, names));
  return *index;
}

catalog::TableId Scope::find_table(const syntax::TableName& name) const {
  const catalog::PeerId owner = name.peer ? find_peer(*name.peer) : peer;
  const catalog::Peer& self = system->peers[peer];
  const catalog::Peer& holder = system->peers[owner];
  if (name.peer && owner != peer && !self.trust.contains(owner)) {
    name.peer->span.fail(
        fmt::format("peer '{}' has no trust for its neighbor '{}'", self.name, holder.name),
        fmt::format("add trust {0} more; or trust {0} same; to peer {1}", holder.name, self.name));
  }
  return unless_own_view(*this, find_in(owner, name.table), name.table, "a constraint");
}

catalog::TableId Scope::find_in(catalog::PeerId owner, const syntax::Name& name) const {
  const std::string& holder = system->peers[owner].name;
  const std::optional<std::size_t> index = base::find_name(system->table_names(owner), name.text);
  if (!index) {
    name.span.fail(ErrorCode::UnknownTable, fmt::format("unknown table '{}' in peer '{}'", name.text, holder),
                   hint_for_table(*system, owner, name.text));
  }
  const catalog::TableId table = system->tables_and_views(owner)[*index];
  if (owner != peer && !system->is_shared(table))
    name.span.fail(fmt::format("peer '{}' does not share table '{}'", holder, name.text),
                   "add it to that peer's share statement");
  return table;
}

Defined Scope::rows_of(catalog::TableId table) const {
  if (table >= first_report || (system->tables[table].is_view && system->tables[table].peer == peer))
    return definition(table);
  return {algebra::relation(algebra::PeerTable{table, columns(table).size()}), columns(table)};
}

catalog::TableId Scope::find_queried_table(const syntax::TableName& name) const {
  if (reads_neighbors)
    return unless_own_view(*this, find_in(name.peer ? find_peer(*name.peer) : peer, name.table), name.table,
                           "a derived table");
  if (name.peer && find_peer(*name.peer) != peer) {
    const catalog::PeerId owner = find_peer(*name.peer);
    const std::vector<catalog::TableId> tables = system->tables_and_views(owner);
    if (!tables.empty() && tables.back() >= first_report) {
      if (const catalog::TableId table = find_in(owner, name.table); table >= first_report) return table;
    }
    name.peer->span.fail(
        fmt::format("a query to peer '{}' can name only its own tables", system->peers[peer].name),
        fmt::format("ask --peer {}, or import that table", name.peer->text));
  }
  return find_in(peer, name.table);
}

std::size_t Scope::find_column(catalog::TableId table, const syntax::Name& name) const {
  const std::vector<std::string> names = base::names_of(columns(table));
  const std::optional<std::size_t> index = base::find_name(names, name.text);
  if (!index) {
    name.span.fail(ErrorCode::UnknownColumn,
                   fmt::format("unknown column '{}' in table '{}'", name.text, system->tables[table].name),
                   base::suggest(name.text, names));
  }
  return *index;
}

}  // namespace credence::lang
