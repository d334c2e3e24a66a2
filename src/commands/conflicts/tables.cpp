#include "commands/conflicts/tables.h"

#include <fmt/format.h>

#include "commands/conflicts/naming.h"

namespace credence::commands {
namespace {

void append_row(std::initializer_list<Value> values, types::Batch& batch) {
  for (auto cells = batch.columns.begin(); const Value& value : values) cells++->push(value);
  ++batch.size;
}

Value text_or_null(const std::string& text) { return text.empty() ? Value() : Value(text); }

}  // namespace

ConflictTables::ConflictTables(mesh::Mesh& mesh, catalog::PeerId peer,
                               const std::function<bool(catalog::TableId)>& sees)
    : mesh_(&mesh) {
  constraints_ = mesh.repairs.constraints(peer);
  std::erase_if(constraints_, [&](catalog::ConstraintId id) {
    return !is_listed(mesh.system().constraints[id], peer, sees);
  });
  mesh.repairs.prepare(peer, {});
}

const std::vector<Column>& ConflictTables::columns(ReportTable table) {
  constexpr Type kNumber{TypeKind::Integer};
  static const std::vector<Column> conflicts{
      {"id"},      {"peer"},  {"table_name"},  {"constraint_name"}, {"key"}, {"size", kNumber},
      {"columns"}, {"state"}, {"open_columns"}};
  static const std::vector<Column> rivals{{"conflict"}, {"rival", kNumber}, {"peer"}, {"table_name"},
                                          {"row"},      {"source"},         {"fate"}};
  return table == ReportTable::Conflicts ? conflicts : rivals;
}

const mesh::ConflictList& conflicts_of(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  return mesh.repairs.conflicts_of(constraint).get(mesh.budget(), [&] {
    mesh::ConflictList made{list_conflicts(mesh, constraint), {}, mesh.schema.shared_checked(constraint)};
    for (const FoundConflict& each : made.conflicts) made.ids.push_back(id_of(mesh.system(), each));
    return made;
  });
}

algebra::Relation ConflictTables::conflict_rows(const mesh::ConflictList& listed) {
  types::Batch batch(types::types_of(columns(ReportTable::Conflicts)));
  for (const FoundConflict& conflict : listed.conflicts) {
    mesh_->budget().check();
    const Dispute each = dispute_of(*mesh_, conflict, false);
    append_row(
        {each.id, each.peer, each.table, each.constraint, each.key ? Value(*each.key) : Value(),
         std::int64_t{std::ssize(conflict.rivals)},
         text_or_null(fmt::format("{}", fmt::join(each.columns, ", "))), std::string(name_of(each.state)),
         text_or_null(fmt::format("{}", fmt::join(each.open_columns, ", ")))},
        batch);
  }
  return mesh_->engine().attach(types::share(std::move(batch)));
}

algebra::Relation ConflictTables::rival_rows(const mesh::ConflictList& listed) {
  std::map<catalog::TableId, std::vector<Tuple>> rows;
  for (const FoundConflict& conflict : listed.conflicts) {
    for (const FoundConflict::Row& row : conflict.rivals) rows[row.table].push_back(row.values);
  }
  std::map<catalog::TableId, std::pair<std::vector<std::string>, std::size_t>>
      places;  // With the next to take.
  for (const auto& [table, own] : rows) places[table].first = mesh_->held.places_of(table, own);

  const catalog::System& system = mesh_->system();
  types::Batch batch(types::types_of(columns(ReportTable::Rivals)));
  for (std::size_t i = 0; i < listed.conflicts.size(); ++i) {
    mesh_->budget().check();
    for (std::int64_t number = 0; const FoundConflict::Row& row : listed.conflicts[i].rivals) {
      const catalog::Table& table = system.tables[row.table];
      auto& [own, next] = places[row.table];
      append_row({listed.ids[i], ++number, system.peers[table.peer].name, table.name,
                  row_json(mesh_->schema.columns(row.table), row.values), text_or_null(own[next++]),
                  std::string(name_of(row.fate))},
                 batch);
    }
  }
  return mesh_->engine().attach(types::share(std::move(batch)));
}

algebra::Relation ConflictTables::rows(ReportTable table) {
  std::vector<algebra::Relation> parts{mesh_->engine().upload(types::Batch(types::types_of(columns(table))))};
  for (const catalog::ConstraintId id : constraints_) {
    const mesh::ConflictList& listed = conflicts_of(*mesh_, id);
    parts.push_back(listed.tables->at(static_cast<std::size_t>(table)).get(mesh_->budget(), [&] {
      return table == ReportTable::Conflicts ? conflict_rows(listed) : rival_rows(listed);
    }));
  }
  return algebra::union_all(std::move(parts));
}

FoundConflict ConflictTables::find(const std::string& id) {
  for (const catalog::ConstraintId constraint : constraints_) {
    const mesh::ConflictList& listed = conflicts_of(*mesh_, constraint);
    const auto found = std::ranges::find(listed.ids, id);
    if (found != listed.ids.end())
      return listed.conflicts[static_cast<std::size_t>(found - listed.ids.begin())];
  }
  throw Error(ErrorKind::Usage, fmt::format("there is no conflict '{}'", id.substr(0, 100)),
              "its rivals may have changed; select * from credence.conflicts lists those there are");
}

}  // namespace credence::commands
