#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "catalog/system.h"
#include "credence/semantics.h"
#include "mesh/remote_table.h"

namespace credence::planner {

using GroupId = std::size_t;

// Constraints that a peer repairs together, since they are linked by the changeable tables they share.
struct Group {
  catalog::PeerId peer = 0;
  std::vector<catalog::ConstraintId> constraints;
  std::set<catalog::TableId> tables;
  std::set<catalog::TableId> changeable;
  bool can_fail = false;
};

// What each table and each peer's consistency need. It follows from the declarations alone.
class Plan {
 public:
  Plan(const catalog::System& system, Semantics semantics) : system_(&system), semantics_(semantics) {}

  [[nodiscard]] const Group& group(GroupId id) const { return groups_[id]; }
  std::span<const GroupId> groups_of(catalog::PeerId peer);
  // The group that decides the table as the peer sees it, if there is one.
  std::optional<GroupId> group_of(catalog::PeerId peer, catalog::TableId table);

  // Throws if the peer's consistency, or one of these tables as the peer sees it, needs something that needs
  // itself.
  // Returns the remote tables that they need.
  mesh::RemoteNeeds check_cycles(catalog::PeerId peer, const std::set<catalog::TableId>& tables,
                                 const mesh::NetworkState& visit);

 private:
  [[nodiscard]] std::vector<catalog::ConstraintId> constraints_for(catalog::PeerId peer) const;
  [[nodiscard]] bool can_fail(const Group& group) const;
  void add_group(Group group);

  const catalog::System* system_;
  Semantics semantics_;
  std::deque<Group> groups_;
  std::map<catalog::PeerId, std::vector<GroupId>> groups_of_;
  std::map<std::pair<catalog::PeerId, catalog::TableId>, GroupId> group_of_;
};

}  // namespace credence::planner
