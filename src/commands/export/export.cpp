#include "commands/export/export.h"

#include <fmt/format.h>

#include "answer/core.h"
#include "base/names.h"
#include "base/unicode.h"
#include "commands/common/solution_view.h"
#include "io/export/staging.h"
#include "io/export/writers.h"
#include "io/sources/databases/database.h"
#include "io/sources/files.h"

namespace credence::commands {

namespace {

namespace fs = std::filesystem;
using Format = ExportOptions::Format;

// A row for each row that was inserted or deleted.
class ChangeList {
 public:
  void add(const std::string& table, const char* change, const char* certainty, const Rows& rows) {
    for (std::size_t row = 0; row < rows.size(); ++row, ++batch_.size) {
      std::vector<std::string> members;
      for (const Column& column : rows.columns())
        members.push_back(to_json(column.name) + ": " + to_json(rows.at(row, members.size())));
      batch_.columns[0].push_text(table);
      batch_.columns[1].push_text(change);
      batch_.columns[2].push_text(certainty);
      batch_.columns[3].push_text(fmt::format("{{{}}}", fmt::join(members, ", ")));
    }
  }

  [[nodiscard]] std::size_t size() const { return batch_.size; }
  Rows take() {
    return types::make_rows(std::move(batch_),
                            std::vector<std::string>{"table", "change", "certainty", "row"});
  }

 private:
  types::Batch batch_{std::vector(4, Type{TypeKind::Text})};
};

std::vector<Table> collect(mesh::Mesh& mesh, catalog::PeerId peer, const ExportOptions& options,
                           Exported& exported) {
  const std::set<catalog::TableId> shown = mesh.shown_tables(peer, options.neighborhood);
  const answer::Context context = mesh.prepare(peer, shown);
  SolutionView view(mesh, peer);
  std::vector<Table> tables;
  ChangeList changes;
  for (const catalog::TableId id : shown) {
    const std::string name =
        options.neighborhood ? mesh.system().qualified_name(id) : mesh.system().tables[id].name;
    const algebra::Relation core = answer::core_of(context, id);
    const algebra::Relation possible = answer::possible_rows(context, id);
    const algebra::Relation rows = options.solution ? view.rows(id) : core;
    const algebra::Relation given = mesh.given(peer, id);
    tables.push_back({name, mesh.read(id, rows)});
    exported.tables.emplace_back(name, tables.back().rows.size());

    const std::size_t before = changes.size();
    changes.add(name, "inserted", "certain", mesh.read(id, algebra::without(core, given)));
    changes.add(name, "inserted", "disputed",
                mesh.read(id, algebra::without(algebra::without(rows, core), given)));
    exported.inserted += changes.size() - before;
    const algebra::Relation gone = algebra::without(given, rows);
    changes.add(name, "deleted", "certain", mesh.read(id, algebra::without(given, possible)));
    changes.add(name, "deleted", "disputed",
                mesh.read(id, algebra::without(gone, algebra::without(given, possible))));
  }
  exported.deleted = changes.size() - exported.inserted;
  std::string name = "_changes";
  while (base::find_name(base::names_of(tables), name)) name += "_";
  tables.push_back({name, changes.take()});
  return tables;
}

// Only an earlier export is replaced, and never if it has become a source.
void check_target(mesh::Mesh& mesh, const fs::path& file, bool was_exported) {
  if (mesh.sources().reads(file))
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
      fs::is_regular_file(target) && io::kind_of_file(target) == io::FileKind::Sqlite &&
      base::find_name(io::open_sqlite(target, mesh.budget())->tables(), tables.back().name);
  check_target(mesh, target, was_exported);
  io::Staging staging(target);
  io::write_sqlite(staging.path(), tables, mesh.budget());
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
  const Format format = options.format.value_or(
      ending == ".sqlite" || ending == ".sqlite3" || ending == ".db" ? Format::Sqlite : Format::Csv);
  Exported exported;
  const std::vector<Table> tables = collect(mesh, peer, options, exported);
  try {
    fs::path target = fs::weakly_canonical(fs::absolute(path));
    if (!target.has_filename()) target = target.parent_path();
    format == Format::Sqlite
        ? write_database(mesh, target, tables)
        : write_folder(mesh, target, tables, format, {.spreadsheet = options.spreadsheet});
  } catch (const fs::filesystem_error& error) {
    throw Error(ErrorKind::Invalid, fmt::format("cannot write {}: {}", path, error.code().message()));
  }
  return exported;
}

}  // namespace credence::commands
