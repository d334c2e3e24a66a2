// The fourth stage: the rows with which a peer starts. They are what decisions, `prefer` and `merge` leave of
// its stored rows.

#pragma once

#include "mesh/decisions.h"
#include "mesh/held_rows.h"

namespace credence::mesh {

class StartingRows {
 public:
  explicit StartingRows(HeldRows& held)
      : held_(&held), stored_(&held.stored()), schema_(&stored_->schema()), run_(&schema_->run()) {}

  [[nodiscard]] StoredRows& stored() const { return *stored_; }
  [[nodiscard]] HeldRows& held() const { return *held_; }
  [[nodiscard]] const planner::Demand& demand() const { return held_->demand(); }
  Decisions& decisions(catalog::PeerId peer) {
    return decisions_.try_emplace(peer, *held_, peer).first->second;
  }

  // All of them. The other functions are about the held rows alone, since nothing becomes of the others.
  algebra::Relation rows(catalog::TableId table) { return held_->with_in_place(table, of(table).rows); }
  const start::Starting& of(catalog::TableId table);
  // Under `keep duplicates`, the starting rows that a solution has with all their copies. Null if there can
  // be none.
  algebra::Relation copies(catalog::TableId table);
  // Without `keep duplicates`, how many copies of stored rows no solution has, although no key covers them.
  std::size_t uncounted_copies(catalog::TableId table);

  // The constraints that have `prefer` or `merge`, in their order. The next two need a table that has any.
  [[nodiscard]] std::vector<catalog::ConstraintId> steps_of(catalog::TableId table) const;
  const start::Judged& judged(catalog::TableId table);
  algebra::Relation tied_variants(catalog::TableId table);

  // The starting rows with each free tie of a merge broken as in the neutral solution. Null if there is no
  // such tie.
  algebra::Relation neutral_variants(catalog::TableId table);
  // Which of the table's ties are multiplied out, given the demand.
  const start::Thinning& thinning(catalog::TableId table);
  // Adds the peer's decisions that bear on the table.
  void add_decisions(catalog::PeerId peer, catalog::TableId table, Inputs& inputs);

 private:
  start::Clause clause_of(catalog::ConstraintId constraint);
  Snapshots::TableEntry& start_entry(catalog::TableId table);
  start::Thinning free_columns(catalog::TableId table, base::Shortcuts enabled);
  const start::Starting& expanded(catalog::TableId table, const start::Thinning& thinning);
  void warn_of_text_orders(catalog::TableId table);
  algebra::Relation undropped(catalog::TableId table);
  algebra::Relation without_keyed(catalog::TableId table, const algebra::Relation& rows);

  HeldRows* held_;
  StoredRows* stored_;
  Schema* schema_;
  Run* run_;
  std::map<catalog::PeerId, Decisions> decisions_;
  std::map<catalog::TableId, std::shared_ptr<Snapshots::TableEntry>> start_entries_;
  std::map<catalog::TableId, start::Thinning> thinnings_;
  std::map<catalog::TableId, start::Starting> starting_;
};

}  // namespace credence::mesh
