#include "commands/common/classes.h"

namespace credence::commands {

namespace {

using Edges = std::map<catalog::TableId, std::set<catalog::TableId>>;

bool reaches(Edges& edges, catalog::TableId from, catalog::TableId to) {
  std::set<catalog::TableId> seen{from};
  for (std::vector open{from}; !open.empty();) {
    const catalog::TableId table = open.back();
    open.pop_back();
    std::ranges::copy_if(edges[table], std::back_inserter(open),
                         [&](catalog::TableId next) { return seen.insert(next).second; });
  }
  return seen.contains(to);
}

bool is_import(const catalog::System& system, const catalog::Constraint& constraint) {
  const auto changeable = [&](catalog::TableId table) {
    return system.is_changeable(constraint.peer, table);
  };
  std::vector<catalog::TableId> targets;
  for (const catalog::DisjunctOutline& disjunct : constraint.disjuncts) {
    if (!disjunct.tables.empty() && !disjunct.plain) return false;
    targets.insert(targets.end(), disjunct.tables.begin(), disjunct.tables.end());
  }
  return std::ranges::none_of(constraint.antecedent, changeable) && targets.size() == 1 &&
         system.tables[targets.front()].peer == constraint.peer;
}

}  // namespace

bool is_ref_acyclic(mesh::Mesh& mesh, const std::vector<catalog::ConstraintId>& constraints) {
  Edges edges;
  std::set<std::pair<catalog::TableId, catalog::TableId>> marked;
  for (const catalog::ConstraintId id : constraints) {
    for (const catalog::Implication& implication : mesh.schema.implications(id)) {
      std::vector<catalog::Atom> targets;
      for (const catalog::Conjunction& disjunct : implication.disjuncts)
        targets.insert(targets.end(), disjunct.atoms.begin(), disjunct.atoms.end());
      for (const catalog::Atom& from : implication.antecedent.atoms) {
        for (const catalog::Atom& to : targets) {
          edges[from.table].insert(to.table);
          if (implication.variables.size() > implication.universals) marked.emplace(from.table, to.table);
        }
      }
    }
  }
  return std::ranges::none_of(marked,
                              [&](const auto& edge) { return reaches(edges, edge.second, edge.first); });
}

PeerClass classify(mesh::Mesh& mesh, const std::vector<catalog::ConstraintId>& constraints) {
  const catalog::System& system = mesh.system();
  const auto only_denies = [&](catalog::ConstraintId id) {
    return std::ranges::all_of(system.constraints[id].disjuncts,
                               [](const catalog::DisjunctOutline& each) { return each.tables.empty(); });
  };
  if (std::ranges::all_of(
          constraints, [&](catalog::ConstraintId id) { return is_import(system, system.constraints[id]); }))
    return PeerClass::UnrestrictedImport;
  if (std::ranges::all_of(constraints, only_denies)) return PeerClass::Denial;
  return is_ref_acyclic(mesh, constraints) ? PeerClass::RefAcyclic : PeerClass::General;
}

}  // namespace credence::commands
