#include "commands/conflicts/listing.h"

#include <absl/container/flat_hash_set.h>

#include "commands/common/violations.h"
#include "commands/conflicts/rivals.h"
#include "lineage/formulas.h"
#include "mesh/failing_rows.h"
#include "start/history.h"

namespace credence::commands {
namespace {

using Fate = Rival::Fate;

Tuple tuple_at(const types::Batch& rows, std::size_t row, std::size_t first, std::size_t count) {
  Tuple values;
  values.reserve(count);
  for (const types::Cells& cells : std::span(rows.columns).subspan(first, count))
    values.push_back(cells.value(row));
  return values;
}

bool is_possible(const FoundConflict::Row& row) { return row.literal != repair::kFalse; }

class Listing {
 public:
  Listing(mesh::Mesh& mesh, catalog::ConstraintId id)
      : mesh_(&mesh),
        id_(id),
        constraint_(&mesh.system().constraints[id]),
        peer_(constraint_->peer),
        context_(context_of(mesh, id)),
        circuit_(context_.space->circuit()),
        decider_(*context_.space, circuit_) {}

  std::vector<FoundConflict> run(std::vector<FoundConflict> conflicts) {
    const std::optional<catalog::KeyRule>& rule = mesh_->schema.checked(id_).rule;
    found_ = std::move(conflicts);
    for (const catalog::TableId table : constraint_->tables()) add_fates(table);
    const auto variants =
        rule && constraint_->decides &&
                has_step(*mesh_, peer_, constraint_->antecedent.front(), &catalog::KeyRule::merges)
            ? std::optional(disputed_variants(*rule))
            : std::nullopt;
    for (FoundConflict& conflict : found_) {
      mesh_->budget().check();
      if (variants && conflict.implication == nullptr) {
        const auto own = variants->find(mesh::row_key(conflict.key));
        if (own != variants->end() && own->second.size() > 1) conflict.ways = own->second;
        for (const FoundConflict::Row& row : conflict.rivals)
          conflict.tied_columns.insert(row.tied.begin(), row.tied.end());
        set_state(conflict, !conflict.ways.empty());
      } else {
        judge(conflict);
      }
    }
    return std::move(found_);
  }

 private:
  [[nodiscard]] bool is_own(catalog::TableId table) const {
    return mesh_->system().tables[table].peer == peer_;
  }

  // Gives each row the fate that it has unless some solution has it, and what the clauses have made of it.
  void add_history(catalog::TableId table, std::span<FoundConflict::Row* const> rows,
                   const std::vector<Tuple>& values) {
    const std::vector<catalog::ConstraintId> steps = mesh_->starting.steps_of(table);
    const start::History history(mesh_->starting.judged(table));
    for (auto next = rows.begin(); const std::optional<start::Row> found : history.find_all(values)) {
      FoundConflict::Row& row = **next++;
      if (!found) continue;
      if (history.fate(*found) != start::History::Fate::Stays)
        row.fate = history.fate(*found) == start::History::Fate::Mended ? Fate::Mended : Fate::Overruled;
      if (!constraint_->decides) continue;
      row.tolerated = history.tolerated(*found);
      for (const start::Ruling& each : history.rulings(*found)) {
        if (each.kind == start::Ruling::Kind::Tied && steps[each.step] == id_)
          row.tied.push_back(each.column);
      }
    }
  }

  void add_dropped(catalog::TableId table, std::span<FoundConflict::Row* const> rows,
                   const std::vector<Tuple>& values) {
    const mesh::Decisions::Ruled::Rows& dropped = mesh_->starting.decisions(peer_).ruled(table).dropped;
    if (dropped.empty()) return;
    // Spelling out whole rows is slow, and the first value rules most of them out.
    absl::flat_hash_set<std::string> firsts;
    for (const auto& [key, row] : dropped) firsts.insert(mesh::row_key({row.values->data(), 1}));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (firsts.contains(mesh::row_key({values[i].data(), 1})) && dropped.contains(mesh::row_key(values[i])))
        rows[i]->fate = Fate::Dropped;
    }
  }

  void add_fates(catalog::TableId table) {
    std::vector<FoundConflict::Row*> rows;
    std::vector<Tuple> values;
    for (FoundConflict& conflict : found_) {
      for (FoundConflict::Row& row : conflict.rivals) {
        if (row.table == table) values.push_back(std::move(rows.emplace_back(&row)->values));
      }
    }
    if (rows.empty()) return;
    if (is_own(table) && mesh_->system().is_judged(table)) add_history(table, rows, values);
    add_dropped(table, rows, values);
    types::Batch compared(types::types_of(mesh_->schema.columns(table)));
    compared.columns.emplace_back(Type{TypeKind::Integer});
    for (FoundConflict::Row* row : rows) {
      row->values = std::move(values[compared.size]);
      for (auto cells = compared.columns.begin(); const Value& value : row->compared()) cells++->push(value);
      compared.columns.back().push_word(static_cast<std::int64_t>(compared.size++));
    }
    const algebra::Relation numbered = context_.engine->attach(types::share(std::move(compared)));
    for (const auto& [number, literal] :
         context_.tables->at(table).held().literals_of(*context_.engine, numbered)) {
      FoundConflict::Row& row = *rows[number];
      row.literal = decider_.settled(literal);
      if (is_possible(row)) row.fate = row.literal == repair::kTrue ? Fate::Certain : Fate::Disputed;
    }
  }

  // By their key.
  std::map<std::string, std::vector<repair::Literal>> disputed_variants(const catalog::KeyRule& rule) {
    algebra::Select select{.distinct = true};
    const algebra::Exprs row = select.add(disputed_rows(context_, constraint_->antecedent.front())).columns();
    select.where = mesh::is_in_block(rule, row);
    select.outputs = algebra::concat({row.back()}, rule.key->values(row));
    const types::Batch found = context_.engine->fetch(algebra::relation(std::move(select)));
    std::map<std::string, std::vector<repair::Literal>> variants;
    for (std::size_t at = 0; at < found.size; ++at) {
      const repair::Literal literal =
          decider_.settled(static_cast<repair::Literal>(found.columns[0].words()[at]));
      if (!repair::is_constant(literal))
        variants[mesh::row_key(tuple_at(found, at, 1, found.columns.size() - 1))].push_back(literal);
    }
    return variants;
  }

  // Whether two rivals that some solution has disagree.
  [[nodiscard]] static bool has_sides(const FoundConflict& block) {
    std::vector<const Tuple*> rows;
    rows.reserve(block.rivals.size());
    for (const FoundConflict::Row& row : block.rivals) {
      if (is_possible(row)) rows.push_back(&row.compared());
    }
    return has_two_sides(rows, *block.dependencies);
  }

  void judge(FoundConflict& conflict) const {
    for (const FoundConflict::Row& row : conflict.rivals) {
      if (row.fate == Fate::Disputed) conflict.ways.push_back(row.literal);
    }
    const bool is_open =
        conflict.implication == nullptr
            ? has_sides(conflict)
            : std::ranges::all_of(conflict.rivals, is_possible) &&
                  (!conflict.ways.empty() || has_only_fixed_rows(*mesh_, peer_, *conflict.implication));
    if (conflict.ways.size() == 1) conflict.ways.push_back(-conflict.ways.front());
    if (!is_open) conflict.ways.clear();
    set_state(conflict, is_open);
  }

  void set_state(FoundConflict& conflict, bool is_open) const {
    if (is_open) return;
    const bool is_decided = std::ranges::any_of(conflict.rivals, [&](const FoundConflict::Row& row) {
      const mesh::Decisions::Ruled& ruled = mesh_->starting.decisions(peer_).ruled(row.table);
      return row.fate == Fate::Dropped ||
             (ruled.choices.contains(id_) &&
              ruled.choices.at(id_).outvoted.contains(mesh::row_key(row.values)));
    });
    conflict.state = is_decided ? Dispute::State::Decided : Dispute::State::Settled;
  }

  mesh::Mesh* mesh_;
  catalog::ConstraintId id_;
  const catalog::Constraint* constraint_;
  catalog::PeerId peer_;
  answer::Context context_;
  repair::Circuit circuit_;
  repair::Decider decider_;
  std::vector<FoundConflict> found_;
};

template <class List>
auto on_constraint(mesh::Mesh& mesh, catalog::ConstraintId constraint, List list) {
  try {
    context_of(mesh, constraint);
    return repeats_another(mesh.system(), constraint) ? decltype(list())() : list();
  } catch (const Error& error) {
    // An expression may fail on a row that a preference has kept from the repair.
    if (!engine::is_fault_of_value(error)) throw;
    mesh::blame(mesh.stored, error, {&constraint, 1},
                [&](catalog::TableId table) { return mesh.held.rows(table); });
  }
}

}  // namespace

bool repeats_another(const catalog::System& system, catalog::ConstraintId id) {
  const catalog::Constraint& own = system.constraints[id];
  return std::ranges::any_of(system.peers[own.peer].constraints, [&](catalog::ConstraintId other) {
    return other < id && system.constraints[other].identity == own.identity &&
           system.constraints[other].text() == own.text();
  });
}

std::vector<FoundConflict> list_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                          ConflictScope scope) {
  return on_constraint(mesh, constraint,
                       [&] { return Listing(mesh, constraint).run(find_rivals(mesh, constraint, scope)); });
}

mesh::ConflictList list_named_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                        ConflictScope scope) {
  return on_constraint(mesh, constraint, [&] {
    mesh::ConflictList list = find_named_rivals(mesh, constraint, scope);
    list.conflicts = Listing(mesh, constraint).run(std::move(list.conflicts));
    return list;
  });
}

std::size_t count_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  return on_constraint(mesh, constraint, [&] { return count_rivalries(mesh, constraint); });
}

bool is_listed(const catalog::Constraint& constraint, catalog::PeerId peer,
               const std::function<bool(catalog::TableId)>& sees) {
  return constraint.peer == peer && std::ranges::all_of(constraint.tables(), sees);
}

bool may_gain_rows(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table) {
  return std::ranges::any_of(mesh.repairs.constraints_on(peer, table), [&](catalog::ConstraintId id) {
    return std::ranges::any_of(
        mesh.system().constraints[id].disjuncts,
        [&](const catalog::DisjunctOutline& each) { return std::ranges::count(each.tables, table) > 0; });
  });
}

bool disagree(const FoundConflict& conflict, std::size_t a, std::size_t b) {
  if (conflict.implication != nullptr) return a != b;
  return has_two_sides(std::array{&conflict.rivals[a].compared(), &conflict.rivals[b].compared()},
                       *conflict.dependencies);
}

bool have_two_sides(const FoundConflict& conflict, std::span<const std::size_t> rivals) {
  if (conflict.implication != nullptr) return rivals.size() > 1;
  std::vector<const Tuple*> rows;
  for (const std::size_t rival : rivals) rows.push_back(&conflict.rivals[rival].compared());
  return has_two_sides(rows, *conflict.dependencies);
}

}  // namespace credence::commands
