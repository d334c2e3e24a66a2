#include "planner/cycles.h"

#include <algorithm>

namespace credence::planner {
namespace {

using catalog::PeerId;
using catalog::TableId;
using Tokens = std::set<std::string>;

// The neighbors' tables from which the peer gets the table. That may be the table itself.
std::set<TableId> inputs_of(const catalog::System& system, PeerId peer, TableId table) {
  if (system.tables[table].peer != peer) return {table};
  std::set<TableId> inputs;
  for (const TableId read : system.tables[table].reads()) inputs.merge(inputs_of(system, peer, read));
  return inputs;
}

// What one peer needs of its own for a table and for its consistency, and what that reads of its neighbors.
struct OwnNeeds {
  OwnNeeds(const catalog::System& all, const Needs& groups_of_all, std::string own, TableId table)
      : system(&all), needs(&groups_of_all), self(std::move(own)), peer(all.tables[table].peer) {
    add_repaired(table);
    for (const GroupId id : needs->groups_of(peer)) {
      if (needs->group(id).can_fail) add_group(id);
    }
  }

  void add_repaired(TableId table) {
    add_stored(table);
    if (const std::optional<GroupId> group = needs->group_of(peer, table)) add_group(*group);
  }
  void add_stored(TableId id) {
    const catalog::Table& table = system->tables[id];
    if (table.peer != peer) asked.insert(id);
    if (table.peer != peer || !table.definition || !tokens.insert(token_of(self, id)).second) return;
    for (const TableId read : table.reads()) table.is_view ? add_repaired(read) : add_stored(read);
  }
  void add_group(GroupId id) {
    if (!tokens.insert(token_of(self, needs->group(id))).second) return;
    groups.push_back(id);
    for (const TableId table : needs->group(id).tables) add_stored(table);
  }

  const catalog::System* system;
  const Needs* needs;
  std::string self;
  PeerId peer;
  Tokens tokens;
  std::vector<GroupId> groups;
  std::set<TableId> asked;
};

Tokens readers_of(const catalog::System& system, const Needs& needs, const std::string& self, PeerId peer,
                  TableId table) {
  const auto reads_it = [&](TableId own) { return inputs_of(system, peer, own).contains(table); };
  Tokens readers;
  for (const GroupId id : needs.groups_of(peer)) {
    if (std::ranges::any_of(needs.group(id).tables, reads_it))
      readers.insert(token_of(self, needs.group(id)));
  }
  for (TableId id = 0; id < system.tables.size(); ++id) {
    if (system.tables[id].peer == peer && !system.tables[id].is_view && reads_it(id))
      readers.insert(token_of(self, id));
  }
  return readers;
}

bool share_any(const Tokens& some, const Tokens& others) {
  return std::ranges::any_of(some, [&](const std::string& each) { return others.contains(each); });
}

// Follows the requests that the peers would make of each other.
class CutSearch {
 public:
  CutSearch(const catalog::System& system, const Needs& needs) : system_(&system), needs_(&needs) {}

  // Returns whether the table closes a cycle with the path.
  bool ask(TableId table, const Tokens& path) {
    constexpr std::size_t kMostPaths = 200'000;
    if (system_->is_remote(table)) return false;
    if (const auto found = known_.find({table, path}); found != known_.end()) return found->second;
    if (known_.size() > kMostPaths)
      throw Error(ErrorKind::Limit, "there are too many paths through these cycles to follow",
                  "leave --cycles cut out");
    const OwnNeeds own(*system_, *needs_, "", table);
    if (share_any(own.tokens, path)) return known_[{table, path}] = true;
    const auto closing_input = [&](TableId named) -> std::optional<TableId> {
      for (const TableId input : inputs_of(*system_, own.peer, named)) {
        Tokens longer = readers_of(*system_, *needs_, "", own.peer, input);
        longer.insert(path.begin(), path.end());
        if (ask(input, longer)) return input;
      }
      return std::nullopt;
    };
    if (closing_input(table)) return known_[{table, path}] = true;
    for (const GroupId group : own.groups) {
      for (const catalog::ConstraintId id : needs_->group(group).constraints) {
        for (const TableId named : system_->constraints[id].tables()) {
          if (const std::optional<TableId> input = closing_input(named))
            cuts.emplace(id, system_->tables[*input].peer);
        }
      }
    }
    return known_[{table, path}] = false;
  }

  std::set<std::pair<catalog::ConstraintId, PeerId>> cuts;

 private:
  const catalog::System* system_;
  const Needs* needs_;
  std::map<std::pair<TableId, Tokens>, bool> known_;
};

bool leads_to(const catalog::System& system, const Needs& needs, TableId start, const Tokens& goals) {
  std::set seen{start};
  for (std::vector open{start}; !open.empty();) {
    const OwnNeeds own(system, needs, "", open.back());
    open.pop_back();
    if (share_any(own.tokens, goals)) return true;
    std::ranges::copy_if(own.asked, std::back_inserter(open),
                         [&](TableId next) { return seen.insert(next).second; });
  }
  return false;
}

}  // namespace

std::vector<std::string> path_to(const catalog::System& system, const Needs& needs, PeerId peer,
                                 TableId table, const NeedPath& path) {
  // A derived table that closes a cycle still asks for the columns of its inputs, which has no end if those
  // are derived from it.
  constexpr std::ptrdiff_t kMostRepeats = 12;
  std::vector<std::string> steps = path.steps;
  for (const std::string& token : readers_of(system, needs, path.self, peer, table)) {
    steps.push_back(token + " " + system.qualified_name(table));
    if (std::ranges::count(steps, steps.back()) > kMostRepeats)
      system.tables[table].span.fail(
          ErrorCode::Cycle, "a cycle of derived tables passes through " + system.qualified_name(table),
          "only a constraint can be cut out of a cycle");
  }
  return steps;
}

std::optional<std::string> step_needed_again(const catalog::System& system, const Needs& needs, TableId table,
                                             const NeedPath& path) {
  const OwnNeeds own(system, needs, path.self, table);
  for (const std::string& step : path.steps) {
    if (std::string token = step.substr(0, step.find(' ')); own.tokens.contains(token)) return token;
  }
  return std::nullopt;
}

bool may_meet_cycle(const catalog::System& system, const Needs& needs, PeerId peer) {
  const std::vector<TableId> own = system.tables_and_views(peer);
  std::set<TableId> tables(own.begin(), own.end());
  for (const GroupId id : needs.groups_of(peer))
    tables.insert(needs.group(id).tables.begin(), needs.group(id).tables.end());
  try {
    const Needed needed = needs.trace(peer, tables, {});
    return std::ranges::any_of(needed.tables, [&](TableId table) { return system.is_remote(table); }) &&
           std::ranges::any_of(needed.tables, [&](TableId table) {
             return system.tables[table].peer != peer && !system.is_remote(table);
           });
  } catch (const Error& error) {
    return error.code() == ErrorCode::Cycle;
  }
}

std::set<std::pair<PeerId, PeerId>> links_on_cycles(const catalog::System& system, const Needs& needs) {
  std::set<std::pair<PeerId, TableId>> requests;
  for (TableId table = 0; table < system.tables.size(); ++table) {
    for (const TableId asked : OwnNeeds(system, needs, "", table).asked)
      requests.emplace(system.tables[table].peer, asked);
  }
  std::set<std::pair<PeerId, PeerId>> links;
  for (const auto& [peer, table] : requests) {
    if (leads_to(system, needs, table, readers_of(system, needs, "", peer, table)))
      links.emplace(peer, system.tables[table].peer);
  }
  return links;
}

std::set<std::pair<catalog::ConstraintId, PeerId>> cuts_from(const catalog::System& system,
                                                             const Needs& needs, PeerId peer) {
  CutSearch search(system, needs);
  for (const TableId table : system.tables_and_views(peer)) search.ask(table, {});
  return std::move(search.cuts);
}

}  // namespace credence::planner
