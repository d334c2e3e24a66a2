#include "commands/explain/conflict.h"

#include "base/assert.h"
#include "commands/common/facts.h"
#include "ground/group.h"
#include "repair/sat/conflict.h"

namespace credence::commands {

namespace {

// No one instance is to blame, so only constraints are named. Fewer constraints make a smaller bound, so one
// that was needed can become needless.
Conflict across_instances(mesh::Mesh& mesh, catalog::PeerId peer,
                          std::vector<catalog::ConstraintId> constraints) {
  for (std::size_t i = 0; i < constraints.size();) {
    std::vector<catalog::ConstraintId> others = constraints;
    std::erase(others, constraints[i++]);
    if (mesh.repairs.can_satisfy(peer, others)) continue;
    constraints = std::move(others);
    i = 0;
  }
  Conflict conflict;
  for (const catalog::ConstraintId id : constraints) conflict.constraints.push_back(cite(mesh.system(), id));
  return conflict;
}

}  // namespace

std::optional<Conflict> find_conflict(mesh::Mesh& mesh, catalog::PeerId peer) {
  const std::vector<catalog::ConstraintId> constraints = mesh.repairs.failed_constraints(peer);
  if (constraints.empty()) return std::nullopt;
  if (mesh.semantics().transport != Transport::Cores) return across_instances(mesh, peer, constraints);

  // The bound stays as it is, but fixed rows are numbered like the rest, so that they can be left out.
  ground::Workspace workspace = mesh.repairs.workspace(peer, constraints);
  workspace.may_change = [&](catalog::ConstraintId /*id*/, catalog::TableId table) {
    return mesh.system().is_changeable(peer, table);
  };
  for (auto& [id, table] : workspace.tables) table.changeable = true;
  const repair::Problem problem = ground::ground_by_constraint(workspace, false);

  std::vector<repair::Row> trusted;
  repair::Row row = 0;
  for (const auto& [id, table] : workspace.tables) {
    for (const std::size_t end = row + table.deletable.size() + table.insertable.size(); row < end; ++row) {
      if (!mesh.system().is_changeable(peer, id)) trusted.push_back(row);
    }
  }
  const std::optional<repair::Conflict> found =
      repair::minimal_conflict(problem, std::move(trusted), mesh.budget());
  if (!found) base::fail_assertion("an inconsistent peer has a conflict");

  Conflict conflict;
  for (const repair::Index origin : found->origins)
    conflict.constraints.push_back(cite(mesh.system(), origin));
  for (const auto& [id, table] : workspace.tables) {
    if (!table.numbered) continue;
    for (auto& [number, values] : rows_numbered(mesh.engine(), table.numbered, found->rows))
      conflict.rows.push_back(make_fact(mesh, id, std::move(values)));
  }
  return conflict;
}

}  // namespace credence::commands
