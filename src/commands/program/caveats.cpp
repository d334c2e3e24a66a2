// Without existential variables the stable models are the candidates of which no proper subset of the change
// gives a candidate. So only "says less" and the choice of witnesses can set them apart from the solutions.
#include "commands/program/caveats.h"

#include "commands/common/classes.h"
#include "ground/group.h"

namespace credence::commands::program {

namespace {

// For each row: whether having it can violate something.
std::vector<bool> can_violate(const repair::Problem& problem) {
  std::vector<bool> rows(problem.rows());
  for (const repair::GroundConstraint& constraint : problem.constraints) {
    if (constraint.is_block() && constraint.end - constraint.first < 2) continue;
    for (repair::Index list = constraint.first; list < constraint.witnesses; ++list) {
      for (const repair::Row row : problem.lists[list]) rows[row] = true;
    }
  }
  return rows;
}

bool has_witness_that_nothing_inserts(const ground::Workspace& bounded) {
  return std::ranges::any_of(bounded.implications, [&](const auto& each) {
    return std::ranges::any_of(each.second->disjuncts, [&](const catalog::Conjunction& disjunct) {
      return !each.second->can_insert(disjunct) &&
             std::ranges::any_of(disjunct.atoms, [&](const catalog::Atom& atom) {
               return !bounded.tables.at(atom.table).spare.empty();
             });
    });
  });
}

}  // namespace

void warn_of_differences(mesh::Mesh& mesh, const std::vector<catalog::ConstraintId>& constraints,
                         const ground::Workspace& workspace) {
  if (!is_ref_acyclic(mesh, constraints)) {
    mesh.run.warn(
        WarningCode::Program,
        "the constraints cycle through an existential variable, so the program may have models that are not "
        "solutions");
  }
  ground::Workspace touched = workspace;
  if (!ground::ground_by_constraint(touched, false).says_less.empty()) {
    mesh.run.warn(
        WarningCode::Program,
        "one row that may change says less than another, so the program may have models that are not "
        "solutions, and may lack solutions");
  }
  if (has_witness_that_nothing_inserts(touched)) {
    mesh.run.warn(
        WarningCode::Program,
        "a row that no violated constraint inserts may be a witness, so the program may lack solutions");
  }
  if (std::ranges::none_of(workspace.implications, [](const auto& each) {
        return each.second->variables.size() > each.second->universals;
      }))
    return;

  ground::Workspace whole = workspace;
  const repair::Problem problem = ground::ground_by_constraint(whole, true);
  const std::vector<bool> harmful = can_violate(problem);
  if (std::ranges::any_of(problem.says_less, [&](const auto& pair) {
        return problem.stored[pair.first] == 0 && harmful[pair.first];
      })) {
    mesh.run.warn(
        WarningCode::Program,
        "a row of nulls may push out the witness that it stands in for, so the program may have models that "
        "are not solutions");
  }
}

}  // namespace credence::commands::program
