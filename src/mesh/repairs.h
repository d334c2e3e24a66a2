// The fifth stage: the solutions of each peer. It takes the snapshots that a plan needs from those that all
// runs share, makes any that are missing, and joins them into one space for each peer.

#pragma once

#include "answer/context.h"
#include "mesh/starting_rows.h"

namespace credence::mesh {

class Repairs {
 public:
  explicit Repairs(StartingRows& starting)
      : starting_(&starting),
        stored_(&starting.stored()),
        schema_(&stored_->schema()),
        run_(&schema_->run()) {}

  // Takes on the plan's methods. A function below that needs more plans it, and so throws on a cycle.
  void follow(const planner::Plan& plan);
  void plan_tables(catalog::PeerId peer, const std::set<catalog::TableId>& tables);

  // Repairs these tables as the peer sees them. Throws if the peer is inconsistent.
  answer::Context prepare(catalog::PeerId peer, const std::set<catalog::TableId>& tables);
  bool is_consistent(catalog::PeerId peer) { return failed_constraints(peer).empty(); }
  // The constraints of a group that has no solution. Empty if the peer is consistent.
  std::vector<catalog::ConstraintId> failed_constraints(catalog::PeerId peer);
  // The constraints that the peer's solutions satisfy: without those it drops, and with any it takes over.
  std::vector<catalog::ConstraintId> constraints(catalog::PeerId peer);
  // The same for one group, which must have been planned.
  std::vector<catalog::ConstraintId> remaining_constraints(const planner::Group& group);
  // Those of them that decide the table as the peer sees it.
  std::vector<catalog::ConstraintId> constraints_on(catalog::PeerId peer, catalog::TableId table);
  // The peer's own tables, and the tables that its constraints name.
  std::set<catalog::TableId> neighborhood(catalog::PeerId peer);
  // The neighborhood, or only the peer's own tables.
  std::set<catalog::TableId> shown_tables(catalog::PeerId peer, bool with_neighbors);

  // A table of the peer's neighborhood before the repair. Where that depends on a pick, what all picks have.
  algebra::Relation given(catalog::PeerId peer, catalog::TableId table);
  // The same without the rows that stay in place, which are in no conflict.
  algebra::Relation held(catalog::PeerId peer, catalog::TableId table);
  // The rows that some solution has and that are not given, as a stored table. The peer must be consistent.
  algebra::Relation gained(catalog::PeerId peer, catalog::TableId table);
  // These three need a table whose peer is consistent.
  algebra::Relation core(catalog::TableId table);
  bool is_disputed(catalog::TableId table);
  void warn_if_held_back(catalog::PeerId reader, catalog::TableId table);

  // solving.cpp
  // Some of the peer's `constraints`, with the tables they name as given, under hard trust.
  ground::Workspace workspace(catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints,
                              bool only_held = false);
  // Whether some of the peer's `constraints` have a solution by themselves.
  bool can_satisfy(catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints);
  // Where the constraint's conflicts are kept, for as long as the snapshot of its group.
  base::Once<ConflictList>& conflicts_of(catalog::ConstraintId constraint, ConflictScope scope);
  // Adds the versions of the table, and of its owner's repair unless the reader takes the table as stored.
  void add_inputs(std::optional<catalog::PeerId> reader, catalog::TableId table, Inputs& inputs);

 private:
  // The snapshots that have been joined for one peer.
  struct PeerState {
    repair::Space space;
    ground::RepairedTables tables;
    std::set<planner::GroupId> groups;
  };

  std::optional<planner::GroupId> failed_group(catalog::PeerId peer);
  void warn_of_cuts(const planner::Group& group);
  PeerState& state_of(catalog::PeerId peer);
  void join(planner::GroupId id);
  void add_table(catalog::PeerId peer, catalog::TableId table, const ground::RepairedTable& held);
  void repair_table(catalog::PeerId peer, catalog::TableId table);
  answer::Context context(catalog::PeerId peer);

  // side_by_side.cpp
  struct Outcome;
  [[nodiscard]] bool stands_alone(planner::GroupId id) const;
  void repair_apart(planner::GroupId id, Outcome& outcome, const std::function<void()>& when_loaded);
  void repair_side_by_side(catalog::PeerId peer, const std::set<catalog::TableId>& tables);

  // solving.cpp
  Snapshots::Entry& entry(planner::GroupId id);
  const Snapshot& snapshot(planner::GroupId id);
  void make_snapshot(planner::GroupId id, Snapshot& made);
  std::optional<ground::RepairedTables> solve(catalog::PeerId peer, const ground::Workspace& whole,
                                              repair::Space& space);
  std::optional<ground::RepairedTables> solve_instance(catalog::PeerId peer, ground::Workspace workspace,
                                                       bool may_soften, repair::Space& space);

  StartingRows* starting_;
  StoredRows* stored_;
  Schema* schema_;
  Run* run_;
  std::map<catalog::PeerId, std::set<catalog::TableId>> planned_;
  std::map<planner::GroupId, planner::GroupPlan> methods_;
  std::map<catalog::PeerId, base::Shortcuts> query_shortcuts_;  // For the peer to which a query is put.
  std::map<planner::GroupId, std::shared_ptr<Snapshots::Entry>> entries_;
  std::map<catalog::PeerId, PeerState> peers_;
};

}  // namespace credence::mesh
