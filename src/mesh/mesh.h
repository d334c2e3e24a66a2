#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "answer/context.h"
#include "ground/workspace.h"
#include "io/sources/sources.h"
#include "lang/system/system_file.h"
#include "planner/needs.h"

namespace credence::mesh {

// What meshes under different semantics share.
struct Footing {
  lang::SystemFile* file = nullptr;
  engine::Engine* engine = nullptr;
  io::Sources* sources = nullptr;
  const base::Budget* budget = nullptr;
  base::Warn warn;
};

// The peers of a system, repaired on demand. Each group and each core is computed once.
class Mesh {
 public:
  Mesh(Footing footing, Semantics semantics);

  [[nodiscard]] const catalog::System& system() const { return *system_; }
  [[nodiscard]] Semantics semantics() const { return semantics_; }
  [[nodiscard]] engine::Engine& engine() const { return *footing_.engine; }
  [[nodiscard]] io::Sources& sources() const { return *footing_.sources; }
  [[nodiscard]] const base::Budget& budget() const { return *footing_.budget; }
  void warn(const std::string& warning) const { footing_.warn(warning); }

  // Starts a question. Returns false if an offer differs from the one that earlier work rests on.
  bool begin(NetworkState visit);
  // Throws NeedsNeighbors unless the question has the remote table.
  const RemoteTable& offered(catalog::TableId table);

  const std::vector<Column>& columns(catalog::TableId table);
  // Of a remote table, its core.
  algebra::Relation stored(catalog::TableId table);
  // Where its source has the row, given as constants. Empty if it does not.
  std::string place_of(catalog::TableId table, const algebra::Exprs& row);
  lang::Scope scope(catalog::PeerId peer);
  const std::vector<catalog::Implication>& implications(catalog::ConstraintId constraint);

  // Rows of the table as a result: each once, and sorted.
  Rows read(catalog::TableId table, const algebra::Relation& rows);

  // These throw on a cycle.
  void check_needs(catalog::PeerId peer, const std::set<catalog::TableId>& tables);
  bool is_consistent(catalog::PeerId peer);
  // The constraints that the peer's solutions satisfy: without those it drops, and with any it takes over.
  std::vector<catalog::ConstraintId> constraints(catalog::PeerId peer);
  // The peer's own tables, and those that these constraints name.
  std::set<catalog::TableId> neighborhood(catalog::PeerId peer);
  // Those, or only its own.
  std::set<catalog::TableId> shown_tables(catalog::PeerId peer, bool with_neighbors);
  // Those of its constraints that decide the table as it sees it.
  std::vector<catalog::ConstraintId> constraints_on(catalog::PeerId peer, catalog::TableId table);
  // Repairs these tables as the peer sees them. Also throws if the peer is inconsistent.
  answer::Context prepare(catalog::PeerId peer, const std::set<catalog::TableId>& tables);

  // Of a table whose peer is consistent.
  algebra::Relation core(catalog::TableId table);
  // A table of the peer's neighborhood before the repair. Where that depends on a pick, what all picks have.
  algebra::Relation given(catalog::PeerId peer, catalog::TableId table);
  // Some of the peer's `constraints`, with the tables they name as given, under hard trust.
  ground::Workspace workspace(catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints);
  // Whether some of the peer's `constraints` have a solution by themselves.
  bool can_satisfy(catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints);
  // Those of a group that has no solution. Empty if the peer is consistent.
  std::vector<catalog::ConstraintId> failed_constraints(catalog::PeerId peer);

 private:
  struct PeerState {
    repair::Space space;
    ground::RepairedTables tables;
  };

  std::optional<planner::GroupId> failed_group(catalog::PeerId peer);
  std::vector<catalog::ConstraintId> remaining_constraints(const planner::Group& group);
  bool has_solution(planner::GroupId id);
  void repair_table(catalog::PeerId peer, catalog::TableId table);
  answer::Context context(catalog::PeerId peer);

  // solving.cpp
  std::optional<ground::RepairedTables> solve(catalog::PeerId peer,
                                              const std::vector<catalog::ConstraintId>& constraints,
                                              repair::Space& space);
  std::optional<ground::RepairedTables> solve_instance(catalog::PeerId peer, ground::Workspace workspace,
                                                       bool may_soften, repair::Space& space);

  Footing footing_;
  Semantics semantics_;
  const catalog::System* system_;
  planner::Plan plan_;
  NetworkState visit_;
  Offers used_;
  std::map<catalog::TableId, algebra::Relation> remote_rows_;
  std::vector<PeerState> peers_;
  std::map<planner::GroupId, bool> has_solution_;
  std::map<catalog::TableId, algebra::Relation> cores_;
};

}  // namespace credence::mesh
