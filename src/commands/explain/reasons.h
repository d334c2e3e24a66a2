// Gives the reason for what a solution does with one row.

#pragma once

#include <map>

#include "commands/common/matches.h"
#include "commands/common/solution_view.h"
#include "commands/explain/full_bound.h"
#include "start/history.h"

namespace credence::commands {

// Finds out why a solution treats a row as it does. A minimal change has no needless part, so undoing it for
// one row violates some constraint, and that violation is the reason.
class ReasonFinder {
 public:
  ReasonFinder(mesh::Mesh& mesh, FullBound& full_bound) : mesh_(&mesh), full_bound_(&full_bound) {}

  Account account(SolutionView& view, catalog::TableId table, const Tuple& row, bool with_reasons = true);
  // Why some solution of the peer that owns the row has it, or lacks it. Nothing if that peer has nothing to
  // tell.
  std::optional<Account> at_owner(catalog::TableId table, const Tuple& row, bool present);

 private:
  struct Subject {
    catalog::PeerId peer = 0;
    catalog::TableId table = 0;
    Tuple row;
    bool operator==(const Subject&) const = default;
  };
  using Finder = bool (ReasonFinder::*)(SolutionView&, const Subject&, const catalog::Implication&, Account&);

  bool find_reason(SolutionView& view, const Subject& subject, Finder finder, Account& account);
  bool clashes(SolutionView& view, const Subject& subject, const catalog::Implication& implication,
               Account& account);
  bool is_demanded(SolutionView& view, const Subject& subject, const catalog::Implication& implication,
                   Account& account);
  bool lacks_premise(SolutionView& view, const Subject& subject, const catalog::Implication& implication,
                     Account& account);
  bool add_lost_witness(SolutionView& view, const catalog::Implication& implication, const Match& match,
                        Account& account);
  void add_rows(SolutionView& view, const catalog::Implication& implication,
                const catalog::Conjunction& conjunction, const Match& match, bool only_absent,
                Account& account);
  void add_rulings(const Subject& subject, Account& account);
  void add_decision(const Subject& subject, Account& account);
  std::optional<Account> at_remote(catalog::TableId table, const Tuple& row, bool present);
  std::optional<Account> follow(const Subject& subject, bool present);
  [[nodiscard]] bool has(const algebra::Relation& rows, const Subject& subject) const;

  mesh::Mesh* mesh_;
  FullBound* full_bound_;
  std::map<catalog::TableId, start::History> histories_;
  std::vector<Subject> path_;
  std::size_t reasons_given_ = 0;  // Given for the first row of the path.
};

}  // namespace credence::commands
