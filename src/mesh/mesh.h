#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "answer/context.h"
#include "lang/system_file.h"
#include "mesh/plan.h"
#include "store/sources/sources.h"

namespace credence::mesh {

// The peers of a system, repaired on demand. Each group and each core is computed once.
class Mesh {
 public:
  Mesh(lang::SystemFile& file, store::Engine& engine, const model::Budget& budget, model::Warn warn);

  const std::vector<Column>& columns(model::TableId table) { return sources_.columns(table); }
  lang::Scope scope(model::PeerId peer);
  // Repairs these tables as the peer sees them. Throws on a cycle, or if the peer is inconsistent.
  answer::Context prepare(model::PeerId peer, const std::set<model::TableId>& tables);
  // The peer's own tables, and those that its remaining constraints name.
  std::set<model::TableId> neighborhood(model::PeerId peer);
  // Of a table whose peer is consistent.
  model::Relation core(model::TableId table);

 private:
  struct PeerState {
    repair::Space space;
    ground::RepairedTables tables;
  };

  std::optional<GroupId> failed_group(model::PeerId peer);
  std::vector<model::ConstraintId> remaining_constraints(const Group& group);
  bool has_solution(GroupId id);
  void repair_table(model::PeerId peer, model::TableId table);
  model::Relation gather(model::PeerId peer, model::TableId table);
  answer::Context context(model::PeerId peer);

  lang::SystemFile* file_;
  const model::System* system_;
  store::Engine* engine_;
  model::Warn warn_;
  Plan plan_;
  store::Sources sources_;
  std::vector<PeerState> peers_;
  std::map<GroupId, bool> has_solution_;
  std::map<model::TableId, model::Relation> cores_;
};

}  // namespace credence::mesh
