// The conflicts of one constraint, in the form in which a snapshot keeps them for all reports.

#pragma once

#include "base/concurrency.h"
#include "catalog/constraint.h"
#include "catalog/key.h"
#include "catalog/system.h"
#include "credence/disputes.h"
#include "ground/shapes/shapes.h"
#include "repair/problem/circuit.h"

namespace credence::mesh {

struct FoundConflict {
  struct Row {
    catalog::TableId table = 0;
    std::vector<Value> values;
    Rival::Fate fate = Rival::Fate::Deleted;
    repair::Literal literal = repair::kFalse;  // In the peer's space, in the mesh that listed it.
    std::vector<Value> tolerated;   // Its values after `tolerate`. Empty if those are the stored ones.
    std::vector<std::size_t> tied;  // Under `merge`: the columns in which its value ties with another.

    [[nodiscard]] const std::vector<Value>& compared() const {
      return tolerated.empty() ? values : tolerated;
    }
  };

  catalog::ConstraintId constraint = 0;
  const catalog::Implication* implication = nullptr;   // That which it violates. Null for a block.
  std::shared_ptr<const ground::Values> dependencies;  // Of a block: what its rows must agree on.
  std::vector<Value> key;
  std::vector<Row> rivals;
  // One literal for each way to settle it. Under `merge`, they are those of the variants.
  std::vector<repair::Literal> ways;
  std::set<std::size_t> tied_columns;  // Under `merge`: those in which several values win.
  Dispute::State state = Dispute::State::Open;
};

// Most conflicts may be settled, as they are under `tolerate`, and listing those costs most.
enum class ConflictScope : std::uint8_t {
  All,
  Open,  // It may have some others too.
};

struct ConflictList {
  std::vector<FoundConflict> conflicts;
  std::vector<std::string> ids;
  std::shared_ptr<const catalog::CheckedConstraint> constraint;  // The conflicts point into it.
  // What `credence.conflicts` says of each whatever its rivals' fates are. Lists of the same rivals share it.
  using Outlines = base::Once<std::vector<Dispute>>;
  std::shared_ptr<Outlines> outlines = std::make_shared<Outlines>();
  // Their rows in the tables of the schema `credence`, by that table and by whether places are withheld.
  using Tables = std::array<std::array<base::Once<algebra::Relation>, 2>, 3>;
  std::unique_ptr<Tables> tables = std::make_unique<Tables>();
};

}  // namespace credence::mesh
