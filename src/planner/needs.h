// What a question needs: which groups of constraints, in which order, and which remote tables. It follows
// from the declarations alone, so no data can make a need or a cycle come or go.

#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "catalog/system.h"
#include "credence/semantics.h"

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

// The needs in other processes that led to a question. Each is a token, a space and words for a person.
struct NeedPath {
  std::string self;  // Tells this system's tokens from those of others.
  std::vector<std::string> steps;
};

// What stands for a group, or for the query of a derived table or view, in a path.
std::string token_of(const std::string& self, const Group& group);
std::string token_of(const std::string& self, catalog::TableId definition);

// For each remote table, the steps of the path that leads to it.
using RemoteNeeds = std::map<catalog::TableId, std::vector<std::string>>;

struct Needed {
  // Each after those that it needs, and with what it was first needed for.
  std::vector<std::pair<GroupId, std::string>> groups;
  RemoteNeeds remote;
  std::set<catalog::TableId> tables;  // All that are read, also through derived tables and views.
};

class Needs {
 public:
  Needs(const catalog::System& system, Semantics semantics);

  [[nodiscard]] const Group& group(GroupId id) const { return groups_[id]; }
  [[nodiscard]] std::span<const GroupId> groups_of(catalog::PeerId peer) const { return groups_of_[peer]; }
  // The group that may change the table as the peer sees it, if there is one.
  [[nodiscard]] std::optional<GroupId> group_of(catalog::PeerId peer, catalog::TableId table) const;
  // Whether the semantics makes all the constraints of a peer one group.
  [[nodiscard]] bool has_sole_groups() const;

  // What the peer's consistency, and these tables as the peer sees them, need. Throws if something needs
  // itself.
  [[nodiscard]] Needed trace(catalog::PeerId peer, const std::set<catalog::TableId>& tables,
                             const NeedPath& path) const;

 private:
  [[nodiscard]] std::vector<catalog::ConstraintId> constraints_for(catalog::PeerId peer) const;
  [[nodiscard]] bool can_fail(const Group& group) const;
  void add_groups(catalog::PeerId peer);
  void add_group(Group group);

  const catalog::System* system_;
  Semantics semantics_;
  std::vector<Group> groups_;
  std::vector<std::vector<GroupId>> groups_of_;
  std::map<std::pair<catalog::PeerId, catalog::TableId>, GroupId> group_of_;
};

}  // namespace credence::planner
