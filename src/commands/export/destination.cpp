#include "commands/export/destination.h"

#include <fmt/format.h>

#include "base/names.h"
#include "base/unicode.h"
#include "commands/export/source_tables.h"
#include "io/export/databases.h"
#include "io/export/staging.h"
#include "io/export/writers.h"
#include "io/sources/databases/address.h"
#include "io/sources/files.h"
#include "io/sources/workbook/workbook.h"

namespace credence::commands {
namespace {

namespace fs = std::filesystem;
using Format = ExportOptions::Format;

// The first of each format is the one that the files of a folder get.
constexpr auto kEndings = std::to_array<std::pair<std::string_view, Format>>({{".csv", Format::Csv},
                                                                              {".parquet", Format::Parquet},
                                                                              {".jsonl", Format::JsonLines},
                                                                              {".ndjson", Format::JsonLines},
                                                                              {".xlsx", Format::Xlsx},
                                                                              {".sqlite", Format::Sqlite},
                                                                              {".sqlite3", Format::Sqlite},
                                                                              {".db", Format::Sqlite}});

bool is_kind_of_file(const fs::path& file, io::FileKind kind) {
  std::error_code ignored;
  return fs::is_regular_file(file, ignored) && io::kind_of_file(file.string()) == kind;
}

std::optional<Format> format_of(const std::string& path) {
  const std::string ending = base::fold_case(fs::path(path).extension().string());
  const auto* found = std::ranges::find(kEndings, ending, &decltype(kEndings)::value_type::first);
  if (found != kEndings.end()) return found->second;
  return is_kind_of_file(path, io::FileKind::Sqlite) ? std::optional(Format::Sqlite) : std::nullopt;
}

bool holds_several_tables(Format format) { return format == Format::Sqlite || format == Format::Xlsx; }

void check_column_names(const Table& table) {
  std::set<std::string> taken;
  for (const Column& column : table.rows.columns()) {
    if (taken.insert(base::fold_case(column.name)).second) continue;
    throw Error(ErrorKind::Invalid, fmt::format("two columns would be called '{}'", column.name),
                "give one of them another name, with AS");
  }
}

}  // namespace

bool Destination::read_address(const std::string& address) {
  if (address.empty()) throw Error(ErrorKind::Usage, "the path to write to is empty");
  const std::optional<std::string> conninfo = io::postgres_address(address);
  address_ = conninfo.value_or(address);
  if (conninfo || io::is_mysql_address(address)) {
    kind_ = conninfo ? Kind::Postgres : Kind::Mysql;
    return true;
  }
  io::refuse_address(address);
  return false;
}

void Destination::check_into() const {
  if (options_.into.empty() || kind_ < Kind::File || holds_several_tables(format_)) return;
  throw Error(ErrorKind::Usage, fmt::format("--into names a table of a database, and {} is none", address_),
              "leave it out");
}

Destination::Destination(const std::string& address, const PublishOptions& options) : options_(options) {
  const bool is_server = read_address(address);
  if (!is_server) {
    const std::optional<Format> format = format_of(address);
    if (!format)
      throw Error(ErrorKind::Usage, fmt::format("the ending of {} does not tell what to write", address),
                  "use .csv, .parquet, .jsonl, .xlsx or .sqlite, or the address of a database");
    format_ = *format;
  }
  if (options.into.empty() && (is_server || format_ == Format::Sqlite))
    throw Error(ErrorKind::Usage, "a database needs a name for the table", "add --into NAME");
  check_into();
}

Destination::Destination(const std::string& address, const ExportOptions& options, std::size_t tables)
    : options_{options.into, options.replace, options.spreadsheet} {
  if (!read_address(address)) {
    const std::optional<Format> by_name = format_of(address);
    format_ = options.format.value_or(by_name.value_or(Format::Csv));
    std::error_code ignored;
    const bool is_one_file = tables == 1 && by_name && !options.format && !fs::is_directory(address, ignored);
    if (!is_one_file && !holds_several_tables(format_)) kind_ = Kind::Folder;
  } else if (options.format) {
    throw Error(ErrorKind::Usage, "--as names a kind of file, and this is a database", "leave it out");
  }
  check_into();
  if (!options.into.empty() && tables != 1)
    throw Error(ErrorKind::Usage,
                fmt::format("--into names one table, and the export has {}", base::counted(tables, "table")),
                "choose one with --table, or leave --into out");
  takes_lists_ = options.tables.empty() && options.into.empty() &&
                 (kind_ != Kind::File || holds_several_tables(format_));
}

// A file that the user has named for one result is replaced as by the shell. A whole export chooses its own
// names, so it replaces only an earlier export.
void Destination::check_file(mesh::Mesh& mesh, const fs::path& file, bool was_exported) const {
  if (mesh.run.sources().reads(file))
    throw Error(ErrorKind::Invalid, fmt::format("{} is a source of this system", file.string()),
                "write to another place; a source is never written");
  if (!fs::exists(file)) return;
  if (takes_lists_ && !was_exported && !options_.replace) {
    throw Error(ErrorKind::Invalid,
                fmt::format("{} exists, and is not part of an earlier export", file.string()),
                "export to another place, or add --replace");
  }
  if (!fs::is_regular_file(file))
    throw Error(ErrorKind::Invalid, fmt::format("{} exists, and is no plain file", file.string()),
                "write to another place");
}

std::string Destination::write_to_server(mesh::Mesh& mesh, const std::vector<Table>& tables) const {
  const bool is_postgres = kind_ == Kind::Postgres;
  SourceTables sources(mesh, is_postgres ? catalog::Source::Kind::Postgres : catalog::Source::Kind::Mysql);
  const auto check = [&](const io::Stores& stores, const std::string& label) {
    sources.refuse_if_among(stores, label, options_.replace);
  };
  return (is_postgres ? io::write_postgres : io::write_mysql)(
      address_, tables, {options_.replace, !options_.into.empty(), check}, mesh.budget());
}

void Destination::write_rows(mesh::Mesh& mesh, const fs::path& file, const Rows& rows) const {
  if (format_ == Format::Csv)
    io::write_csv(file, rows, {.spreadsheet = options_.spreadsheet}, takes_lists_, mesh.budget());
  if (format_ == Format::JsonLines) io::write_json_lines(file, rows, mesh.budget());
  if (format_ == Format::Parquet) io::write_parquet(file, rows, mesh.budget());
}

void Destination::write_file(mesh::Mesh& mesh, const fs::path& file, const std::vector<Table>& tables) const {
  if (format_ == Format::Sqlite) {
    check_file(mesh, file, is_kind_of_file(file, io::FileKind::Sqlite));
    io::write_sqlite(file, tables, {.any_table = options_.replace}, takes_lists_, mesh.budget());
    return;
  }
  check_file(mesh, file,
             takes_lists_ && is_kind_of_file(file, io::FileKind::Workbook) &&
                 base::find_name(base::names_of(io::Workbook(file.string(), mesh.budget()).sheets()),
                                 tables.back().name));
  io::Staging staging(file);
  if (format_ == Format::Xlsx) {
    io::write_workbook(staging.path(), tables, mesh.budget(),
                       [&](const std::string& remark) { mesh.run.warn(WarningCode::Export, remark); });
  } else {
    write_rows(mesh, staging.path(), tables.front().rows);
  }
  staging.commit();
}

void Destination::write_folder(mesh::Mesh& mesh, const fs::path& folder,
                               const std::vector<Table>& tables) const {
  const auto file_name = [&](const Table& table) {
    return io::file_stem(table.name)
        .append(std::ranges::find(kEndings, format_, &decltype(kEndings)::value_type::second)->first);
  };
  if (!fs::is_directory(folder)) {
    check_file(mesh, folder, false);
    if (fs::exists(folder))
      throw Error(ErrorKind::Invalid,
                  fmt::format("{} is a file, and this export needs a folder", folder.string()),
                  "export to another place");
  }
  for (const Table& table : tables)
    check_file(mesh, folder / file_name(table), fs::exists(folder / file_name(tables.back())));
  io::Staging staging(folder);
  fs::create_directory(staging.path());
  for (const Table& table : tables) write_rows(mesh, staging.path() / file_name(table), table.rows);
  staging.commit();
}

std::string Destination::write(mesh::Mesh& mesh, std::vector<Table> tables) const {
  if (!options_.into.empty()) tables.front().name = options_.into;
  std::ranges::for_each(tables, check_column_names);
  const std::string table = options_.into.empty() ? "" : fmt::format("table {} of ", options_.into);
  if (kind_ < Kind::File) return table + write_to_server(mesh, tables);
  try {
    fs::path target = fs::weakly_canonical(fs::absolute(address_));
    if (!target.has_filename()) target = target.parent_path();
    kind_ == Kind::File ? write_file(mesh, target, tables) : write_folder(mesh, target, tables);
  } catch (const fs::filesystem_error& error) {
    throw Error(ErrorKind::Invalid, fmt::format("cannot write {}: {}", address_, error.code().message()));
  }
  return table + address_;
}

}  // namespace credence::commands
