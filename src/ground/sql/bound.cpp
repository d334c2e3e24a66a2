// A least fixed point, in rounds. After the first, a round looks only at matches that use a row of the round
// before: any other match was seen already.

#include "ground/sql/bound.h"

#include <set>

#include "ground/sql/domain.h"

namespace credence::ground {
namespace {

class Chase {
 public:
  Chase(Workspace& workspace, std::span<const Rule> rules)
      : workspace_(&workspace), domain_(workspace), rules_(rules) {}

  void run() {
    for (const Rule& rule : rules_)
      derive(rule, views(*workspace_, rule.implication->antecedent.atoms, &WorkTable::bound));
    while (!derived_.empty()) {
      const std::map<catalog::TableId, algebra::Relation> fresh = add_spare();
      for (const Rule& rule : rules_) {
        const std::vector<catalog::Atom>& atoms = rule.implication->antecedent.atoms;
        for (std::size_t i = 0; i < atoms.size(); ++i) {
          if (!fresh.contains(atoms[i].table)) continue;
          std::vector<algebra::Relation> rows = views(*workspace_, atoms, &WorkTable::bound);
          rows[i] = fresh.at(atoms[i].table);
          derive(rule, rows);
        }
      }
    }
  }

 private:
  // Each distinct demand, with each value for the disjunct's existential variables.
  catalog::Matching with_values(const catalog::Implication& implication, const catalog::Conjunction& disjunct,
                                const catalog::Matching& matches) {
    const std::vector<catalog::VariableId> frontier = implication.frontier();
    catalog::Matching matching(implication.variables);
    matching.bind(frontier, algebra::distinct(matches.select(matches.values(frontier))));
    const std::vector<catalog::VariableId> used = catalog::variables_in(disjunct);
    for (const catalog::VariableId variable : std::set(used.begin(), used.end())) {
      if (variable >= implication.universals)
        matching.bind({&variable, 1}, domain_.of(implication.variables[variable].type));
    }
    return matching;
  }

  void derive(const Rule& rule, const std::vector<algebra::Relation>& rows) {
    const catalog::Implication& implication = *rule.implication;
    const bool takes_values = workspace_->uses_domain();
    for (const catalog::Conjunction* witness : rule.witnesses) {
      const catalog::Conjunction& disjunct = *witness;
      if (takes_values ? !disjunct.adds_rows : !implication.can_insert(disjunct)) continue;
      catalog::Matching matching = unexcused_matches(implication, rows);
      if (takes_values) matching = with_values(implication, disjunct, matching);
      for (const catalog::Test& test : disjunct.tests) matching.require(test);
      for (const catalog::Atom& atom : disjunct.atoms) {
        const WorkTable& table = (*workspace_)[atom];
        if (workspace_->may_change ? !workspace_->may_change(rule.origin, atom.table) : !table.changeable)
          continue;
        derived_[atom.table].push_back(matching.select(matching.row(atom, table.types)));
        if (takes_values || rows.size() > 1) check_size(*workspace_, derived_[atom.table].back());
      }
    }
  }

  std::map<catalog::TableId, algebra::Relation> add_spare() {
    std::map<catalog::TableId, algebra::Relation> fresh;
    for (const auto& [id, parts] : std::exchange(derived_, {})) {
      WorkTable& table = workspace_->tables.at(id);
      if (auto rows = table.spare.add(*workspace_->engine,
                                      algebra::without(algebra::union_all(parts), table.instance)))
        fresh[id] = std::move(rows);
      if (table.spare.size() > workspace_->size_limit()) fail_too_large(workspace_->size_limit());
    }
    return fresh;
  }

  Workspace* workspace_;
  ActiveDomain domain_;
  std::span<const Rule> rules_;
  std::map<catalog::TableId, std::vector<algebra::Relation>> derived_;
};

}  // namespace

void apply_import(Workspace& workspace, const Import& import) {
  const catalog::Implication& implication = *import.implication;
  WorkTable& table = workspace[*import.atom];
  catalog::Matching matching =
      unexcused_matches(implication, views(workspace, implication.antecedent.atoms, &WorkTable::bound));
  if (implication.variables.size() > implication.universals) matching.exclude(*import.atom, table.instance);
  const algebra::Relation rows = matching.select(matching.row(*import.atom, table.types));
  if (implication.antecedent.atoms.size() > 1) check_size(workspace, rows);
  table.instance = algebra::union_all({table.instance, workspace.engine->keep(algebra::distinct(rows))});
}

void compute_bound(Workspace& workspace, std::span<const Rule> rules) { Chase(workspace, rules).run(); }

void compute_bound(Workspace& workspace) {
  std::vector<Rule> all;
  for (const auto& [origin, implication] : workspace.implications) all.emplace_back(*implication, origin);
  compute_bound(workspace, all);
}

}  // namespace credence::ground
