// The third stage: which of the stored rows Credence holds. Of a small table it holds all. Of a large one it
// holds those that a repair could touch, as planner/holding.h says, and leaves the others for the engine to
// scan.

#pragma once

#include "mesh/recorded_rows.h"
#include "mesh/stored_rows.h"
#include "planner/holding.h"

namespace credence::mesh {

class HeldRows {
 public:
  HeldRows(StoredRows& stored, planner::Demand demand)
      : stored_(&stored), schema_(&stored.schema()), run_(&schema_->run()), demand_(std::move(demand)) {}

  [[nodiscard]] StoredRows& stored() const { return *stored_; }
  [[nodiscard]] const planner::Demand& demand() const { return demand_; }

  // Under a query's narrowing, the two parts lack rows and values that the query cannot see.
  algebra::Relation rows(catalog::TableId table) { return of(table).rows; }
  algebra::Relation in_place(catalog::TableId table) { return of(table).in_place; }
  std::size_t count_in_place(catalog::TableId table);
  // Stored rows of one table, among which are all those recorded ones that are not held. Null if there are
  // none.
  algebra::Relation in_place_beside(std::span<const RecordedRow> rows);
  // The held rows of a table whose `prefer` reads places, each followed by its `_file` and its `_line`.
  algebra::Relation rows_with_places(catalog::TableId table);
  // Rows that stand for the held ones, together with the others.
  algebra::Relation with_in_place(catalog::TableId table, const algebra::Relation& rows);
  // As `StoredRows::places_of`, but quick for rows that are held.
  std::vector<std::string> places_of(catalog::TableId table, std::span<const std::vector<Value>> wanted);
  // Adds whatever decides which of the table's rows are held. That is nothing if all are.
  void add_inputs(catalog::TableId table, Inputs& inputs);

 private:
  // The tables that are split together.
  struct Group {
    planner::Holding holding;
    Inputs inputs;
    std::shared_ptr<Snapshots::TableEntry> entry;
  };

  // Null if all the table's rows are held.
  const Group* group_of(catalog::TableId table);
  const Held& of(catalog::TableId table);

  StoredRows* stored_;
  Schema* schema_;
  Run* run_;
  planner::Demand demand_;
  std::map<catalog::TableId, std::shared_ptr<const Group>> groups_;
  std::map<catalog::TableId, Held> whole_;
};

}  // namespace credence::mesh
