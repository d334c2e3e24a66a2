#include "planner/needs.h"

#include <fmt/core.h>

#include <algorithm>

#include "repair/problem/lists.h"

namespace credence::planner {
namespace {

// A depth-first walk over needs. Groups stand for them: a table needs what its group does.
class NeedSearch {
 public:
  NeedSearch(const catalog::System& system, const Needs& needs, const NeedPath& path)
      : system_(&system), needs_(&needs), self_(path.self) {
    for (const std::string& step : path.steps)
      path_.push_back({step.substr(0, step.find(' ')), step.substr(step.find(' ') + 1)});
  }

  Needed take() { return std::move(found_); }

  void need_consistency(catalog::PeerId peer) {
    for (const GroupId group : needs_->groups_of(peer)) {
      if (needs_->group(group).can_fail)
        visit(group, fmt::format("whether {} is consistent", system_->peers[peer].name));
    }
  }

  void need_table(catalog::PeerId peer, catalog::TableId table) {
    if (system_->peers[peer].remote && !found_.remote.contains(table)) {
      std::vector<std::string>& path = found_.remote[table];
      for (const Step& step : path_) path.push_back(step.token + " " + step.need);
    }
    need_stored(table);
    if (const auto group = needs_->group_of(peer, table)) visit(*group, system_->qualified_name(table));
  }

 private:
  struct Step {
    std::string token;  // Stands for a group or a definition, in any process.
    std::string need;
  };

  // `place` is where a cycle is reported.
  void enter(const std::string& token, std::string need, const base::Span& place) {
    constexpr std::size_t kMostSteps = 2000;
    if (const auto earlier = std::ranges::find(path_, token, &Step::token); earlier != path_.end()) {
      std::string text = need;
      for (const Step& step : std::span(earlier + 1, path_.end())) text += " -> " + step.need;
      place.fail(ErrorCode::Cycle, fmt::format("a cycle of needs: {} -> {}", text, need),
                 "peers may point at each other, but no table may depend on itself; take one constraint out "
                 "of the cycle, or let --cycles cut do so");
    }
    if (path_.size() > kMostSteps)
      place.fail(fmt::format("a chain of more than {} needs", kMostSteps), "shorten the chain of peers",
                 ErrorKind::Limit);
    path_.push_back({token, std::move(need)});
  }

  // What a constraint or a derived table of the peer reads under that name.
  void need_given(catalog::PeerId peer, catalog::TableId table) {
    const catalog::PeerId owner = system_->tables[table].peer;
    if (owner == peer) {
      need_stored(table);
      return;
    }
    need_table(owner, table);
    path_.push_back({"-", system_->qualified_name(table)});
    need_consistency(owner);
    path_.pop_back();
  }

  void need_stored(catalog::TableId id) {
    const catalog::Table& table = system_->tables[id];
    if (table.definition && !found_.tables.contains(id)) {
      enter(token_of(self_, id), system_->qualified_name(id), table.span);
      for (const catalog::TableId read : table.definition->reads)
        table.is_view ? need_table(table.peer, read) : need_given(table.peer, read);
      path_.pop_back();
    }
    found_.tables.insert(id);
  }

  void visit(GroupId id, std::string need) {
    if (done_.contains(id)) return;
    const Group& group = needs_->group(id);
    const auto reaching_out = std::ranges::find_if(group.constraints, [&](catalog::ConstraintId each) {
      return std::ranges::any_of(system_->constraints[each].tables(), [&](catalog::TableId table) {
        return system_->tables[table].peer != group.peer;
      });
    });
    enter(
        token_of(self_, group), std::move(need),
        system_
            ->constraints[reaching_out == group.constraints.end() ? group.constraints.front() : *reaching_out]
            .span);
    for (const catalog::TableId table : group.tables) need_given(group.peer, table);
    found_.groups.emplace_back(id, std::move(path_.back().need));
    path_.pop_back();
    done_.insert(id);
  }

  const catalog::System* system_;
  const Needs* needs_;
  std::string self_;
  Needed found_;
  std::vector<Step> path_;
  std::set<GroupId> done_;
};

}  // namespace

std::string token_of(const std::string& self, const Group& group) {
  return fmt::format("{}.{}.{}", self, group.peer, group.constraints.front());
}

std::string token_of(const std::string& self, catalog::TableId definition) {
  return fmt::format("{}.t{}", self, definition);
}

std::vector<catalog::ConstraintId> Needs::constraints_for(catalog::PeerId peer) const {
  std::vector<catalog::ConstraintId> constraints = system_->peers[peer].constraints;
  std::set<catalog::PeerId> reached{peer};
  for (std::size_t i = 0; semantics_.transport == Transport::All && i < constraints.size(); ++i) {
    for (const catalog::TableId table : system_->constraints[constraints[i]].tables()) {
      const catalog::PeerId owner = system_->tables[table].peer;
      const std::vector<catalog::ConstraintId>& more = system_->peers[owner].constraints;
      if (reached.insert(owner).second) constraints.insert(constraints.end(), more.begin(), more.end());
    }
  }
  return constraints;
}

Needs::Needs(const catalog::System& system, Semantics semantics)
    : system_(&system), semantics_(semantics), groups_of_(system.peers.size()) {
  for (catalog::PeerId peer = 0; peer < system.peers.size(); ++peer) add_groups(peer);
}

bool Needs::has_sole_groups() const {
  return semantics_.repair == RepairKind::Delta || semantics_.trust == TrustKind::Soft ||
         semantics_.transport == Transport::Solutions;
}

void Needs::add_groups(catalog::PeerId peer) {
  const std::vector<catalog::ConstraintId> constraints = constraints_for(peer);
  // A table that no constraint may change has no change that is called for, whoever else trusts it the same.
  std::set<catalog::TableId> changeable;
  for (const catalog::ConstraintId id : constraints) {
    for (const catalog::TableId table : system_->constraints[id].tables()) {
      if (system_->is_changeable(system_->constraints[id].peer, table)) changeable.insert(table);
    }
  }

  const bool is_one = has_sole_groups();
  repair::Partition linked(constraints.size());
  std::map<catalog::TableId, repair::Index> first_user;
  for (repair::Index i = 0; i < constraints.size(); ++i) {
    if (is_one) linked.join(0, i);
    for (const catalog::TableId table : system_->constraints[constraints[i]].tables()) {
      if (changeable.contains(table)) linked.join(i, first_user.try_emplace(table, i).first->second);
    }
  }

  std::map<repair::Index, Group> by_root;
  for (repair::Index i = 0; i < constraints.size(); ++i) {
    Group& group = by_root.try_emplace(linked.find(i), Group{.peer = peer}).first->second;
    group.constraints.push_back(constraints[i]);
    for (const catalog::TableId table : system_->constraints[constraints[i]].tables()) {
      group.tables.insert(table);
      if (changeable.contains(table)) group.changeable.insert(table);
    }
  }
  for (auto& [root, group] : by_root) {
    group.can_fail = is_one || semantics_.transport == Transport::All || can_fail(group);
    add_group(std::move(group));
  }
}

void Needs::add_group(Group group) {
  for (const catalog::TableId table : group.changeable) group_of_[{group.peer, table}] = groups_.size();
  groups_of_[group.peer].push_back(groups_.size());
  groups_.push_back(std::move(group));
}

// Emptying the changeable tables satisfies constraints of the first kind; the whole bound, those of the
// second.
bool Needs::can_fail(const Group& group) const {
  const auto changeable = [&](catalog::TableId table) { return group.changeable.contains(table); };
  const auto can_delete = [&](catalog::ConstraintId id) {
    return std::ranges::any_of(system_->constraints[id].antecedent, changeable);
  };
  const auto can_insert = [&](catalog::ConstraintId id) {
    return std::ranges::any_of(system_->constraints[id].disjuncts,
                               [&](const catalog::DisjunctOutline& disjunct) {
                                 return disjunct.plain && std::ranges::all_of(disjunct.tables, changeable);
                               });
  };
  return !std::ranges::all_of(group.constraints, can_delete) &&
         !std::ranges::all_of(group.constraints, can_insert);
}

std::optional<GroupId> Needs::group_of(catalog::PeerId peer, catalog::TableId table) const {
  const auto found = group_of_.find({peer, table});
  return found == group_of_.end() ? std::nullopt : std::optional(found->second);
}

Needed Needs::trace(catalog::PeerId peer, const std::set<catalog::TableId>& tables,
                    const NeedPath& path) const {
  if (semantics_.transport == Transport::All) {
    // Its groups reach across peers, need no other, and can all fail.
    Needed all;
    for (const GroupId id : groups_of(peer))
      all.groups.emplace_back(id, fmt::format("whether {} is consistent", system_->peers[peer].name));
    return all;
  }
  NeedSearch search(*system_, *this, path);
  for (const catalog::TableId table : tables) search.need_table(peer, table);
  search.need_consistency(peer);
  return search.take();
}

}  // namespace credence::planner
