#include "commands/common/solution_view.h"

#include "repair/sat/decider.h"

namespace credence::commands {

SolutionView::SolutionView(mesh::Mesh& mesh, catalog::PeerId peer, const repair::Circuit& circuit,
                           repair::Literal wanted)
    : mesh_(&mesh), peer_(peer), solution_(*mesh.repairs.prepare(peer, {}).space, circuit, wanted) {}

SolutionView SolutionView::where(mesh::Mesh& mesh, catalog::PeerId peer, repair::Literal row, bool present) {
  return {mesh, peer, mesh.repairs.prepare(peer, {}).space->circuit(), present ? row : -row};
}

algebra::Relation SolutionView::rows(catalog::TableId table) {
  if (const auto found = rows_.find(table); found != rows_.end()) return found->second;
  const answer::Context context = mesh_->repairs.prepare(peer_, {table});
  const ground::RepairedTable& whole = context.tables->at(table);
  const algebra::Relation held = context.engine->keep(
      whole.held().rows_where(*context.engine, [&](repair::Literal row) { return holds(row); }));
  return rows_[table] = whole.in_place ? algebra::union_all({held, whole.in_place}) : held;
}

repair::Literal literal_for(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table,
                            const Tuple& row) {
  const algebra::Relation possible = mesh.repairs.prepare(peer, {table}).tables->at(table).possible;
  const std::vector<Tuple> found =
      first_rows(mesh.engine(), rows_like(possible, constants(row, mesh.schema.columns(table))), 1);
  return found.empty() ? repair::kFalse
                       : static_cast<repair::Literal>(std::get<std::int64_t>(found.front().back()));
}

Standing standing_of(repair::Space& space, repair::Circuit& circuit, repair::Literal literal) {
  repair::Decider decider(space, circuit);
  if (decider.is_certain(literal)) return Standing::Certain;
  return decider.is_possible(literal) ? Standing::Disputed : Standing::Impossible;
}

}  // namespace credence::commands
