#include "commands/program/simplest.h"

#include "commands/common/classes.h"
#include "commands/program/repair_rules.h"
#include "ground/sql/bound.h"

namespace credence::commands::program {
namespace {

// The insertions into a table, or the deletions from it.
using Changes = std::pair<catalog::TableId, bool>;
using Supports = std::map<Changes, std::set<Changes>>;

bool leads_to(const Supports& supports, Changes from, Changes to) {
  std::set<Changes> seen;
  for (std::vector open{from}; !open.empty();) {
    const auto next = supports.find(open.back());
    open.pop_back();
    if (next != supports.end())
      std::ranges::copy_if(next->second, std::back_inserter(open),
                           [&](const Changes& each) { return seen.insert(each).second; });
  }
  return seen.contains(to);
}

// The changes that the rules of one implication can have in their heads. The opposite of each is in their
// bodies.
std::vector<Changes> heads_of(const ground::Workspace& workspace, catalog::ConstraintId id,
                              const catalog::Implication& implication) {
  std::vector<Changes> heads;
  for (const catalog::Atom& atom : implication.antecedent.atoms) heads.emplace_back(atom.table, false);
  for (const catalog::Conjunction& disjunct : implication.disjuncts) {
    for (const catalog::Atom& atom : disjunct.atoms) heads.emplace_back(atom.table, true);
  }
  std::erase_if(heads, [&](const Changes& each) {
    return !workspace.tables.at(each.first).changeable ||
           (each.second && !may_change(workspace, id, each.first));
  });
  return heads;
}

}  // namespace

bool has_import_program(mesh::Mesh& mesh, catalog::PeerId peer) {
  const std::vector<catalog::ConstraintId> constraints = mesh.repairs.constraints(peer);
  if (classify(mesh, constraints) != PeerClass::UnrestrictedImport) return false;
  ground::Workspace workspace = mesh.repairs.workspace(peer, constraints);
  if (workspace.uses_domain() || !mesh.repairs.is_consistent(peer)) return false;
  ground::compute_bound(workspace);
  return std::ranges::all_of(workspace.tables, [&](const auto& each) {
    return !each.second.changeable ||
           (mesh.system().tables[each.first].peer == peer &&
            mesh.engine().count(algebra::without(each.second.bound(), mesh.repairs.core(each.first))) == 0);
  });
}

// No model both inserts and deletes one row, so an atom's own opposite is no support for it. A choice is
// shared by the rows that have one frontier, and there it is.
bool is_head_cycle_free(const ground::Workspace& workspace) {
  Supports supports;
  std::vector<std::vector<Changes>> rules;
  for (const auto& [id, implication] : workspace.implications) {
    const std::vector<Changes>& heads = rules.emplace_back(heads_of(workspace, id, *implication));
    const bool chooses =
        workspace.repair == RepairKind::Delta && implication->variables.size() > implication->universals;
    for (const Changes& cause : heads) {
      for (const Changes& effect : heads) {
        if (&cause != &effect || chooses) supports[{cause.first, !cause.second}].insert(effect);
      }
    }
  }
  return std::ranges::none_of(rules, [&](const std::vector<Changes>& heads) {
    return std::ranges::any_of(heads, [&](const Changes& a) {
      return std::ranges::any_of(heads, [&](const Changes& b) {
        return &a != &b && leads_to(supports, a, b) && leads_to(supports, b, a);
      });
    });
  });
}

}  // namespace credence::commands::program
