#include "mesh/held_rows.h"

#include <algorithm>

#include "io/scan/picked_rows.h"
#include "mesh/splitting.h"
#include "mesh/threats.h"

namespace credence::mesh {

const HeldRows::Group* HeldRows::group_of(catalog::TableId table) {
  if (const auto found = groups_.find(table); found != groups_.end()) return found->second.get();
  const catalog::System& system = run_->system();
  const auto is_large = [&](catalog::TableId each) { return schema_->is_large(each); };
  groups_[table] = nullptr;
  if (system.is_only_core(table) || !run_->sources().can_scan()) return nullptr;
  const planner::Holding outline = planner::outline_holding(*schema_, table, demand_);
  if (!outline.objection.empty() || std::ranges::none_of(outline.tables, is_large)) return nullptr;
  auto group = std::make_shared<Group>(Group{planner::plan_holding(*schema_, table, demand_)});
  if (!group->holding.objection.empty()) return nullptr;
  group->inputs.holding = signature_of(*stored_, group->holding, demand_);
  for (const catalog::TableId each : outline.tables)
    group->inputs.serials.push_back(stored_->entry(each).serial);
  group->entry = run_->shared().snapshots->table_entry(run_->semantics(), *outline.tables.begin(),
                                                       group->inputs, Snapshots::Stage::Held);
  for (const catalog::TableId each : outline.tables) groups_[each] = group;
  return group.get();
}

const Held& HeldRows::of(catalog::TableId table) {
  if (const Group* group = group_of(table)) {
    const auto& split = group->entry->held.get(run_->budget(), [&] {
      try {
        return split_rows(*stored_, group->holding, demand_);
      } catch (const Error& error) {
        // A preference may keep an expression from the row on which it failed here. If not, the repair names
        // that row.
        if (!engine::is_fault_of_value(error)) throw;
        for (const catalog::TableId each : group->holding.tables) {
          if (!run_->system().tables[each].definition)
            run_->sources().check_values(each, schema_->columns(each));
        }
        return std::map<catalog::TableId, Held>();
      }
    });
    if (split.contains(table)) return split.at(table);
  }
  if (const auto found = whole_.find(table); found != whole_.end()) return found->second;
  return whole_[table] = {stored_->loaded(table)};
}

algebra::Relation HeldRows::rows_with_places(catalog::TableId table) {
  if (!of(table).numbered) return stored_->rows_with_places(table);
  return io::Places{of(table).numbered, stored_->places(table).origins}.with_file_and_line(run_->engine());
}

algebra::Relation HeldRows::in_place_beside(std::span<const RecordedRow> rows) {
  const catalog::TableId table = rows.front().table;
  if (group_of(table) == nullptr) return nullptr;
  const std::shared_ptr<const io::Scan> scan = stored_->scan(table);
  const engine::Positions positions = positions_beside(*schema_, *scan, rows);
  return positions.empty() ? nullptr : io::rows_at(*scan, positions, *run_->engine().scanner());
}

std::size_t HeldRows::count_in_place(catalog::TableId table) {
  return in_place(table) ? algebra::stored_rows(in_place(table)) : 0;
}

algebra::Relation HeldRows::with_in_place(catalog::TableId table, const algebra::Relation& rows) {
  return in_place(table) ? algebra::union_all({rows, in_place(table)}) : rows;
}

std::vector<std::string> HeldRows::places_of(catalog::TableId table,
                                             std::span<const std::vector<Value>> wanted) {
  if (wanted.empty() || group_of(table) == nullptr || !run_->system().tables[table].source || !of(table).scan)
    return stored_->places_of(table, wanted);
  const Held& held = of(table);
  const algebra::Relation placed =
      group_of(table)->entry->placed.at(table)->get(run_->budget(), [&] { return placed_rows(*run_, held); });
  std::vector<std::string> places = stored_->places_of(table, wanted, placed);
  // Equal rows are held together, so a row that was found has no earlier place.
  std::vector<std::vector<Value>> others;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    if (places[i].empty()) others.push_back(wanted[i]);
  }
  std::vector<std::string> elsewhere = stored_->places_of(table, others);
  for (auto next = elsewhere.begin(); std::string & place : places) {
    if (place.empty()) place = std::move(*next++);
  }
  return places;
}

void HeldRows::add_inputs(catalog::TableId table, Inputs& inputs) {
  const Group* group = group_of(table);
  if (group == nullptr) return;
  inputs.serials.insert(inputs.serials.end(), group->inputs.serials.begin(), group->inputs.serials.end());
  inputs.holding += group->inputs.holding;
}

}  // namespace credence::mesh
