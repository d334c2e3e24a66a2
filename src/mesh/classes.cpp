#include "mesh/classes.h"

namespace credence::mesh {

namespace {

using Edges = std::map<model::TableId, std::set<model::TableId>>;

bool reaches(Edges& edges, model::TableId from, model::TableId to) {
  std::set<model::TableId> seen{from};
  for (std::vector open{from}; !open.empty();) {
    const model::TableId table = open.back();
    open.pop_back();
    std::ranges::copy_if(edges[table], std::back_inserter(open),
                         [&](model::TableId next) { return seen.insert(next).second; });
  }
  return seen.contains(to);
}

bool is_import(const model::System& system, const model::Constraint& constraint) {
  const auto changeable = [&](model::TableId table) { return system.is_changeable(constraint.peer, table); };
  std::vector<model::TableId> targets;
  for (const model::DisjunctOutline& disjunct : constraint.disjuncts) {
    if (!disjunct.tables.empty() && !disjunct.plain) return false;
    targets.insert(targets.end(), disjunct.tables.begin(), disjunct.tables.end());
  }
  return std::ranges::none_of(constraint.antecedent, changeable) && targets.size() == 1 &&
         system.tables[targets.front()].peer == constraint.peer;
}

}  // namespace

bool is_ref_acyclic(Mesh& mesh, const std::vector<model::ConstraintId>& constraints) {
  Edges edges;
  std::set<std::pair<model::TableId, model::TableId>> marked;
  for (const model::ConstraintId id : constraints) {
    for (const model::Implication& implication : mesh.implications(id)) {
      std::vector<model::Atom> targets;
      for (const model::Conjunction& disjunct : implication.disjuncts)
        targets.insert(targets.end(), disjunct.atoms.begin(), disjunct.atoms.end());
      for (const model::Atom& from : implication.antecedent.atoms) {
        for (const model::Atom& to : targets) {
          edges[from.table].insert(to.table);
          if (implication.variables.size() > implication.universals) marked.emplace(from.table, to.table);
        }
      }
    }
  }
  return std::ranges::none_of(marked,
                              [&](const auto& edge) { return reaches(edges, edge.second, edge.first); });
}

PeerClass classify(Mesh& mesh, const std::vector<model::ConstraintId>& constraints) {
  const model::System& system = mesh.system();
  const auto only_denies = [&](model::ConstraintId id) {
    return std::ranges::all_of(system.constraints[id].disjuncts,
                               [](const model::DisjunctOutline& each) { return each.tables.empty(); });
  };
  if (std::ranges::all_of(constraints,
                          [&](model::ConstraintId id) { return is_import(system, system.constraints[id]); }))
    return PeerClass::UnrestrictedImport;
  if (std::ranges::all_of(constraints, only_denies)) return PeerClass::Denial;
  return is_ref_acyclic(mesh, constraints) ? PeerClass::RefAcyclic : PeerClass::General;
}

}  // namespace credence::mesh
