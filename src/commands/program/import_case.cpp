#include "commands/program/import_case.h"

#include "commands/common/classes.h"
#include "ground/sql/bound.h"

namespace credence::commands::program {

bool has_import_program(mesh::Mesh& mesh, catalog::PeerId peer) {
  const std::vector<catalog::ConstraintId> constraints = mesh.repairs.constraints(peer);
  if (mesh.semantics().trust == TrustKind::Soft ||
      classify(mesh, constraints) != PeerClass::UnrestrictedImport)
    return false;
  ground::Workspace workspace = mesh.repairs.workspace(peer, constraints);
  if (workspace.uses_domain() || !mesh.repairs.is_consistent(peer)) return false;
  // A witness that must be found, and cannot be inserted, takes negation.
  for (const auto& entry : workspace.implications) {
    const catalog::Implication* implication = &*entry.second;
    if (!std::ranges::all_of(implication->disjuncts,
                             [&](const catalog::Conjunction& each) { return implication->can_insert(each); }))
      return false;
  }
  ground::compute_bound(workspace);
  return std::ranges::all_of(workspace.tables, [&](const auto& each) {
    return !each.second.changeable ||
           (mesh.system().tables[each.first].peer == peer &&
            mesh.engine().count(algebra::without(each.second.bound(), mesh.repairs.core(each.first))) == 0);
  });
}

}  // namespace credence::commands::program
