#pragma once

#include "audit/conceivable.h"
#include "audit/matches.h"
#include "audit/view.h"

namespace credence::audit {

// Finds out why a solution treats a row as it does. A minimal change has no needless part, so undoing it for
// one row violates some constraint, and that violation is the reason.
class Accountant {
 public:
  Accountant(mesh::Mesh& mesh, Conceivable& conceivable) : mesh_(&mesh), conceivable_(&conceivable) {}

  Account account(View& view, model::TableId table, const Tuple& row, bool with_reasons = true);

 private:
  struct Subject {
    model::PeerId peer = 0;
    model::TableId table = 0;
    Tuple row;
    bool operator==(const Subject&) const = default;
  };
  using Finder = bool (Accountant::*)(View&, const Subject&, const model::Implication&, Account&);

  bool find_reason(View& view, const Subject& subject, Finder finder, Account& account);
  bool clashes(View& view, const Subject& subject, const model::Implication& implication, Account& account);
  bool is_demanded(View& view, const Subject& subject, const model::Implication& implication,
                   Account& account);
  bool lacks_premise(View& view, const Subject& subject, const model::Implication& implication,
                     Account& account);
  bool add_lost_witness(View& view, const model::Implication& implication, const Match& match,
                        Account& account);
  void add_rows(View& view, const model::Implication& implication, const model::Conjunction& conjunction,
                const Match& match, bool only_absent, Account& account);
  std::optional<Account> follow(const Subject& subject, bool present);
  [[nodiscard]] bool has(const model::Relation& rows, const Subject& subject) const;

  mesh::Mesh* mesh_;
  Conceivable* conceivable_;
  std::vector<Subject> path_;
  std::size_t reasons_ = 0;  // Given for the first row of the path.
};

}  // namespace credence::audit
