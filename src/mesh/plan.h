#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "credence/semantics.h"
#include "mesh/offered.h"
#include "model/system.h"

namespace credence::mesh {

using GroupId = std::size_t;

// Constraints that a peer repairs together, since they are linked by the changeable tables they share.
struct Group {
  model::PeerId peer = 0;
  std::vector<model::ConstraintId> constraints;
  std::set<model::TableId> tables;
  std::set<model::TableId> changeable;
  bool can_fail = false;
};

// What each table and each peer's consistency need. It follows from the declarations alone.
class Plan {
 public:
  Plan(const model::System& system, Semantics semantics) : system_(&system), semantics_(semantics) {}

  [[nodiscard]] const Group& group(GroupId id) const { return groups_[id]; }
  std::span<const GroupId> groups_of(model::PeerId peer);
  // The group that decides the table as the peer sees it, if there is one.
  std::optional<GroupId> group_of(model::PeerId peer, model::TableId table);

  // Throws if the peer's consistency, or one of these tables as the peer sees it, needs something that needs
  // itself.
  // Returns the remote tables that they need.
  RemoteNeeds check_cycles(model::PeerId peer, const std::set<model::TableId>& tables, const Visit& visit);

 private:
  [[nodiscard]] std::vector<model::ConstraintId> constraints_for(model::PeerId peer) const;
  [[nodiscard]] bool can_fail(const Group& group) const;
  void add_group(Group group);

  const model::System* system_;
  Semantics semantics_;
  std::deque<Group> groups_;
  std::map<model::PeerId, std::vector<GroupId>> groups_of_;
  std::map<std::pair<model::PeerId, model::TableId>, GroupId> group_of_;
};

}  // namespace credence::mesh
