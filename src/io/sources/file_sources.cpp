// Reads the files of one table, one after the other, and holds them to one version.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/names.h"
#include "io/cache/remembering_reader.h"
#include "io/sources/files.h"
#include "io/sources/parquet_files.h"
#include "io/sources/sources.h"
#include "io/sources/supplied_columns.h"

namespace credence::io {
namespace {

std::string address_of(const catalog::Table& table) {
  return table.source ? catalog::expand(table.source->address) : "";
}

// A log knows the columns that no file has yet.
void check_against_schema(std::span<const Column> columns, std::span<const InferredColumn> schema,
                          const std::string& table) {
  const std::vector<std::string> names =
      base::names_of(catalog::with_place_columns({schema.begin(), schema.end()}));
  for (const Column& column : columns) {
    if (!base::find_name(names, column.name.substr(0, column.name.find('.'))))
      position_of(column.name, names, table);
  }
}

bool is_in_schema(const Listing& listed, const std::string& column) {
  return listed.schema && base::find_name(base::names_of(*listed.schema), column);
}

// Asked for the column alone, a file that lacks it tells what it has in its place.
void fail_for_lack(Reader& file, const std::string& column, std::span<const Column> columns) {
  file.read([](engine::RowSource& /*rows*/) { return std::size_t{0}; },
            {*std::ranges::find(columns, column, &Column::name)}, false);
}

std::string lack_warning(const catalog::Table& table, const std::string& column,
                         std::span<const std::string> lacking, std::size_t files) {
  return fmt::format("column {} of table {} is null in {} of {} files, which {} it, such as {}", column,
                     table.name, lacking.size(), files, lacking.size() == 1 ? "lacks" : "lack",
                     lacking.front());
}

}  // namespace

std::string Sources::as_written(catalog::TableId table, const std::string& path) const {
  std::string address = address_of(system_->tables[table]);
  if (path.empty()) return address;
  return address.starts_with('/') || !path.starts_with(system_->folder) ? path
                                                                        : path.substr(system_->folder.size());
}

std::string Sources::note_version(catalog::TableId table) {
  const auto look = [folder = system_->folder, address = address_of(system_->tables[table])](bool exact) {
    return version_of_files(files_to_watch(folder, address), exact);
  };
  std::string version = look(options_.long_lived || is_large(table));
  cache_->source_of(table).version.note(version,
                                        [look](const base::Budget& /*budget*/) { return look(false); });
  return version;
}

const Listing& Sources::listing(catalog::TableId table) {
  const std::string address = address_of(system_->tables[table]);
  const std::vector<std::string> watched = files_to_watch(system_->folder, address);
  const std::string state = fmt::format("{}{}", fmt::join(watched, "\n"), version_of_files(watched));
  auto& [known_state, known] = listings_[table];
  if (known_state != state) {
    known = list_files(system_->folder, address, *context_.budget);
    known_state = state;
  }
  return known;
}

std::shared_ptr<ParquetFiles> Sources::parquet_files(catalog::TableId table,
                                                     std::span<const base::FileName> files,
                                                     const std::string& version) {
  auto& [known_version, known] = parquet_[table];
  if (std::exchange(known_version, version) == version && known) return known;
  std::vector<std::string> paths(files.size());
  std::ranges::transform(files, paths.begin(), &base::FileName::path);
  return known = std::make_shared<ParquetFiles>(paths, *context_.budget);
}

// A file is read in several passes, which must see one version of it.
void Sources::read_files(catalog::TableId table, const catalog::Source& source, const Read& use,
                         const Reading& reading) {
  const std::string version = note_version(table);
  const Listing listed = listing(table);
  if (listed.schema && reading.on_schema) {
    reading.on_schema(*listed.schema);
    return;
  }
  if (listed.schema)
    check_against_schema(reading.columns, *listed.schema, address_of(system_->tables[table]));
  std::vector<base::FileName> files;
  files.reserve(listed.files.size());
  for (const ListedFile& file : listed.files) files.push_back(readable(table, file.path));
  ReadContext context = context_for(table);
  context.parquet = parquet_files(table, files, version);

  const auto read_file = [&, shelf = reading.shelf](std::size_t number) {
    const base::FileName& file = files[number];
    const std::string path = file.path == file.shown ? file.path : "";
    const auto open = [&](const ReadContext& own) {
      return with_supplied_columns(file_reader(file, source.csv, own),
                                   {listed.files[number].partitions, listed.infers_partitions,
                                    as_written(table, path), source.csv.header},
                                   own);
    };
    if (shelf != nullptr && !path.empty()) {
      RememberingReader reader(*shelf, path, open, context);
      use(reader, path);
    } else {
      use(*open(context), path);
    }
  };
  std::map<std::string, std::vector<std::string>> lacking;  // The files that lack each column.
  try {
    for (std::size_t number = 0; number < files.size(); ++number) {
      if (files.size() > 1 || listed.schema)
        context.on_lacking = [&, number](const std::string& column) {
          lacking[column].push_back(files[number].shown);
        };
      read_file(number);
    }
  } catch (const Error& error) {
    if (error.location()) note_version(table);  // The file may look faulty only because it changed.
    throw;
  }
  note_version(table);

  warn_of_merged_partitions(listed, reading.columns, context.warn);
  for (const auto& [column, paths] : lacking) {
    if (paths.size() == files.size() && !is_in_schema(listed, column))
      fail_for_lack(*file_reader(files.front(), source.csv, context), column, reading.columns);
    if (!listed.schema) context.warn(lack_warning(system_->tables[table], column, paths, files.size()));
  }
}

base::FileName Sources::readable(catalog::TableId table, const std::string& path) {
  if (!is_stream(path)) return path;
  CachedSource& shared = cache_->source_of(table);
  std::unique_lock lock(shared.mutex);
  const Spool& spool = shared.spools.try_emplace(path, path).first->second;
  lock.unlock();
  return {path, spool.fill(*context_.budget)};
}

}  // namespace credence::io
