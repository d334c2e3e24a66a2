#include "commands/export/export.h"

#include <fmt/format.h>

#include "answer/core.h"
#include "base/names.h"
#include "base/unicode.h"
#include "commands/common/facts.h"
#include "commands/common/inspection.h"
#include "commands/common/rulings.h"
#include "commands/export/lists.h"
#include "io/export/staging.h"
#include "io/export/writers.h"
#include "io/sources/databases/database.h"
#include "io/sources/files.h"
#include "io/sources/workbook/workbook.h"
#include "mesh/neutral.h"

namespace credence::commands {

namespace {

namespace fs = std::filesystem;
using Format = ExportOptions::Format;

// Those held rows and all that stay in place, with every copy if the table keeps duplicates.
Rows rows_to_write(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId id,
                   const algebra::Relation& rows) {
  ground::RepairedTable table = ground::RepairedTable::unchanged(rows);
  if (mesh.system().tables[id].peer == peer) {
    table.copies = mesh.starting.copies(id);
    table = table.beside(mesh.held.in_place(id));
  }
  const std::vector<std::string> names = base::names_of(mesh.schema.columns(id));
  return types::make_rows(
      mesh.engine().fetch_result(algebra::sorted(table.as_counted().settled, names.size())), names);
}

// Each solution may have its own witness, and then the core has none. Leaving rows out violates no other
// constraint.
void warn_of_violations(mesh::Mesh& mesh, catalog::PeerId peer) {
  for (const catalog::ConstraintId id : mesh.repairs.constraints(peer)) {
    const catalog::Constraint& constraint = mesh.system().constraints[id];
    if (std::ranges::all_of(constraint.disjuncts,
                            [](const catalog::DisjunctOutline& each) { return each.tables.empty(); }))
      continue;
    std::map<catalog::TableId, algebra::Relation> cores;
    for (const catalog::TableId table : constraint.tables())
      cores[table] = answer::core_of(mesh.repairs.prepare(peer, {table}), table, answer::Part::Held);
    const std::size_t found =
        inspect(mesh, id, [&](catalog::TableId table) { return cores.at(table); }, 0).violations;
    if (found == 0) continue;
    mesh.run.warn(
        WarningCode::Export,
        fmt::format("the exported core has {} of {}, since the rows that satisfy it differ between the "
                    "solutions; --solution writes tables that satisfy every constraint",
                    base::counted(found, "violation"), constraint.label()));
  }
}

std::string unused_name(std::string name, const std::vector<Table>& tables) {
  while (base::find_name(base::names_of(tables), name)) name += "_";
  return name;
}

std::vector<Table> collect(mesh::Mesh& mesh, catalog::PeerId peer, const ExportOptions& options,
                           Exported& exported) {
  const std::set<catalog::TableId> shown = mesh.repairs.shown_tables(peer, options.neighborhood);
  const answer::Context context = mesh.repairs.prepare(peer, shown);
  mesh::NeutralSolution neutral(mesh, peer);
  std::vector<Table> tables;
  ChangeList changes;
  ReasonList reasons;
  bool has_reasons = false;
  for (const catalog::TableId id : shown) {
    const std::string name =
        options.neighborhood ? mesh.system().qualified_name(id) : mesh.system().tables[id].name;
    const algebra::Relation core = answer::core_of(context, id, answer::Part::Held);
    const algebra::Relation possible = answer::possible_rows(context, id, answer::Part::Held);
    const algebra::Relation rows =
        options.solution ? mesh.engine().keep(context.tables->at(id).held().rows_where(
                               mesh.engine(), [&](repair::Literal row) { return neutral.holds(row); }))
                         : core;
    const algebra::Relation given = mesh.repairs.held(peer, id);
    tables.push_back({name, rows_to_write(mesh, peer, id, rows)});
    exported.tables.emplace_back(name, tables.back().rows.size());

    const std::size_t before = changes.size();
    changes.add(name, "inserted", "certain", read_rows(mesh, id, algebra::without(core, given)));
    changes.add(name, "inserted", "disputed",
                read_rows(mesh, id, algebra::without(algebra::without(rows, core), given)));
    exported.inserted += changes.size() - before;
    const algebra::Relation gone = algebra::without(given, rows);
    changes.add(name, "deleted", "certain", read_rows(mesh, id, algebra::without(given, possible)));
    changes.add(name, "deleted", "disputed",
                read_rows(mesh, id, algebra::without(gone, algebra::without(given, possible))));
    if (const algebra::Relation dropped = mesh.starting.decisions(peer).ruled(id).dropped_rows) {
      changes.add(name, "dropped", "certain", read_rows(mesh, id, dropped));
      exported.dropped += mesh.starting.decisions(peer).ruled(id).dropped.size();
    }
    if (mesh.system().tables[id].peer != peer || !mesh.system().is_judged(id)) continue;
    has_reasons = true;
    const start::History history(mesh.starting.judged(id));
    std::vector<Ruling> rulings;
    for (const start::Row row : history.ruled()) {
      if (history.fate(row) == start::History::Fate::Stays) continue;
      mesh.budget().check();
      const bool is_mended = history.fate(row) == start::History::Fate::Mended;
      ++(is_mended ? exported.mended : exported.overruled);
      changes.add(name, is_mended ? "mended" : "overruled", "certain", mesh.schema.columns(id),
                  history.variants().stored_row(row));
      std::ranges::move(rulings_on(mesh, id, history, row), std::back_inserter(rulings));
    }
    find_places(mesh, rulings);
    for (const Ruling& each : rulings) reasons.add(name, each);
  }
  exported.deleted =
      changes.size() - exported.inserted - exported.overruled - exported.mended - exported.dropped;
  if (!options.solution) warn_of_violations(mesh, peer);
  if (has_reasons) tables.push_back({unused_name("_reasons", tables), reasons.take()});
  tables.push_back({unused_name("_changes", tables), changes.take()});
  return tables;
}

// Only an earlier export is replaced, and never if it has become a source.
void check_target(mesh::Mesh& mesh, const fs::path& file, bool was_exported) {
  if (mesh.run.sources().reads(file))
    throw Error(ErrorKind::Invalid, fmt::format("{} is a source of this system", file.string()),
                "export to another place; a source is never written");
  if (fs::exists(file) && (!was_exported || !fs::is_regular_file(file))) {
    throw Error(ErrorKind::Invalid,
                fmt::format("{} exists, and is not part of an earlier export", file.string()),
                "remove it, or export to another place");
  }
}

void write_database(mesh::Mesh& mesh, const fs::path& target, const std::vector<Table>& tables) {
  const bool was_exported =
      fs::is_regular_file(target) && io::kind_of_file(target.string()) == io::FileKind::Sqlite &&
      base::find_name(io::open_sqlite(target, mesh.budget())->tables(), tables.back().name);
  check_target(mesh, target, was_exported);
  io::Staging staging(target);
  io::write_sqlite(staging.path(), tables, mesh.budget());
  io::retire_sqlite(target);
  staging.commit();
}

void write_sheets(mesh::Mesh& mesh, const fs::path& target, const std::vector<Table>& tables) {
  const bool was_exported =
      io::kind_of_file(target.string()) == io::FileKind::Workbook &&
      base::find_name(base::names_of(io::Workbook(target.string(), mesh.budget()).sheets()),
                      tables.back().name);
  check_target(mesh, target, was_exported);
  io::Staging staging(target);
  io::write_workbook(staging.path(), tables, mesh.budget(),
                     [&](const std::string& remark) { mesh.run.warn(WarningCode::Export, remark); });
  staging.commit();
}

void write_folder(mesh::Mesh& mesh, const fs::path& target, const std::vector<Table>& tables, Format format,
                  CsvStyle style) {
  const auto file_name = [&](const Table& table) {
    return io::file_stem(table.name) + (format == Format::Csv ? ".csv" : ".parquet");
  };
  if (!fs::is_directory(target)) check_target(mesh, target, false);
  for (const Table& table : tables)
    check_target(mesh, target / file_name(table), fs::exists(target / file_name(tables.back())));
  io::Staging staging(target);
  fs::create_directory(staging.path());
  for (const Table& table : tables) {
    const fs::path file = staging.path() / file_name(table);
    format == Format::Csv ? io::write_csv(file, table.rows, style, mesh.budget())
                          : io::write_parquet(file, table.rows, mesh.budget());
  }
  staging.commit();
}

}  // namespace

Exported export_tables(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& path,
                       const ExportOptions& options) {
  if (path.empty()) throw Error(ErrorKind::Usage, "the path to export to is empty");
  const std::string ending = base::fold_case(fs::path(path).extension().string());
  static const std::map<std::string, Format> formats{{".sqlite", Format::Sqlite},
                                                     {".sqlite3", Format::Sqlite},
                                                     {".db", Format::Sqlite},
                                                     {".xlsx", Format::Xlsx}};
  const Format format = options.format.value_or(formats.contains(ending) ? formats.at(ending) : Format::Csv);
  Exported exported;
  const std::vector<Table> tables = collect(mesh, peer, options, exported);
  try {
    fs::path target = fs::weakly_canonical(fs::absolute(path));
    if (!target.has_filename()) target = target.parent_path();
    if (format == Format::Sqlite) {
      write_database(mesh, target, tables);
    } else if (format == Format::Xlsx) {
      write_sheets(mesh, target, tables);
    } else {
      write_folder(mesh, target, tables, format, {.spreadsheet = options.spreadsheet});
    }
  } catch (const fs::filesystem_error& error) {
    throw Error(ErrorKind::Invalid, fmt::format("cannot write {}: {}", path, error.code().message()));
  }
  return exported;
}

}  // namespace credence::commands
