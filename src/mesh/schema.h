// The first stage: the columns of each table, and the constraints and definitions checked against them. It
// reads a source, or asks a remote neighbor, only for columns that the system file does not declare.

#pragma once

#include "lang/scope.h"
#include "mesh/run.h"
#include "planner/planner.h"

namespace credence::mesh {

class Schema final : public planner::Catalog {
 public:
  explicit Schema(Run& run) : run_(&run) {}
  Schema(const Schema&) = delete;
  Schema& operator=(const Schema&) = delete;

  [[nodiscard]] Run& run() const { return *run_; }
  [[nodiscard]] const catalog::System& system() const override { return run_->system(); }
  [[nodiscard]] Semantics semantics() const override { return run_->semantics(); }
  [[nodiscard]] const planner::Needs& needs() const override { return run_->needs(); }
  [[nodiscard]] const planner::EnginePlan& engine_plan() const override { return run_->engine_plan(); }
  [[nodiscard]] bool is_long_lived() const override { return run_->shared().long_lived; }
  [[nodiscard]] const planner::NeedPath& need_path() const override { return run_->network().path; }

  bool is_large(catalog::TableId table) override;

  // Whatever needs a remote table throws NeedsNeighbors unless the run has that table's offer.
  void require(planner::RemoteNeeds tables) override;
  [[nodiscard]] const RemoteTable& offered(catalog::TableId table) const;
  // Under `--cycles cut`: the remote table that would close a cycle, if that is the table or one of its
  // inputs.
  [[nodiscard]] std::optional<catalog::TableId> closing_input(catalog::TableId table) const;
  // The same for any table of the constraint.
  [[nodiscard]] std::optional<catalog::TableId> closing_table(catalog::ConstraintId constraint) const;

  const std::vector<Column>& columns(catalog::TableId table) override;
  const catalog::CheckedConstraint& checked(catalog::ConstraintId constraint) override {
    return *shared_checked(constraint);
  }
  std::shared_ptr<const catalog::CheckedConstraint> shared_checked(catalog::ConstraintId constraint);
  const lang::Defined& definition(catalog::TableId table);
  lang::Scope scope(catalog::PeerId peer);

 private:
  [[noreturn]] void ask_for(planner::RemoteNeeds tables) const;

  // column_types.cpp
  std::vector<io::InferredColumn> columns_as_read(catalog::TableId table);
  std::vector<std::set<lang::ColumnId>> joins_around(catalog::TableId table);
  const std::vector<Column>& inferred_columns(catalog::TableId table);

  Run* run_;
  std::map<catalog::ConstraintId, std::shared_ptr<const catalog::CheckedConstraint>> checked_;
  std::map<catalog::TableId, lang::Defined> definitions_;
  std::map<catalog::TableId, std::vector<Column>> inferred_columns_;
};

}  // namespace credence::mesh
