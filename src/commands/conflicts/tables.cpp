#include "commands/conflicts/tables.h"

#include <fmt/format.h>

#include "commands/conflicts/cells.h"
#include "commands/conflicts/missing.h"
#include "commands/conflicts/naming.h"
#include "commands/conflicts/sourced_rows.h"

namespace credence::commands {
namespace {

Value filled_or_null(const std::string& text) { return text.empty() ? Value() : Value(text); }

}  // namespace

ConflictTables::ConflictTables(mesh::Mesh& mesh, catalog::PeerId peer,
                               const std::function<bool(catalog::TableId)>& sees)
    : mesh_(&mesh), peer_(peer) {
  constraints_ = mesh.repairs.constraints(peer);
  std::erase_if(constraints_, [&](catalog::ConstraintId id) {
    return !is_listed(mesh.system().constraints[id], peer, sees);
  });
  mesh.repairs.prepare(peer, {});
}

const std::vector<Column>& ConflictTables::columns(ReportTable table) {
  constexpr Type kNumber{TypeKind::Integer};
  constexpr Type kShare{TypeKind::Double};
  static const std::array<std::vector<Column>, kReportTableNames.size()> all{
      {{{"id"},
        {"peer"},
        {"table_name"},
        {"constraint_name"},
        {"key"},
        {"size", kNumber},
        {"columns"},
        {"state"},
        {"open_columns"}},
       {{"conflict"},
        {"rival", kNumber},
        {"peer"},
        {"table_name"},
        {"row"},
        {"source"},
        {"fate"},
        {"votes", kNumber}},
       {{"conflict"},
        {"table_name"},
        {"key"},
        {"column_name"},
        {"value"},
        {"votes", kNumber},
        {"share", kShare},
        {"sources"},
        {"fate"}},
       {{"table_name"},
        {"column_name"},
        {"source"},
        {"claims", kNumber},
        {"agreed", kNumber},
        {"overruled", kNumber},
        {"disputed", kNumber},
        {"known_right", kNumber},
        {"known_wrong", kNumber},
        {"weight", kShare}},
       {{"table_name"}, {"key"}, {"source"}, {"found_in"}}}};
  return all.at(static_cast<std::size_t>(table));
}

const mesh::ConflictList& conflicts_of(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                       ConflictScope scope) {
  if (!mesh.system().constraints[constraint].decides ||
      mesh.repairs.conflicts_of(constraint, ConflictScope::All).peek() != nullptr)
    scope = ConflictScope::All;
  return mesh.repairs.conflicts_of(constraint, scope).get(mesh.budget(), [&] {
    return list_named_conflicts(mesh, constraint, scope);
  });
}

void ConflictTables::add_conflicts(const mesh::ConflictList& listed, types::Batch& batch) {
  const std::vector<Dispute>& outlines = listed.outlines->get(mesh_->budget(), [&] {
    std::vector<Dispute> all;
    for (const FoundConflict& conflict : listed.conflicts) {
      mesh_->budget().check();
      all.push_back(outline_of(*mesh_, conflict));
    }
    return all;
  });
  const auto joined = [](const std::vector<std::string>& names) {
    return filled_or_null(fmt::format("{}", fmt::join(names, ", ")));
  };
  for (std::size_t i = 0; i < outlines.size(); ++i) {
    const FoundConflict& conflict = listed.conflicts[i];
    const Dispute& each = outlines[i];
    types::append_row(
        {listed.ids[i], each.peer, each.table, each.constraint, text_or_null(each.key),
         std::int64_t{std::ssize(conflict.rivals)}, joined(each.columns),
         std::string(name_of(conflict.state)), joined(open_columns_of(*mesh_, conflict, each.columns))},
        batch);
  }
}

void ConflictTables::add_rivals(const mesh::ConflictList& listed, types::Batch& batch) {
  std::map<catalog::TableId, std::vector<Tuple>> rows;
  for (const FoundConflict& conflict : listed.conflicts) {
    for (const FoundConflict::Row& row : conflict.rivals) rows[row.table].push_back(row.values);
  }
  struct Found {
    std::vector<std::string> places;
    std::vector<std::size_t> votes;
    std::size_t next = 0;
  };
  std::map<catalog::TableId, Found> found;
  for (const auto& [table, own] : rows)
    found[table] = {mesh_->held.places_of(table, own), votes_of(*mesh_, peer_, table, own)};

  const catalog::System& system = mesh_->system();
  for (std::size_t i = 0; i < listed.conflicts.size(); ++i) {
    mesh_->budget().check();
    for (std::int64_t number = 0; const FoundConflict::Row& row : listed.conflicts[i].rivals) {
      const catalog::Table& table = system.tables[row.table];
      auto& [places, votes, next] = found[row.table];
      types::append_row({listed.ids[i], ++number, system.peers[table.peer].name, table.name,
                         row_json(mesh_->schema.columns(row.table), row.values), filled_or_null(places[next]),
                         std::string(name_of(row.fate)), static_cast<std::int64_t>(votes[next])},
                        batch);
      ++next;
    }
  }
}

// Each column is scored under one constraint: the first with `reliable`, or else the first that decides, or
// else the first.
void ConflictTables::add_sources(types::Batch& batch) {
  std::vector<catalog::ConstraintId> keys = constraints_;
  std::erase_if(keys, [&](catalog::ConstraintId id) { return !has_blocks(*mesh_, id); });
  std::ranges::stable_sort(keys, {}, [&](catalog::ConstraintId id) {
    return std::pair(mesh_->schema.rule(id).reliable() == nullptr, !mesh_->system().constraints[id].decides);
  });
  std::map<catalog::TableId, std::set<std::size_t>> scored;
  for (const catalog::ConstraintId id : keys) {
    std::set<std::size_t>& taken = scored[mesh_->system().constraints[id].antecedent.front()];
    std::set<std::size_t> own = mesh_->schema.rule(id).claimed();
    std::erase_if(own, [&](std::size_t column) { return !taken.insert(column).second; });
    if (!own.empty()) add_scorecards(*mesh_, id, own, batch);
  }
}

algebra::Relation ConflictTables::rows_of(catalog::ConstraintId constraint, ReportTable table,
                                          ConflictScope scope) {
  const mesh::ConflictList& listed = conflicts_of(*mesh_, constraint, scope);
  const bool withholds = mesh_->run.own().shared_only && mesh_->system().restricts();
  return listed.tables->at(static_cast<std::size_t>(table)).at(withholds ? 1 : 0).get(mesh_->budget(), [&] {
    types::Batch batch(types::types_of(columns(table)));
    if (table == ReportTable::Conflicts) add_conflicts(listed, batch);
    if (table == ReportTable::Rivals) add_rivals(listed, batch);
    if (table == ReportTable::Cells && has_blocks(*mesh_, constraint)) add_cells(*mesh_, constraint, batch);
    return mesh_->engine().attach(types::share(std::move(batch)));
  });
}

algebra::Relation ConflictTables::rows(ReportTable table, ConflictScope scope) {
  types::Batch batch(types::types_of(columns(table)));
  std::vector<algebra::Relation> parts;
  if (table == ReportTable::Sources) add_sources(batch);
  for (const catalog::ConstraintId id : constraints_) {
    if (table < ReportTable::Sources) parts.push_back(rows_of(id, table, scope));
    if (table == ReportTable::Missing && compares_sources(*mesh_, id)) add_missing(*mesh_, id, batch);
  }
  parts.push_back(mesh_->engine().attach(types::share(std::move(batch))));
  return algebra::union_all(std::move(parts));
}

const FoundConflict* ConflictTables::look_up(const std::string& id) const {
  for (const ConflictScope scope : {ConflictScope::Open, ConflictScope::All}) {
    for (const catalog::ConstraintId constraint : constraints_) {
      const mesh::ConflictList& listed = conflicts_of(*mesh_, constraint, scope);
      const auto found = std::ranges::find(listed.ids, id);
      if (found != listed.ids.end())
        return &listed.conflicts[static_cast<std::size_t>(found - listed.ids.begin())];
    }
  }
  return nullptr;
}

FoundConflict ConflictTables::find(const std::string& id) const {
  if (const FoundConflict* found = look_up(id)) return *found;
  throw Error(ErrorKind::Usage, fmt::format("there is no conflict '{}'", id.substr(0, 100)),
              "its rivals may have changed; select * from credence.conflicts lists those there are");
}

}  // namespace credence::commands
