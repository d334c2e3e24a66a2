#include "commands/conflicts/listing.h"

#include "answer/core.h"
#include "commands/common/matches.h"
#include "lineage/formulas.h"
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
          return mesh.prepare(peer_, {tables.begin(), tables.end()});
        }()),
        circuit_(context_.space->circuit()),
        decider_(*context_.space, circuit_) {}

  std::vector<FoundConflict> run() {
    const std::optional<catalog::KeyRule>& rule = mesh_->checked(id_).rule;
    const bool has_blocks = rule && !rule->period_is_filled;
    if (has_blocks) add_blocks(*rule);
    for (const catalog::Implication& each : mesh_->implications(id_)) {
      if (!has_blocks || each.antecedent.atoms.size() == 1) add_violations(each);
    }
    for (const catalog::TableId table : constraint_->tables()) add_fates(table);
    const auto variants = has_blocks && constraint_->decides && is_merged(constraint_->antecedent.front())
                              ? std::optional(disputed_variants(*rule))
                              : std::nullopt;
    for (FoundConflict& conflict : found_) {
      mesh_->budget().check();
      if (variants && conflict.implication == nullptr) {
        const auto own = variants->find(mesh::row_key(conflict.key));
        if (own != variants->end() && own->second.size() > 1) conflict.ways = own->second;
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

  [[nodiscard]] bool is_merged(catalog::TableId table) const {
    return is_own(table) && std::ranges::any_of(mesh_->steps_of(table), [&](catalog::ConstraintId step) {
             return mesh_->rule(step).merges;
           });
  }

  // The rows that can be rivals. Those that a decision or a preference has taken away are among them, so that
  // their conflict stays in sight. A constraint that acts after a merge sees the variants.
  algebra::Relation rivals_in(catalog::TableId table) {
    const algebra::Relation given = mesh_->given(peer_, table);
    std::vector<algebra::Relation> parts;
    if (is_own(table) && (constraint_->decides || !is_merged(table))) {
      parts = {mesh_->stored(table)};
    } else {
      parts = {given};
      if (const algebra::Relation dropped = mesh_->decisions(peer_).ruled(table).dropped_rows)
        parts.push_back(dropped);
    }
    if (may_gain_rows(*mesh_, peer_, table))
      parts.push_back(context_.engine->keep(algebra::without(answer::possible_rows(context_, table), given)));
    return algebra::union_all(std::move(parts));
  }

  void add_blocks(const catalog::KeyRule& rule) {
    using algebra::call;
    using algebra::Op;
    const catalog::TableId table = constraint_->antecedent.front();
    const algebra::Relation rows = rivals_in(table);
    algebra::Select crowded;
    const algebra::Exprs any = crowded.add(rows).columns();
    crowded.where = mesh::is_in_block(rule, any);
    crowded.outputs = crowded.group_by.emplace(rule.key->values(any));
    crowded.outputs.push_back(call(Op::CountRows));
    algebra::Exprs differ;
    for (const std::size_t column : rule.right.value_or(std::set<std::size_t>()))
      differ.push_back(call(Op::Not, {call(Op::Agree, {any[column]})}));
    crowded.having = {rule.right ? algebra::any_of(differ)
                                 : call(Op::Greater, {call(Op::CountRows), algebra::integer(1)})};

    algebra::Select members{.distinct = true};
    const algebra::Exprs row = members.add(rows).columns();
    const algebra::Range keys(context_.engine->keep(algebra::relation(std::move(crowded))));
    members.where = mesh::is_in_block(rule, row);
    members.attach(algebra::Join::Semi, keys, algebra::same(rule.key->values(row), keys.columns()));
    members.outputs = algebra::concat(rule.key->values(row), row);
    const std::size_t width = rule.key->parts.size();
    const lineage::Fetched found{
        context_.engine->fetch(algebra::sorted(algebra::relation(std::move(members)), width + row.size()))};
    const std::vector<std::size_t> key_columns = lineage::first_columns(width);
    for (std::size_t first = 0, end = 0; first < found.size(); first = end) {
      end = found.run_end(first, found.size(), key_columns);
      if (end - first < 2) continue;  // Equal rows.
      FoundConflict& conflict =
          found_.emplace_back(FoundConflict{.constraint = id_, .key = tuple_at(found.rows, first, 0, width)});
      for (std::size_t at = first; at < end; ++at)
        conflict.rivals.push_back({table, tuple_at(found.rows, at, width, row.size())});
    }
  }

  [[nodiscard]] bool has_only_fixed_rows(const catalog::Implication& implication) const {
    return mesh_->semantics().trust == TrustKind::Hard &&
           std::ranges::none_of(implication.antecedent.atoms, [&](const catalog::Atom& atom) {
             return mesh_->system().is_changeable(peer_, atom.table);
           });
  }

  void add_violations(const catalog::Implication& implication) {
    // A trusted row that every solution imports is in no conflict.
    const Instance witnesses = [&](catalog::TableId table) {
      return has_only_fixed_rows(implication) ? answer::core_of(context_, table) : mesh_->given(peer_, table);
    };
    const algebra::Relation matches = all_violations(
        *mesh_, implication, [&](catalog::TableId table) { return rivals_in(table); }, witnesses);

    const std::vector<catalog::VariableId> key = key_variables(implication);
    for (const Match& match : first_matches(*context_.engine, implication.antecedent, matches, kAllSamples)) {
      FoundConflict conflict{.constraint = id_, .implication = &implication};
      std::set<std::pair<catalog::TableId, std::string>> members;
      for (std::size_t i = 0; i < match.size(); ++i) {
        const catalog::TableId table = implication.antecedent.atoms[i].table;
        if (members.emplace(table, mesh::row_key(match[i])).second)
          conflict.rivals.push_back({table, match[i]});
      }
      if (!violated_.insert(std::move(members)).second) continue;
      const Tuple bound = bindings_of(implication, match);
      for (const catalog::VariableId variable : key) conflict.key.push_back(bound[variable]);
      found_.push_back(std::move(conflict));
    }
  }

  // Of the stored rows that a preference or a merge has taken away.
  std::map<std::string, Fate> fates_before_repair(catalog::TableId table) {
    std::map<std::string, Fate> fates;
    if (is_own(table) && mesh_->system().is_decided(table)) {
      const start::History history(mesh_->decided(table));
      for (const start::Row row : history.ruled()) {
        if (history.fate(row) == start::History::Fate::Stays) continue;
        fates[mesh::row_key(history.variants().stored_row(row))] =
            history.fate(row) == start::History::Fate::Mended ? Fate::Mended : Fate::Overruled;
      }
    }
    for (const auto& entry : mesh_->decisions(peer_).ruled(table).dropped) fates[entry.first] = Fate::Dropped;
    return fates;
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
    const algebra::Relation numbered = mesh_->upload_numbered(table, values);
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i]->values = std::move(values[i]);
    for (const auto& [number, literal] : context_.tables->at(table).literals_of(*context_.engine, numbered))
      rows[number]->literal = decider_.settled(literal);
    const std::map<std::string, Fate> earlier = fates_before_repair(table);
    for (FoundConflict::Row* row : rows) {
      if (is_possible(*row)) {
        row->fate = row->literal == repair::kTrue ? Fate::Certain : Fate::Disputed;
      } else if (const auto found =
                     earlier.empty() ? earlier.end() : earlier.find(mesh::row_key(row->values));
                 found != earlier.end()) {
        row->fate = found->second;
      }
    }
  }

  // By their key.
  std::map<std::string, std::vector<repair::Literal>> disputed_variants(const catalog::KeyRule& rule) {
    algebra::Select select{.distinct = true};
    const algebra::Exprs row =
        select
            .add(ground::where_literal(context_.tables->at(constraint_->antecedent.front()).possible,
                                       algebra::Op::NotEqual, repair::kTrue))
            .columns();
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
  [[nodiscard]] bool has_sides(const FoundConflict& block) const {
    const std::optional<std::set<std::size_t>>& right = mesh_->rule(id_).right;
    if (!right) return std::ranges::count_if(block.rivals, is_possible) > 1;
    return std::ranges::any_of(*right, [&](std::size_t column) {
      std::set<std::string> values;
      for (const FoundConflict::Row& row : block.rivals) {
        if (is_possible(row) && !std::holds_alternative<Null>(row.values[column]))
          values.insert(mesh::row_key({&row.values[column], 1}));
      }
      return values.size() > 1;
    });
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

  static void set_state(FoundConflict& conflict, bool is_open) {
    const bool is_decided = std::ranges::count(conflict.rivals, Fate::Dropped, &FoundConflict::Row::fate) > 0;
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
  std::set<std::set<std::pair<catalog::TableId, std::string>>> violated_;
};

// Its conflicts would have the ids of those of the earlier one.
bool repeats_another(const catalog::System& system, catalog::ConstraintId id) {
  const catalog::Constraint& own = system.constraints[id];
  return std::ranges::any_of(system.peers[own.peer].constraints, [&](catalog::ConstraintId other) {
    return other < id && system.constraints[other].identity == own.identity &&
           system.constraints[other].text() == own.text();
  });
}

}  // namespace

std::vector<FoundConflict> list_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  if (repeats_another(mesh.system(), constraint)) return {};
  try {
    return Listing(mesh, constraint).run();
  } catch (const Error& error) {
    // An expression may fail on a row that a preference has kept from the repair.
    if (!engine::is_fault_of_value(error)) throw;
    mesh.blame(error, {&constraint, 1}, [&](catalog::TableId table) { return mesh.stored(table); });
  }
}

bool is_listed(const catalog::Constraint& constraint, catalog::PeerId peer,
               const std::function<bool(catalog::TableId)>& sees) {
  return constraint.peer == peer && std::ranges::all_of(constraint.tables(), sees);
}

bool may_gain_rows(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table) {
  return std::ranges::any_of(mesh.constraints_on(peer, table), [&](catalog::ConstraintId id) {
    return std::ranges::any_of(
        mesh.system().constraints[id].disjuncts,
        [&](const catalog::DisjunctOutline& each) { return std::ranges::count(each.tables, table) > 0; });
  });
}

bool disagree(mesh::Mesh& mesh, const FoundConflict& conflict, std::size_t a, std::size_t b) {
  if (a == b || conflict.implication != nullptr) return a != b;
  const std::optional<std::set<std::size_t>>& right = mesh.rule(conflict.constraint).right;
  return !right || std::ranges::any_of(*right, [&](std::size_t column) {
    const std::array values{conflict.rivals[a].values[column], conflict.rivals[b].values[column]};
    return !std::holds_alternative<Null>(values[0]) && !std::holds_alternative<Null>(values[1]) &&
           mesh::row_key({values.data(), 1}) != mesh::row_key({&values[1], 1});
  });
}

}  // namespace credence::commands
