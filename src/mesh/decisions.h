// Applies what people have decided. A decision takes rows away before any preference or repair sees them.
// Under `merge` it picks values, and the rows stay. It acts only while the rivals that it recorded are still
// exactly those of its conflict.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "algebra/algebra.h"
#include "catalog/key.h"
#include "catalog/system.h"
#include "credence/report.h"

namespace credence::mesh {

class HeldRows;
class Run;
class Schema;
class StoredRows;

// Equal for rows of one table that are the same.
std::string row_key(std::span<const Value> row);

// One query's view of a peer's decisions.
class Decisions {
 public:
  Decisions(HeldRows& held, catalog::PeerId peer);

  [[nodiscard]] const std::vector<Decision>& all() const { return *all_; }
  // Whether it picks among the values of a block that is merged, and so drops no row.
  bool picks_values(const Decision& decision);
  // Why it does not act. Empty if it does.
  const std::string& staleness(const Decision& decision);
  // Those that could drop rows of the table, whether they act or not. This reads no table.
  [[nodiscard]] std::vector<const Decision*> on(catalog::TableId table) const;
  // The tables of its rivals.
  [[nodiscard]] std::set<catalog::TableId> tables_of(const Decision& decision) const;
  // For each row of a conflict, whether the peer stores it, or its neighbor passes it on.
  std::vector<bool> are_given(catalog::TableId table, std::span<const std::vector<Value>> rows);

  // By `row_key`, the decision that drops each row of the table, and one that keeps it.
  struct Ruled {
    std::map<std::string, const Decision*> dropped;
    std::map<std::string, const Decision*> kept;
    // By merging constraint: the rows that stay, and whose values lose.
    std::map<catalog::ConstraintId, std::map<std::string, const Decision*>> outvoted;
    algebra::Relation dropped_rows;  // Null if there is none.
    std::size_t stale = 0;

    // The decision that drops the row or outvotes it, or null.
    [[nodiscard]] const Decision* against(const std::string& key) const;
  };
  const Ruled& ruled(catalog::TableId table);
  algebra::Relation without_dropped(catalog::TableId table, const algebra::Relation& rows);

 private:
  struct Row {
    catalog::TableId table = 0;
    std::vector<Value> values;
  };

  [[nodiscard]] std::optional<catalog::ConstraintId> constraint_of(const Decision& decision) const {
    return constraints_.at(decision.constraint);
  }
  [[nodiscard]] std::optional<catalog::TableId> table_of(const Fact& row,
                                                         catalog::ConstraintId constraint) const;
  std::string read_rows(const Decision& decision, catalog::ConstraintId constraint);
  algebra::Relation source_of(catalog::TableId table);
  void judge(catalog::ConstraintId constraint);
  void find_missing(const std::vector<const Decision*>& decisions, catalog::TableId table);
  void find_newcomers(const std::vector<const Decision*>& decisions, catalog::ConstraintId constraint);

  HeldRows* held_;
  StoredRows* stored_;
  Run* run_;
  catalog::PeerId peer_;
  const std::vector<Decision>* all_;
  std::map<std::string, std::optional<catalog::ConstraintId>> constraints_;  // As the decisions call them.
  std::map<const Decision*, std::string> staleness_;
  std::map<const Decision*, std::vector<Row>> rows_;  // As `io::rivals_of` has them.
  std::map<catalog::TableId, Ruled> ruled_;
};

// For each decision of the table's own peer that names rows of it, those rows, whether they are stored or
// not.
std::vector<std::vector<std::vector<Value>>> named_rows(Schema& schema, catalog::TableId table);

// For a key or dependency: that the row is among the rivals of its block.
algebra::Exprs is_in_block(const catalog::KeyRule& rule, std::span<const algebra::Expr> row);

}  // namespace credence::mesh
