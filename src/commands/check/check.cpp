#include "commands/check/check.h"

#include "answer/core.h"
#include "commands/common/classes.h"
#include "commands/common/inspection.h"

namespace credence::commands {

namespace {

TableReport report_table(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table, bool consistent) {
  engine::Engine& engine = mesh.engine();
  const auto count_set = [&](const algebra::Relation& rows) { return engine.count(algebra::distinct(rows)); };
  const algebra::Relation stored = mesh.stored(table);
  TableReport report{.name = mesh.system().tables[table].name, .rows = count_set(stored)};
  report.merged = engine.count(stored) - report.rows;
  if (!consistent) return report;

  const algebra::Relation possible = answer::possible_rows(mesh.prepare(peer, {table}), table);
  const std::size_t core = count_set(mesh.core(table));
  const std::size_t imported = count_set(algebra::without(mesh.core(table), stored));
  report.fates = {core - imported, imported, count_set(possible) - core,
                  count_set(algebra::without(stored, possible))};
  return report;
}

}  // namespace

Report check(mesh::Mesh& mesh, catalog::PeerId peer, std::size_t samples) {
  const catalog::Peer& declared = mesh.system().peers[peer];
  const std::vector<catalog::ConstraintId> remaining = mesh.constraints(peer);
  Report report{declared.name, classify(mesh, remaining), mesh.is_consistent(peer)};
  for (const catalog::ConstraintId id : declared.constraints) {
    mesh.implications(id);  // A dropped constraint must make sense too.
    report.constraints.push_back(
        std::ranges::binary_search(remaining, id)
            ? inspect(
                  mesh, id, [&](catalog::TableId table) { return mesh.given(peer, table); }, samples)
            : ConstraintReport{cite(mesh.system(), id), true});
  }
  for (const catalog::TableId table : declared.tables)
    report.tables.push_back(report_table(mesh, peer, table, report.consistent));
  return report;
}

}  // namespace credence::commands
