#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "answer/context.h"
#include "ground/workspace.h"
#include "lang/system_file.h"
#include "mesh/plan.h"
#include "store/sources/sources.h"

namespace credence::mesh {

// What meshes under different semantics share.
struct Footing {
  lang::SystemFile* file = nullptr;
  store::Engine* engine = nullptr;
  store::Sources* sources = nullptr;
  const model::Budget* budget = nullptr;
  model::Warn warn;
};

// The peers of a system, repaired on demand. Each group and each core is computed once.
class Mesh {
 public:
  Mesh(Footing footing, Semantics semantics);

  [[nodiscard]] const model::System& system() const { return *system_; }
  [[nodiscard]] Semantics semantics() const { return semantics_; }
  [[nodiscard]] store::Engine& engine() const { return *footing_.engine; }
  [[nodiscard]] store::Sources& sources() const { return *footing_.sources; }
  [[nodiscard]] const model::Budget& budget() const { return *footing_.budget; }
  void warn(const std::string& warning) const { footing_.warn(warning); }

  // Starts a question. Returns false if an offer differs from the one that earlier work rests on.
  bool begin(Visit visit);
  // Throws NeedsNeighbors unless the question has the remote table.
  const Offered& offered(model::TableId table);

  const std::vector<Column>& columns(model::TableId table);
  // Of a remote table, its core.
  model::Relation stored(model::TableId table);
  // Where its source has the row, given as constants. Empty if it does not.
  std::string place_of(model::TableId table, const model::Exprs& row);
  lang::Scope scope(model::PeerId peer);
  const std::vector<model::Implication>& implications(model::ConstraintId constraint);

  // Rows of the table as a result: each once, and sorted.
  Rows read(model::TableId table, const model::Relation& rows);

  // These throw on a cycle.
  void check_needs(model::PeerId peer, const std::set<model::TableId>& tables);
  bool is_consistent(model::PeerId peer);
  // The constraints that the peer's solutions satisfy: without those it drops, and with any it takes over.
  std::vector<model::ConstraintId> constraints(model::PeerId peer);
  // The peer's own tables, and those that these constraints name.
  std::set<model::TableId> neighborhood(model::PeerId peer);
  // Those, or only its own.
  std::set<model::TableId> shown_tables(model::PeerId peer, bool with_neighbors);
  // Those of its constraints that decide the table as it sees it.
  std::vector<model::ConstraintId> constraints_on(model::PeerId peer, model::TableId table);
  // Repairs these tables as the peer sees them. Also throws if the peer is inconsistent.
  answer::Context prepare(model::PeerId peer, const std::set<model::TableId>& tables);

  // Of a table whose peer is consistent.
  model::Relation core(model::TableId table);
  // A table of the peer's neighborhood before the repair. Where that depends on a pick, what all picks have.
  model::Relation given(model::PeerId peer, model::TableId table);
  // Some of the peer's `constraints`, with the tables they name as given, under hard trust.
  ground::Workspace workspace(model::PeerId peer, const std::vector<model::ConstraintId>& constraints);
  // Whether some of the peer's `constraints` have a solution by themselves.
  bool can_satisfy(model::PeerId peer, const std::vector<model::ConstraintId>& constraints);
  // Those of a group that has no solution. Empty if the peer is consistent.
  std::vector<model::ConstraintId> failed_constraints(model::PeerId peer);

 private:
  struct PeerState {
    repair::Space space;
    ground::RepairedTables tables;
  };

  std::optional<GroupId> failed_group(model::PeerId peer);
  std::vector<model::ConstraintId> remaining_constraints(const Group& group);
  bool has_solution(GroupId id);
  void repair_table(model::PeerId peer, model::TableId table);
  answer::Context context(model::PeerId peer);

  // solving.cpp
  std::optional<ground::RepairedTables> solve(model::PeerId peer,
                                              const std::vector<model::ConstraintId>& constraints,
                                              repair::Space& space);
  std::optional<ground::RepairedTables> solve_instance(model::PeerId peer, ground::Workspace workspace,
                                                       bool may_soften, repair::Space& space);

  Footing footing_;
  Semantics semantics_;
  const model::System* system_;
  Plan plan_;
  Visit visit_;
  Offers used_;
  std::map<model::TableId, model::Relation> remote_rows_;
  std::vector<PeerState> peers_;
  std::map<GroupId, bool> has_solution_;
  std::map<model::TableId, model::Relation> cores_;
};

}  // namespace credence::mesh
