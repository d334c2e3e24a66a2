// Applies what people have decided. A decision takes rows away before any preference or repair sees them.
// Under `merge` it picks values, and the rows stay. It acts for as long as the row that it keeps is there,
// whatever other rivals come and go.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "mesh/recorded_rows.h"

namespace credence::mesh {

class HeldRows;
class StoredRows;

// One query's view of a peer's decisions.
class Decisions {
 public:
  // How a decision stands to the system and its rows as they are now.
  struct Status {
    std::optional<catalog::ConstraintId> constraint;
    std::string stale;  // Why it does not act, unless that is because it is spent.
    bool is_spent = false;
    bool picks_values = false;  // It picks among the values of a block that is merged, and so drops no row.
    std::vector<RecordedRow> recorded;                     // As `io::rivals_of` has them.
    std::vector<std::vector<std::vector<Value>>> present;  // For each of those, the rows that it stands for.

    [[nodiscard]] bool acts() const { return stale.empty() && !is_spent; }
  };

  // What the decisions that act say of the rows of one table.
  struct Ruled {
    struct Row {
      const Decision* decision = nullptr;
      const std::vector<Value>* values = nullptr;
    };
    using Rows = std::map<std::string, Row>;  // By `row_key`.
    struct Choices {
      Rows kept;
      Rows dropped;
      Rows outvoted;  // They stay, and their values lose.
    };

    // Where two decisions under one constraint disagree, the later has seen more rivals, and holds.
    std::map<catalog::ConstraintId, Choices> choices;
    Rows dropped;                    // Under any constraint.
    Rows kept;                       // Likewise.
    algebra::Relation dropped_rows;  // Null if there is none.
    std::size_t stale = 0;

    // The decision that drops the row or outvotes it, or null.
    [[nodiscard]] const Decision* against(const std::string& key) const;
    // The same, but only one under that constraint can outvote it.
    [[nodiscard]] const Decision* against(const std::string& key, catalog::ConstraintId constraint) const;
  };

  Decisions(HeldRows& held, catalog::PeerId peer);

  [[nodiscard]] const std::vector<Decision>& all() const { return *all_; }
  const Status& status(const Decision& decision);
  // Those that name rows of the table, whether they act or not. This reads no table.
  [[nodiscard]] std::span<const Decision* const> on(catalog::TableId table) const;
  // The tables of its rivals.
  [[nodiscard]] const std::set<catalog::TableId>& tables_of(const Decision& decision) const {
    return tables_[number_of(decision)];
  }
  // For each row of a conflict, whether the peer stores it, or its neighbor passes it on.
  std::vector<bool> are_given(catalog::TableId table, std::span<const std::vector<Value>> rows);

  const Ruled& ruled(catalog::TableId table);
  algebra::Relation without_dropped(catalog::TableId table, const algebra::Relation& rows);

 private:
  [[nodiscard]] std::size_t number_of(const Decision& decision) const {
    return static_cast<std::size_t>(&decision - all_->data());
  }
  std::optional<catalog::TableId> table_of(const Fact& row);
  std::optional<catalog::ConstraintId> constraint_called(const std::string& name);
  std::string read_rows(const Decision& decision, Status& status);
  algebra::Relation source_of(catalog::TableId table);
  void find_rows(std::span<Status* const> statuses, catalog::TableId table, bool in_place);
  void judge(const std::set<catalog::TableId>& tables);
  void add_rulings(const Decision& decision, catalog::TableId table, Ruled& ruled);

  HeldRows* held_;
  StoredRows* stored_;
  Run* run_;
  catalog::PeerId peer_;
  const std::vector<Decision>* all_;
  std::vector<std::set<catalog::TableId>> tables_;  // For each decision.
  std::vector<std::optional<Status>> statuses_;     // Likewise.
  std::map<catalog::TableId, std::vector<const Decision*>> by_table_;
  std::map<std::pair<std::string, std::string>, std::optional<catalog::TableId>> table_names_;
  std::map<std::string, std::optional<catalog::ConstraintId>> constraint_names_;
  std::map<catalog::TableId, algebra::Relation> sources_;
  std::map<catalog::TableId, Ruled> ruled_;
};

// For a key or dependency: that the row is among the rivals of its block.
algebra::Exprs is_in_block(const catalog::KeyRule& rule, std::span<const algebra::Expr> row);

}  // namespace credence::mesh
