#include "api/frozen.h"

namespace credence::api {
namespace {

// Nothing if the work succeeds. A fault that is not the table's own is thrown.
template <class Work>
std::optional<Error> fault_of(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const Error& error) {
    const bool is_its_own = error.kind() == ErrorKind::Invalid || error.kind() == ErrorKind::Unreachable;
    if (!is_its_own || error.code() == ErrorCode::SourceChanged) throw;
    return error;
  }
}

}  // namespace

std::shared_ptr<const Frozen> freeze(mesh::Mesh& mesh, catalog::PeerId peer, const Call& call) {
  const catalog::System& system = mesh.system();
  auto frozen = std::make_shared<Frozen>();
  std::set<catalog::TableId> needed;
  for (const catalog::TableId table : system.tables_and_views(peer)) {
    if (call.shared_only && !system.is_shared(table)) continue;
    if (const auto fault =
            fault_of([&] { needed.merge(planner::make_plan(mesh.schema, {peer, {table}}).read); }))
      frozen->unread.emplace(table, *fault);
  }
  for (const catalog::TableId table : needed) {
    if (system.is_remote(table)) continue;
    if (const auto fault = fault_of([&] {
          mesh.starting.decisions(system.tables[table].peer);
          if (!system.tables[table].definition) mesh.stored.rows(table);
        }))
      frozen->unread.emplace(table, *fault);
  }
  frozen->offers = mesh.run.network().offers;
  return frozen;
}

}  // namespace credence::api
