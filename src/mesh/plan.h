#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "model/system.h"

namespace credence::mesh {

using GroupId = std::size_t;

// Constraints of one peer that are linked by the changeable tables they share.
struct Group {
  model::PeerId peer = 0;
  std::vector<model::ConstraintId> constraints;
  std::set<model::TableId> tables;
  bool can_fail = false;
};

// What each table and each peer's consistency need. It follows from the declarations alone.
class Plan {
 public:
  explicit Plan(const model::System& system);

  [[nodiscard]] const Group& group(GroupId id) const { return groups_[id]; }
  [[nodiscard]] std::span<const GroupId> groups_of(model::PeerId peer) const { return groups_of_[peer]; }
  // The group in which the peer may change the table, if there is one.
  [[nodiscard]] std::optional<GroupId> group_of(model::PeerId peer, model::TableId table) const;

  // Throws if the peer's consistency, or one of these tables as the peer sees it, needs something that needs
  // itself.
  void check_cycles(model::PeerId peer, const std::set<model::TableId>& tables) const;

 private:
  void add_groups(model::PeerId peer);
  [[nodiscard]] bool can_fail(const Group& group) const;

  const model::System* system_;
  std::vector<Group> groups_;
  std::vector<std::vector<GroupId>> groups_of_;
  std::map<std::pair<model::PeerId, model::TableId>, GroupId> group_of_;
};

}  // namespace credence::mesh
