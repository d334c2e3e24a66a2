// A least fixed point, in rounds. After the first, a round looks only at matches that use a row of the round
// before: any other match was seen already.

#include "ground/bound.h"

#include <set>

#include "ground/domain.h"

namespace credence::ground {
namespace {

class Chase {
 public:
  Chase(Workspace& workspace, const Implications& implications) : workspace_(&workspace), domain_(workspace) {
    for (const auto& each : workspace.implications) {
      if (std::ranges::find(implications, each.second) != implications.end()) active_.push_back(each);
    }
  }

  void run() {
    for (const auto& [origin, implication] : active_)
      derive(origin, *implication, views(*workspace_, implication->antecedent.atoms, &WorkTable::bound));
    while (!derived_.empty()) {
      const std::map<model::TableId, model::Relation> fresh = add_spare();
      for (const auto& [origin, implication] : active_) {
        const std::vector<model::Atom>& atoms = implication->antecedent.atoms;
        for (std::size_t i = 0; i < atoms.size(); ++i) {
          if (!fresh.contains(atoms[i].table)) continue;
          std::vector<model::Relation> rows = views(*workspace_, atoms, &WorkTable::bound);
          rows[i] = fresh.at(atoms[i].table);
          derive(origin, *implication, rows);
        }
      }
    }
  }

 private:
  // Each distinct demand, with each value for the disjunct's existential variables.
  model::Matching with_values(const model::Implication& implication, const model::Conjunction& disjunct,
                              const model::Matching& matches) {
    const std::vector<model::VariableId> frontier = implication.frontier();
    model::Matching matching(implication.variables);
    matching.bind(frontier, model::distinct(matches.select(matches.values(frontier))));
    const std::vector<model::VariableId> used = model::variables_in(disjunct);
    for (const model::VariableId variable : std::set(used.begin(), used.end())) {
      if (variable >= implication.universals)
        matching.bind({&variable, 1}, domain_.of(implication.variables[variable].type));
    }
    return matching;
  }

  void derive(model::ConstraintId origin, const model::Implication& implication,
              const std::vector<model::Relation>& rows) {
    const bool takes_values = workspace_->uses_domain();
    for (const model::Conjunction& disjunct : implication.disjuncts) {
      if (disjunct.atoms.empty() || (!takes_values && !implication.can_insert(disjunct))) continue;
      model::Matching matching = unexcused_matches(implication, rows);
      if (takes_values) matching = with_values(implication, disjunct, matching);
      for (const model::Test& test : disjunct.tests) matching.require(test);
      for (const model::Atom& atom : disjunct.atoms) {
        const WorkTable& table = (*workspace_)[atom];
        if (workspace_->may_change ? !workspace_->may_change(origin, atom.table) : !table.changeable)
          continue;
        derived_[atom.table].push_back(matching.select(matching.row(atom, table.types)));
        if (takes_values || rows.size() > 1) check_size(*workspace_, derived_[atom.table].back());
      }
    }
  }

  std::map<model::TableId, model::Relation> add_spare() {
    std::map<model::TableId, model::Relation> fresh;
    for (const auto& [id, parts] : std::exchange(derived_, {})) {
      WorkTable& table = workspace_->tables.at(id);
      if (auto rows =
              table.spare.add(*workspace_->engine, model::without(model::union_all(parts), table.instance)))
        fresh[id] = std::move(rows);
      if (table.spare.size() > workspace_->size_limit()) fail_too_large(workspace_->size_limit());
    }
    return fresh;
  }

  Workspace* workspace_;
  ActiveDomain domain_;
  std::vector<std::pair<model::ConstraintId, const model::Implication*>> active_;
  std::map<model::TableId, std::vector<model::Relation>> derived_;
};

}  // namespace

void apply_import(Workspace& workspace, const Import& import) {
  const model::Implication& implication = *import.implication;
  WorkTable& table = workspace[*import.atom];
  model::Matching matching =
      unexcused_matches(implication, views(workspace, implication.antecedent.atoms, &WorkTable::bound));
  if (implication.variables.size() > implication.universals) matching.exclude(*import.atom, table.instance);
  const model::Relation rows = matching.select(matching.row(*import.atom, table.types));
  if (implication.antecedent.atoms.size() > 1) check_size(workspace, rows);
  table.instance = model::union_all({table.instance, workspace.engine->keep(model::distinct(rows))});
}

void compute_bound(Workspace& workspace, const Implications& implications) {
  Chase(workspace, implications).run();
}

void compute_bound(Workspace& workspace) {
  Implications all;
  for (const auto& [origin, implication] : workspace.implications) all.push_back(implication);
  compute_bound(workspace, all);
}

}  // namespace credence::ground
