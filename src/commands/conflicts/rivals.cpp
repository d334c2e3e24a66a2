#include "commands/conflicts/rivals.h"

#include "answer/core.h"
#include "commands/common/violations.h"
#include "commands/conflicts/naming.h"
#include "start/block_search.h"

namespace credence::commands {
namespace {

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

class RivalSearch {
 public:
  RivalSearch(mesh::Mesh& mesh, catalog::ConstraintId id)
      : mesh_(&mesh),
        id_(id),
        constraint_(&mesh.system().constraints[id]),
        peer_(constraint_->peer),
        context_(context_of(mesh, id)) {}

  Conflicts find(Purpose purpose, ConflictScope scope = ConflictScope::All) {
    return find_conflicts(
        *mesh_, id_,
        [&](catalog::TableId table) {
          return scope == ConflictScope::Open ? beside_disputed(table) : algebra::union_all(rivals_in(table));
        },
        [&](const catalog::Implication& implication) -> Instance {
          return [&](catalog::TableId table) { return witnesses_in(table, implication); };
        },
        purpose);
  }

  std::vector<FoundConflict> list(ConflictScope scope) {
    const Conflicts all = find(Purpose::Listing, scope);
    std::vector<FoundConflict> found;
    for (const Blocks& each : all.blocks) add_blocks(each, found);
    for (const Violations& each : all.violations) add_violations(*each.implication, each.matches, found);
    return found;
  }

  // All the relations that a search of the whole scope reads.
  std::vector<algebra::Relation> inputs() {
    std::vector<algebra::Relation> all;
    for (const catalog::TableId table : constraint_->antecedent)
      std::ranges::copy(rivals_in(table), std::back_inserter(all));
    for (const catalog::Implication& implication : mesh_->schema.implications(id_)) {
      for (const catalog::Conjunction& disjunct : implication.disjuncts) {
        for (const catalog::Atom& atom : disjunct.atoms) all.push_back(witnesses_in(atom.table, implication));
      }
    }
    return all;
  }

 private:
  // A trusted row that every solution imports is in no conflict.
  algebra::Relation witnesses_in(catalog::TableId table, const catalog::Implication& implication) {
    return has_only_fixed_rows(*mesh_, peer_, implication) ? answer::core_of(context_, table)
                                                           : mesh_->repairs.held(peer_, table);
  }

  // The rows that can be rivals, in parts. Those that a decision or a preference has taken away are among
  // them, so that their conflict stays in sight. A constraint that acts after a merge or a tolerance sees the
  // variants.
  const std::vector<algebra::Relation>& rivals_in(catalog::TableId table) {
    const auto [known, is_new] = parts_.try_emplace(table);
    std::vector<algebra::Relation>& parts = known->second;
    if (!is_new) return parts;
    const algebra::Relation given = mesh_->repairs.held(peer_, table);
    if (mesh_->system().tables[table].peer == peer_ &&
        (constraint_->decides || !has_step(*mesh_, peer_, table, &catalog::KeyRule::changes_values))) {
      parts = {mesh_->held.rows(table)};
    } else {
      parts = {given};
      if (const algebra::Relation dropped = mesh_->starting.decisions(peer_).ruled(table).dropped_rows)
        parts.push_back(dropped);
    }
    if (!may_gain_rows(*mesh_, peer_, table)) return parts;
    const algebra::Relation gained = mesh_->repairs.gained(peer_, table);
    if (engine::size_of(gained) > 0) parts.push_back(gained);
    return parts;
  }

  // An open block has a disputed row, which has the key of its rivals unless some clause changes that.
  algebra::Relation beside_disputed(catalog::TableId table) {
    algebra::Relation all = algebra::union_all(rivals_in(table));
    if (!constraint_->decides) return all;
    const catalog::BlockKey& key = *mesh_->schema.rule(id_).key;
    const auto moves_rows = [&](const catalog::KeyRule& rule) {
      return std::ranges::any_of(key.reads(),
                                 [&](std::size_t column) { return rule.changed().contains(column); });
    };
    if (has_step(*mesh_, peer_, table, moves_rows)) return all;
    algebra::Select keys;
    const algebra::Exprs row = keys.add(disputed_rows(context_, table)).columns();
    keys.where = key.applies(row);
    keys.outputs = key.values(row);
    return context_.engine->store(
        start::rows_by_key(all, algebra::Join::Semi, algebra::relation(std::move(keys)), key));
  }

  void add_blocks(const Blocks& blocks, std::vector<FoundConflict>& found) const {
    const auto dependencies = std::make_shared<ground::Values>(blocks.dependencies);
    for (auto& [key, rows] : blocks_in(*context_.engine, blocks.members, blocks.key_width)) {
      FoundConflict& conflict = found.emplace_back(
          FoundConflict{.constraint = id_, .dependencies = dependencies, .key = std::move(key)});
      conflict.rivals.reserve(rows.size());
      for (Tuple& row : rows) conflict.rivals.push_back({blocks.key.table, std::move(row)});
    }
  }

  void add_violations(const catalog::Implication& implication, const algebra::Relation& matches,
                      std::vector<FoundConflict>& found) const {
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
      found.push_back(std::move(conflict));
    }
  }

  mesh::Mesh* mesh_;
  catalog::ConstraintId id_;
  const catalog::Constraint* constraint_;
  catalog::PeerId peer_;
  answer::Context context_;
  std::map<catalog::TableId, std::vector<algebra::Relation>> parts_;
};

}  // namespace

answer::Context context_of(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  const std::vector<catalog::TableId> tables = mesh.system().constraints[constraint].tables();
  return mesh.repairs.prepare(mesh.system().constraints[constraint].peer, {tables.begin(), tables.end()});
}

std::vector<FoundConflict> find_rivals(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                       ConflictScope scope) {
  return RivalSearch(mesh, constraint).list(scope);
}

mesh::ConflictList find_named_rivals(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                     ConflictScope scope) {
  RivalSearch search(mesh, constraint);
  bool is_new = false;
  const auto find = [&] {
    is_new = true;
    mesh::ConflictList made{search.list(scope), {}, mesh.schema.shared_checked(constraint)};
    for (const FoundConflict& each : made.conflicts) made.ids.push_back(id_of(mesh.system(), each));
    return made;
  };
  // Only a system that stays open sees another decision, and has a use for a second copy.
  if (scope != ConflictScope::All || !mesh.run.shared().long_lived ||
      !mesh.system().peers[mesh.system().constraints[constraint].peer].decisions ||
      !mesh.run.engine_plan().enabled.has(base::Shortcut::LastingRivals))
    return find();
  const auto entry = mesh.run.shared().snapshots->rivals_entry(mesh.semantics(), constraint, search.inputs());
  const mesh::ConflictList& kept = entry->list.get(mesh.budget(), find);
  mesh.budget().meter().count(base::Shortcut::LastingRivals, !is_new);
  return {kept.conflicts, kept.ids, kept.constraint, kept.outlines};
}

std::size_t count_rivalries(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  return RivalSearch(mesh, constraint).find(Purpose::Counting).count();
}

bool has_step(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table,
              const std::function<bool(const catalog::KeyRule&)>& test) {
  return mesh.system().tables[table].peer == peer &&
         std::ranges::any_of(mesh.starting.steps_of(table),
                             [&](catalog::ConstraintId step) { return test(mesh.schema.rule(step)); });
}

bool has_only_fixed_rows(mesh::Mesh& mesh, catalog::PeerId peer, const catalog::Implication& implication) {
  return mesh.semantics().trust == TrustKind::Hard &&
         std::ranges::none_of(implication.antecedent.atoms, [&](const catalog::Atom& atom) {
           return mesh.system().is_changeable(peer, atom.table);
         });
}

algebra::Relation disputed_rows(const answer::Context& context, catalog::TableId table) {
  return ground::where_literal(context.tables->at(table).held().possible, algebra::Op::NotEqual,
                               repair::kTrue);
}

}  // namespace credence::commands
