#include "audit/check.h"

#include "answer/core.h"
#include "audit/inspection.h"
#include "mesh/classes.h"

namespace credence::audit {

namespace {

TableReport report_table(mesh::Mesh& mesh, model::PeerId peer, model::TableId table, bool consistent) {
  store::Engine& engine = mesh.engine();
  const auto count_set = [&](const model::Relation& rows) { return engine.count(model::distinct(rows)); };
  const model::Relation stored = mesh.stored(table);
  TableReport report{.name = mesh.system().tables[table].name, .rows = count_set(stored)};
  report.merged = engine.count(stored) - report.rows;
  if (!consistent) return report;

  const model::Relation possible = answer::possible_rows(mesh.prepare(peer, {table}), table);
  const std::size_t core = count_set(mesh.core(table));
  const std::size_t imported = count_set(model::without(mesh.core(table), stored));
  report.fates = {core - imported, imported, count_set(possible) - core,
                  count_set(model::without(stored, possible))};
  return report;
}

}  // namespace

Report check(mesh::Mesh& mesh, model::PeerId peer, std::size_t samples) {
  const model::Peer& declared = mesh.system().peers[peer];
  const std::vector<model::ConstraintId> remaining = mesh.constraints(peer);
  Report report{declared.name, mesh::classify(mesh, remaining), mesh.is_consistent(peer)};
  for (const model::ConstraintId id : declared.constraints) {
    mesh.implications(id);  // A dropped constraint must make sense too.
    report.constraints.push_back(
        std::ranges::binary_search(remaining, id)
            ? inspect(
                  mesh, id, [&](model::TableId table) { return mesh.given(peer, table); }, samples)
            : ConstraintReport{cite(mesh.system(), id), true});
  }
  for (const model::TableId table : declared.tables)
    report.tables.push_back(report_table(mesh, peer, table, report.consistent));
  return report;
}

}  // namespace credence::audit
