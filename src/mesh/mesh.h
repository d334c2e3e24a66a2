// One query's run over the peers of a system. The mesh has the planner plan, takes the snapshots that the
// plan needs from those that all queries share, makes any that are missing, and joins them into the solutions
// of a peer.
//
// A mesh belongs to one thread. All that changes while a query runs is here, or in the connection and the
// budget that it is given.

#pragma once

#include <map>
#include <memory>
#include <set>
#include <vector>

#include "algebra/usage.h"
#include "answer/context.h"
#include "io/sources/sources.h"
#include "lang/scope.h"
#include "lang/system/system_file.h"
#include "mesh/decisions.h"
#include "mesh/remote_table.h"
#include "mesh/snapshots.h"
#include "planner/planner.h"

namespace credence::mesh {

class Mesh final : public planner::Catalog {
 public:
  // What all queries to the system share.
  struct Shared {
    const lang::SystemFile* file = nullptr;
    const planner::EnginePlan* engine_plan = nullptr;
    const io::SourceCache* sources = nullptr;
    Snapshots* snapshots = nullptr;
    engine::Backend* backend = nullptr;
    bool long_lived = false;
  };
  // What is this query's own.
  struct Own {
    Semantics semantics;
    engine::Engine* engine = nullptr;
    const base::Budget* budget = nullptr;
    const NetworkState* network = nullptr;
    io::OpenDatabases* databases = nullptr;
    base::Warn warn;  // Gets each warning as it arises.
  };

  Mesh(Shared shared, Own own);
  Mesh(const Mesh&) = delete;
  Mesh& operator=(const Mesh&) = delete;
  // A mesh with plans of its own, under the same budget. Its warnings come here.
  Mesh for_another_question();

  [[nodiscard]] const catalog::System& system() const override { return *system_; }
  [[nodiscard]] const lang::SystemFile& file() const { return *shared_.file; }
  [[nodiscard]] Semantics semantics() const override { return own_.semantics; }
  [[nodiscard]] const planner::Needs& needs() const override { return *needs_; }
  [[nodiscard]] const planner::EnginePlan& engine_plan() const override { return *shared_.engine_plan; }
  [[nodiscard]] bool is_long_lived() const override { return shared_.long_lived; }
  [[nodiscard]] engine::Engine& engine() const { return *own_.engine; }
  [[nodiscard]] const base::Budget& budget() const { return *own_.budget; }
  [[nodiscard]] const NetworkState& network() const { return *own_.network; }
  io::Sources& sources() { return sources_; }
  void warn(const std::string& warning);
  // This query's own, its neighbors', and those of all sources and snapshots so far.
  [[nodiscard]] std::vector<std::string> warnings() const;

  // tables.cpp. Those on a remote table throw NeedsNeighbors unless the query has it.
  void require(planner::RemoteNeeds tables) override;
  [[nodiscard]] const RemoteTable& offered(catalog::TableId table) const;
  const std::vector<Column>& columns(catalog::TableId table) override;
  const catalog::CheckedConstraint& checked(catalog::ConstraintId constraint) override;
  std::shared_ptr<const catalog::CheckedConstraint> shared_checked(catalog::ConstraintId constraint);

  lang::Scope scope(catalog::PeerId peer);
  // With all its copies. Of a remote table it is the core, and of a view the certain answers.
  algebra::Relation stored(catalog::TableId table);
  // Where its source has each of the rows. Empty for one that it does not have.
  std::vector<std::string> places_of(catalog::TableId table, std::span<const std::vector<Value>> rows);
  // The rows, each followed by its position among them.
  algebra::Relation upload_numbered(catalog::TableId table, std::span<const std::vector<Value>> rows);
  // Rows of the table as a result: each once, and sorted.
  Rows read(catalog::TableId table, const algebra::Relation& rows);

  // definitions.cpp
  const lang::Defined& definition(catalog::TableId table);
  // The core of a neighbor's table, or null if that neighbor is inconsistent. Under another transport it
  // throws, and says that the table is `needed_since`.
  algebra::Relation passed_on(catalog::TableId table, std::string_view needed_since);

  // starting.cpp
  // Says that nothing but cores and these columns will be looked at, so that ties elsewhere need not be
  // multiplied out. With `shows_variants` they are all the same, as long as that is cheap. It must come
  // before any repair.
  void reads_only(algebra::ColumnsByTable columns, bool shows_variants = false);
  Decisions& decisions(catalog::PeerId peer);
  // The stored rows that no decision drops.
  algebra::Relation undropped(catalog::TableId table);
  // Those after `prefer` and `merge`.
  algebra::Relation starting(catalog::TableId table);
  // Of the stored rows. Neither `prefer` nor `merge` makes a null.
  const std::set<std::size_t>& columns_with_nulls(catalog::TableId table) override;
  // The constraints that have those clauses, in their order. The next two are for a table that has any.
  [[nodiscard]] std::vector<catalog::ConstraintId> steps_of(catalog::TableId table) const;
  const start::Decided& decided(catalog::TableId table);
  algebra::Relation tied_variants(catalog::TableId table);
  // Under `keep duplicates`, the starting rows that a solution has with all their copies. Null if there can
  // be none.
  algebra::Relation copies(catalog::TableId table);

  // failing_rows.cpp
  // For a catch block. It throws the error again, naming the constraint and the rows on which an expression
  // fails, if it can find them.
  [[noreturn]] void blame(const Error& error, std::span<const catalog::ConstraintId> constraints,
                          const std::function<algebra::Relation(catalog::TableId)>& instance);

  // Plans the request, and takes on the plan's methods for its groups. It throws on a cycle, as do the
  // functions below, which plan what they need.
  planner::Plan plan(planner::Request request);
  // The same for repairing the tables, unless that has been planned.
  void plan_tables(catalog::PeerId peer, const std::set<catalog::TableId>& tables);
  // Runs a plan that has a query. Throws if the peer is inconsistent.
  Answers answer(const planner::Plan& plan, const QueryOptions& options);
  // Repairs these tables as the peer sees them. Throws if the peer is inconsistent.
  answer::Context prepare(catalog::PeerId peer, const std::set<catalog::TableId>& tables);
  bool is_consistent(catalog::PeerId peer);
  // Those of a group that has no solution. Empty if the peer is consistent.
  std::vector<catalog::ConstraintId> failed_constraints(catalog::PeerId peer);
  // The constraints that the peer's solutions satisfy: without those it drops, and with any it takes over.
  std::vector<catalog::ConstraintId> constraints(catalog::PeerId peer);
  // The peer's own tables, and those that these constraints name.
  std::set<catalog::TableId> neighborhood(catalog::PeerId peer);
  // Those, or only its own.
  std::set<catalog::TableId> shown_tables(catalog::PeerId peer, bool with_neighbors);
  // Those of its constraints that decide the table as it sees it.
  std::vector<catalog::ConstraintId> constraints_on(catalog::PeerId peer, catalog::TableId table);

  // Of a table whose peer is consistent.
  algebra::Relation core(catalog::TableId table);
  // The same: whether it has rows that only some solutions have.
  bool is_disputed(catalog::TableId table);
  // A table of the peer's neighborhood before the repair. Where that depends on a pick, what all picks have.
  algebra::Relation given(catalog::PeerId peer, catalog::TableId table);
  // Some of the peer's `constraints`, with the tables they name as given, under hard trust.
  ground::Workspace workspace(catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints);
  // What `make` gives, which is kept for as long as the snapshot of the constraint's group.
  void* kept_with_snapshot(catalog::ConstraintId constraint,
                           const std::function<std::shared_ptr<void>()>& make);
  // Whether some of the peer's `constraints` have a solution by themselves.
  bool can_satisfy(catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints);

 private:
  // The snapshots that the query has joined for one peer.
  struct PeerState {
    repair::Space space;
    ground::RepairedTables tables;
    std::set<planner::GroupId> groups;
  };

  std::optional<planner::GroupId> failed_group(catalog::PeerId peer);
  std::vector<catalog::ConstraintId> remaining_constraints(const planner::Group& group);
  PeerState& state_of(catalog::PeerId peer);
  void join(planner::GroupId id);
  void repair_table(catalog::PeerId peer, catalog::TableId table);
  answer::Context context(catalog::PeerId peer);

  // tables.cpp
  Snapshots::TableEntry& table_entry(catalog::TableId table);
  void add_inputs(std::optional<catalog::PeerId> reader, catalog::TableId table, Inputs& inputs);
  const Computed& made_once(base::Once<Computed>& place, const std::function<void(Computed&)>& make);
  const Computed& computed(catalog::TableId table);

  // definitions.cpp
  void derive(catalog::TableId table, Computed& made);
  void answer_view(catalog::TableId view, Computed& made);
  algebra::Relation read_neighbor(catalog::TableId derived, catalog::TableId table);
  void warn_if_held_back(catalog::PeerId reader, catalog::TableId table);

  // starting.cpp
  [[nodiscard]] start::Context start_context() const;
  Snapshots::TableEntry& start_entry(catalog::TableId table);
  void add_decisions(catalog::PeerId peer, catalog::TableId table, Inputs& inputs);
  const start::Thinning& thinning(catalog::TableId table);
  algebra::Relation without_keyed(catalog::TableId table, const algebra::Relation& rows);
  void warn_of_lost_copies(const algebra::Query& query);

  // failing_rows.cpp
  [[noreturn]] void fail_on(const Error& error, catalog::ConstraintId constraint,
                            std::span<const std::pair<catalog::TableId, std::vector<Value>>> rows);

  // column_types.cpp
  std::vector<io::InferredColumn> columns_as_read(catalog::TableId table);
  std::vector<std::set<lang::ColumnId>> joins_around(catalog::TableId table);
  const std::vector<Column>& inferred_columns(catalog::TableId table);

  // side_by_side.cpp
  [[nodiscard]] bool stands_alone(planner::GroupId id) const;
  void repair_side_by_side(catalog::PeerId peer, const std::set<catalog::TableId>& tables);

  // solving.cpp
  Snapshots::Entry& entry(planner::GroupId id);
  const Snapshot& snapshot(planner::GroupId id);
  std::optional<ground::RepairedTables> solve(catalog::PeerId peer, const ground::Workspace& whole,
                                              repair::Space& space);
  std::optional<ground::RepairedTables> solve_instance(catalog::PeerId peer, ground::Workspace workspace,
                                                       bool may_soften, repair::Space& space);

  Shared shared_;
  Own own_;
  const catalog::System* system_;
  const planner::Needs* needs_;
  io::Sources sources_;
  std::set<std::string> warnings_;
  std::vector<std::string>* snapshot_warnings_ = nullptr;  // Of the snapshot or table that is being made.
  std::map<catalog::ConstraintId, std::shared_ptr<const catalog::CheckedConstraint>> checked_;
  std::map<catalog::TableId, lang::Defined> definitions_;
  std::map<catalog::TableId, std::vector<Column>> inferred_columns_;
  std::optional<algebra::ColumnsByTable> columns_read_;
  bool shows_variants_ = false;
  std::map<catalog::TableId, start::Thinning> thinnings_;
  std::map<catalog::TableId, start::Starting> starting_;
  std::map<catalog::TableId, std::shared_ptr<Snapshots::TableEntry>> table_entries_;
  std::map<catalog::TableId, std::shared_ptr<Snapshots::TableEntry>> start_entries_;
  std::map<catalog::PeerId, Decisions> decisions_;
  std::map<catalog::PeerId, std::set<catalog::TableId>> planned_;
  std::map<planner::GroupId, planner::GroupPlan> methods_;
  std::map<planner::GroupId, std::shared_ptr<Snapshots::Entry>> entries_;
  std::map<catalog::PeerId, PeerState> peers_;
};

}  // namespace credence::mesh
