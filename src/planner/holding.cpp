#include "planner/holding.h"

#include <algorithm>

#include "algebra/transform.h"
#include "ground/shapes/references.h"

namespace credence::planner {

namespace {

bool overlap(const ground::Columns& some, const ground::Columns& others) {
  return std::ranges::any_of(some, [&](std::size_t column) { return others.contains(column); });
}

bool is_check(const catalog::Implication& implication) {
  return implication.antecedent.atoms.size() == 1 &&
         std::ranges::all_of(implication.disjuncts,
                             [](const catalog::Conjunction& each) { return each.atoms.empty(); });
}

// Null is taken for a value of the key, which can only make the blocks larger.
std::shared_ptr<const catalog::BlockKey> key_on(const ground::Columns& columns) {
  catalog::BlockKey key{.nulls_distinct = false};
  for (const std::size_t column : columns) key.parts.push_back(algebra::slot(column));
  return std::make_shared<const catalog::BlockKey>(std::move(key));
}

class HoldingPlanner {
 public:
  HoldingPlanner(Catalog& catalog, Holding& holding) : catalog_(&catalog), holding_(&holding) {}

  void run() {
    for (const catalog::ConstraintId id : holding_->constraints) {
      const bool is_placed = prefers_by_derived_place(id);
      if (!is_placed && add(id)) continue;
      object(id, is_placed ? "reads where the rows of a derived table come from"
                           : "is no key, dependency, check or foreign key");
      return;
    }
    // A dependency whose left side has a key can disagree only among the rows that share that key.
    const std::vector<Holding::Blocks> all = holding_->blocks;
    std::erase_if(holding_->blocks, [&](const Holding::Blocks& own) {
      return own.right &&
             std::ranges::any_of(all, [&](const Holding::Blocks& other) { return lies_within(own, other); });
    });
    for (const catalog::ConstraintId id : holding_->constraints) {
      const bool merges_suit = suits_merges(all, id);
      if (merges_suit && suits_stubs(id)) continue;
      object(id, merges_suit ? "could be violated by a row that is inserted for a child"
                             : "reads columns that a merge or a tolerance changes");
      return;
    }
  }

 private:
  void object(catalog::ConstraintId id, const char* words) {
    holding_->objection = catalog_->system().constraints[id].label() + " " + words;
  }

  // The scan of a derived table is a file of its own, whose positions tell nothing of the sources.
  bool prefers_by_derived_place(catalog::ConstraintId id) {
    const catalog::Constraint& constraint = catalog_->system().constraints[id];
    return constraint.decides && catalog_->system().tables[constraint.antecedent.front()].definition &&
           catalog_->rule(id).reads_places();
  }

  bool add(catalog::ConstraintId id) {
    const catalog::CheckedConstraint& checked = catalog_->checked(id);
    ground::Shapes shapes;
    for (const catalog::Implication& each : checked.implications) {
      if (is_check(each)) {
        holding_->checks.push_back(&each);
      } else if (each.antecedent.atoms.size() == 1 && ground::as_reference(each)) {
        holding_->references.push_back(&each);
      } else if (!checked.rule) {
        shapes.general.push_back(&each);
      }
    }
    if (checked.rule)
      holding_->blocks.push_back({catalog_->system().constraints[id].antecedent.front(), checked.rule->key,
                                  checked.rule->right, id});
    ground::find_dependencies(shapes);
    for (const auto& [key, values] : shapes.dependencies) {
      if (key.computed != nullptr) return false;
      ground::Columns right;
      for (const auto& [not_null, columns] : values) right.insert(columns.begin(), columns.end());
      holding_->blocks.push_back({key.table, key_on(key.columns), std::move(right), id});
    }
    return shapes.general.empty();
  }

  static bool lies_within(const Holding::Blocks& dependency, const Holding::Blocks& key) {
    return dependency.table == key.table && !key.right && key.key->plain_columns() &&
           dependency.key->plain_columns() &&
           std::ranges::includes(dependency.key->reads(), key.key->reads()) &&
           (dependency.key->nulls_distinct || !key.key->nulls_distinct);
  }

  // A merged value comes from another held row. If the constraint reads just that column, whatever shares it
  // with the variant shares it with that row too, and is held. A new combination of values could meet any
  // row.
  static bool is_safe(const ground::Columns& read, const ground::Columns& merged) {
    return read.size() == 1 || !overlap(read, merged);
  }

  [[nodiscard]] bool suits_merged(const Holding::Blocks& own, const ground::Columns& merged) const {
    if (!own.right) return is_safe(own.key->reads(), merged);
    const bool has_own_search = std::ranges::count(holding_->blocks, own.key, &Holding::Blocks::key) > 0;
    return !overlap(own.key->reads(), merged) && (!has_own_search || !overlap(*own.right, merged));
  }

  bool suits_merges(std::span<const Holding::Blocks> all, catalog::ConstraintId id) {
    for (const Holding::Blocks& merging : all) {
      const std::optional<catalog::KeyRule>& rule = catalog_->checked(merging.origin).rule;
      if (merging.origin == id || !rule || !rule->changes_values()) continue;
      for (const Holding::Blocks& own : all) {
        if (own.origin == id && own.table == merging.table && !suits_merged(own, rule->changed()))
          return false;
      }
      for (const catalog::Implication& each : catalog_->implications(id)) {
        const catalog::Atom& child = each.antecedent.atoms.front();
        if (child.table != merging.table || std::ranges::count(holding_->references, &each) == 0) continue;
        const std::vector<std::size_t> read = catalog::involved_columns(each, child);
        if (!is_safe({read.begin(), read.end()}, rule->changed())) return false;
      }
    }
    return true;
  }

  // The rows that have all the values of a stub meet its child's reference, and so are held.
  bool suits_stubs(catalog::ConstraintId id) {
    for (const catalog::Implication* referring : holding_->references) {
      const ground::Reference reference = ground::as_reference(*referring).value_or(ground::Reference());
      if (!reference.adds_stubs) continue;
      const std::optional<catalog::KeyRule>& rule = catalog_->checked(id).rule;
      const std::optional<std::vector<std::size_t>> key =
          rule ? catalog::BlockKey{.parts = rule->key->parts}.plain_columns() : std::nullopt;
      if (key) {
        const ground::Columns columns(key->begin(), key->end());
        if (std::ranges::includes(columns, reference.columns) ||
            (rule->key->nulls_distinct && !std::ranges::includes(reference.columns, columns)))
          continue;
      }
      for (const catalog::Implication& each : catalog_->implications(id)) {
        const auto may_match = [&](const catalog::Atom& atom) {
          return atom.table == reference.target->table &&
                 !ground::rejects_stubs(each, atom, reference.columns);
        };
        if (!is_check(each) && std::ranges::any_of(each.antecedent.atoms, may_match)) return false;
      }
    }
    return true;
  }

  Catalog* catalog_;
  Holding* holding_;
};

}  // namespace

std::string why_all_rows_are_held(const EnginePlan& engine, Semantics semantics) {
  if (!engine.enabled.has(base::Shortcut::RowsInPlace)) return "it is disabled";
  if (engine.options.postgres) return "the engine is PostgreSQL";
  const bool is_local = semantics.repair != RepairKind::Delta && semantics.trust == TrustKind::Hard &&
                        semantics.transport == Transport::Cores;
  return is_local ? "" : "under this semantics, any row can matter to the repair";
}

Holding plan_holding(Catalog& catalog, catalog::TableId table, const Demand& demand) {
  Holding holding = outline_holding(catalog, table, demand);
  if (holding.objection.empty()) HoldingPlanner(catalog, holding).run();
  return holding;
}

Holding outline_holding(Catalog& catalog, catalog::TableId table, const Demand& demand) {
  const catalog::System& system = catalog.system();
  const catalog::PeerId peer = system.tables[table].peer;
  Holding holding{.tables = {table}};
  const std::optional<GroupId> group = catalog.needs().group_of(peer, table);
  for (const catalog::ConstraintId id :
       group ? catalog.needs().group(*group).constraints : std::vector<catalog::ConstraintId>()) {
    if (demand.left_out.contains(id)) continue;
    holding.constraints.push_back(id);
    for (const catalog::TableId other : system.constraints[id].tables()) {
      if (system.tables[other].peer == peer) {
        holding.tables.insert(other);
      } else {
        holding.objection = system.constraints[id].label() + " names a neighbor's table";
      }
    }
  }
  return holding;
}

bool has_primary_key(Catalog& catalog, const Holding& holding, catalog::TableId table) {
  return std::ranges::any_of(holding.blocks, [&](const Holding::Blocks& each) {
    const std::optional<catalog::KeyRule>& rule = catalog.checked(each.origin).rule;
    return each.table == table && rule && rule->is_primary;
  });
}

}  // namespace credence::planner
