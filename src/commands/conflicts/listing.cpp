#include "commands/conflicts/listing.h"

#include "answer/core.h"
#include "commands/common/violations.h"
#include "lineage/formulas.h"
#include "mesh/failing_rows.h"
#include "start/block_search.h"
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

// The variables that join its atoms, or else those for which it asks for a row.
std::vector<catalog::VariableId> key_variables(const catalog::Implication& implication) {
  std::map<catalog::VariableId, std::size_t> atoms_with;
  for (const catalog::Atom& atom : implication.antecedent.atoms) {
    const std::vector<catalog::VariableId> own = catalog::variables_in(catalog::Conjunction{{atom}});
    for (const catalog::VariableId variable : std::set(own.begin(), own.end())) ++atoms_with[variable];
  }
  std::vector<catalog::VariableId> joining;
  for (const auto& [variable, count] : atoms_with) {
    if (count > 1) joining.push_back(variable);
  }
  return joining.empty() ? implication.frontier() : joining;
}

class Listing {
 public:
  Listing(mesh::Mesh& mesh, catalog::ConstraintId id)
      : mesh_(&mesh),
        id_(id),
        constraint_(&mesh.system().constraints[id]),
        peer_(constraint_->peer),
        context_([&] {
          const std::vector<catalog::TableId> tables = constraint_->tables();
          return mesh.repairs.prepare(peer_, {tables.begin(), tables.end()});
        }()),
        circuit_(context_.space->circuit()),
        decider_(*context_.space, circuit_) {}

  Conflicts find(Purpose purpose, ConflictScope scope = ConflictScope::All) {
    return find_conflicts(
        *mesh_, id_,
        [&](catalog::TableId table) {
          return scope == ConflictScope::Open ? beside_disputed(table) : rivals_in(table);
        },
        [&](const catalog::Implication& implication) -> Instance {
          // A trusted row that every solution imports is in no conflict.
          if (has_only_fixed_rows(implication))
            return [&](catalog::TableId table) { return answer::core_of(context_, table); };
          return [&](catalog::TableId table) { return mesh_->repairs.held(peer_, table); };
        },
        purpose);
  }

  std::vector<FoundConflict> run(ConflictScope scope) {
    const std::optional<catalog::KeyRule>& rule = mesh_->schema.checked(id_).rule;
    const Conflicts all = find(Purpose::Listing, scope);
    for (const Blocks& each : all.blocks) add_blocks(each);
    for (const Violations& each : all.violations) add_violations(*each.implication, each.matches);
    for (const catalog::TableId table : constraint_->tables()) add_fates(table);
    const auto variants =
        rule && constraint_->decides && has_step(constraint_->antecedent.front(), &catalog::KeyRule::merges)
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

  template <class Test>
  [[nodiscard]] bool has_step(catalog::TableId table, Test test) const {
    return is_own(table) &&
           std::ranges::any_of(mesh_->starting.steps_of(table), [&](catalog::ConstraintId step) {
             return std::invoke(test, mesh_->schema.rule(step));
           });
  }

  // The rows that can be rivals. Those that a decision or a preference has taken away are among them, so that
  // their conflict stays in sight. A constraint that acts after a merge or a tolerance sees the variants.
  algebra::Relation rivals_in(catalog::TableId table) {
    const algebra::Relation given = mesh_->repairs.held(peer_, table);
    std::vector<algebra::Relation> parts;
    if (is_own(table) && (constraint_->decides || !has_step(table, &catalog::KeyRule::changes_values))) {
      parts = {mesh_->held.rows(table)};
    } else {
      parts = {given};
      if (const algebra::Relation dropped = mesh_->starting.decisions(peer_).ruled(table).dropped_rows)
        parts.push_back(dropped);
    }
    if (may_gain_rows(*mesh_, peer_, table))
      parts.push_back(context_.engine->keep(
          algebra::without(answer::possible_rows(context_, table, answer::Part::Held), given)));
    return algebra::union_all(std::move(parts));
  }

  // An open block has a disputed row, which has the key of its rivals unless some clause changes that.
  algebra::Relation beside_disputed(catalog::TableId table) {
    if (!constraint_->decides) return rivals_in(table);
    const catalog::BlockKey& key = *mesh_->schema.rule(id_).key;
    const auto moves_rows = [&](const catalog::KeyRule& rule) {
      return std::ranges::any_of(key.reads(),
                                 [&](std::size_t column) { return rule.changed().contains(column); });
    };
    if (has_step(table, moves_rows)) return rivals_in(table);
    algebra::Select keys;
    const algebra::Exprs row = keys.add(disputed_rows(table)).columns();
    keys.where = key.applies(row);
    keys.outputs = key.values(row);
    return context_.engine->store(
        start::rows_by_key(rivals_in(table), algebra::Join::Semi, algebra::relation(std::move(keys)), key));
  }

  // With their literals.
  [[nodiscard]] algebra::Relation disputed_rows(catalog::TableId table) const {
    return ground::where_literal(context_.tables->at(table).held().possible, algebra::Op::NotEqual,
                                 repair::kTrue);
  }

  void add_blocks(const Blocks& blocks) {
    const auto dependencies = std::make_shared<ground::Values>(blocks.dependencies);
    for (auto& [key, rows] : blocks_in(*context_.engine, blocks.members, blocks.key_width)) {
      FoundConflict& conflict = found_.emplace_back(
          FoundConflict{.constraint = id_, .dependencies = dependencies, .key = std::move(key)});
      conflict.rivals.reserve(rows.size());
      for (Tuple& row : rows) conflict.rivals.push_back({blocks.key.table, std::move(row)});
    }
  }

  [[nodiscard]] bool has_only_fixed_rows(const catalog::Implication& implication) const {
    return mesh_->semantics().trust == TrustKind::Hard &&
           std::ranges::none_of(implication.antecedent.atoms, [&](const catalog::Atom& atom) {
             return mesh_->system().is_changeable(peer_, atom.table);
           });
  }

  void add_violations(const catalog::Implication& implication, const algebra::Relation& matches) {
    const std::vector<catalog::VariableId> key = key_variables(implication);
    for (const Match& match : first_matches(*context_.engine, implication.antecedent, matches, kAllSamples)) {
      FoundConflict conflict{.constraint = id_, .implication = &implication};
      std::set<std::pair<catalog::TableId, std::string>> members;
      for (std::size_t i = 0; i < match.size(); ++i) {
        const catalog::TableId table = implication.antecedent.atoms[i].table;
        if (members.emplace(table, mesh::row_key(match[i])).second)
          conflict.rivals.push_back({table, match[i]});
      }
      const Tuple bound = bindings_of(implication, match);
      for (const catalog::VariableId variable : key) conflict.key.push_back(bound[variable]);
      found_.push_back(std::move(conflict));
    }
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
    types::Batch compared(types::types_of(mesh_->schema.columns(table)));
    compared.columns.emplace_back(Type{TypeKind::Integer});
    const mesh::Decisions::Ruled::Rows& dropped = mesh_->starting.decisions(peer_).ruled(table).dropped;
    for (FoundConflict::Row* row : rows) {
      row->values = std::move(values[compared.size]);
      if (!dropped.empty() && dropped.contains(mesh::row_key(row->values))) row->fate = Fate::Dropped;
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
    const algebra::Exprs row = select.add(disputed_rows(constraint_->antecedent.front())).columns();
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
    const bool is_open = conflict.implication == nullptr
                             ? has_sides(conflict)
                             : std::ranges::all_of(conflict.rivals, is_possible) &&
                                   (!conflict.ways.empty() || has_only_fixed_rows(*conflict.implication));
    if (conflict.ways.size() == 1) conflict.ways.push_back(-conflict.ways.front());
    if (!is_open) conflict.ways.clear();
    set_state(conflict, is_open);
  }

  void set_state(FoundConflict& conflict, bool is_open) const {
    const bool is_decided = std::ranges::any_of(conflict.rivals, [&](const FoundConflict::Row& row) {
      const mesh::Decisions::Ruled& ruled = mesh_->starting.decisions(peer_).ruled(row.table);
      return row.fate == Fate::Dropped ||
             (ruled.choices.contains(id_) &&
              ruled.choices.at(id_).outvoted.contains(mesh::row_key(row.values)));
    });
    if (!is_open) conflict.state = is_decided ? Dispute::State::Decided : Dispute::State::Settled;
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

template <class Use>
auto on_listing(mesh::Mesh& mesh, catalog::ConstraintId constraint, Use use) {
  try {
    Listing listing(mesh, constraint);
    return repeats_another(mesh.system(), constraint) ? decltype(use(listing))() : use(listing);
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
  return on_listing(mesh, constraint, [&](Listing& listing) { return listing.run(scope); });
}

std::size_t count_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  return on_listing(mesh, constraint,
                    [](Listing& listing) { return listing.find(Purpose::Counting).count(); });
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
