// One query's way to the stored rows of a system. It reads a source if no query has done so before.

#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "io/sources/listing.h"
#include "io/sources/places.h"
#include "io/sources/source_cache.h"
#include "lang/system/source_options.h"

namespace credence::io {

class Sources {
 public:
  struct Options {
    // Note the version of each source, so that a change can be noticed.
    bool long_lived = false;
    bool leaves_tables_in_place = true;  // If they are in the engine's own database.
    bool scans = false;                  // Whether large sources may stay in files.
    bool scans_in_place = false;         // Whether those may be the sources' own, and not copies.
    bool has_memory_limit = false;
    std::string cache;                 // The folder for what is found about files. Empty if there is none.
    lang::SpellOptions spell_options;  // For the advice in messages. Empty where the user has a system file.
  };

  Sources(const catalog::System& system, const SourceCache& cache, OpenDatabases& databases,
          engine::Engine& engine, ReadContext context, Options options)
      : system_(&system),
        cache_(&cache),
        databases_(&databases),
        engine_(&engine),
        context_(std::move(context)),
        options_(std::move(options)) {}

  [[nodiscard]] const SourceCache& cache() const { return *cache_; }
  // Of a table that declares no columns.
  const std::vector<InferredColumn>& inferred(catalog::TableId table);
  // Equal rows are not merged here: few consumers need that, and it costs as much as loading.
  algebra::Relation rows(catalog::TableId table, const std::vector<Column>& columns);
  // The same, inside the engine however large the source is.
  algebra::Relation loaded_rows(catalog::TableId table, const std::vector<Column>& columns) {
    return loaded(table, columns).rows;
  }

  // scans.cpp
  [[nodiscard]] bool can_scan() const { return options_.scans && engine_->scanner() != nullptr; }
  // The size of the table's files. It is 0 for any other kind of source.
  std::uint64_t bytes_in_files(catalog::TableId table);
  // Whether its rows are better left in files than loaded. This reads none of them.
  bool is_large(catalog::TableId table);
  // A source that the engine cannot scan where it is gets copied to Parquet, a few rows at a time.
  std::shared_ptr<const Scan> scan(catalog::TableId table, const std::vector<Column>& columns);
  // Throws if some value of a table that is scanned cannot be read.
  void check_values(catalog::TableId table, const std::vector<Column>& columns);

  // places.cpp
  Places places(catalog::TableId table, const std::vector<Column>& columns);

  // sources.cpp
  // Empty if the peer has no file of them.
  const std::vector<Decision>& decisions(catalog::PeerId peer);

  // Whether writing this file would change a source or the system file.
  [[nodiscard]] bool has_rows_in(const std::filesystem::path& file) const;
  // The same, or a peer's decisions.
  [[nodiscard]] bool reads(const std::filesystem::path& file) const;

 private:
  using Read =
      std::function<void(Reader&, const std::string& file)>;  // The file is empty for a table or a pipe.
  struct Reading {
    bool loads = false;
    const Shelf* shelf = nullptr;     // It is asked before a file is.
    std::span<const Column> columns;  // Those that are read, if any are.
    // If it is set and a log tells the columns, it gets those, and no file is read.
    std::function<void(const std::vector<InferredColumn>&)> on_schema;
  };

  [[nodiscard]] CachedSource::Table& cached(catalog::TableId table) const {
    return cache_->source_of(table).tables.at(table);
  }
  [[nodiscard]] ReadContext context_for(catalog::TableId table) const;
  // Calls `use` on the reader of each file, or of the table.
  void read(catalog::TableId table, const Read& use, const Reading& reading);
  base::FileName readable(catalog::TableId table, const std::string& path);
  void read_files(catalog::TableId table, const catalog::Source& source, const Read& use,
                  const Reading& reading);
  // Notes the version of the table's files, and throws if another was noted before.
  std::string note_version(catalog::TableId table);
  const Listing& listing(catalog::TableId table);
  std::shared_ptr<ParquetFiles> parquet_files(catalog::TableId table, std::span<const base::FileName> files,
                                              const std::string& version);
  // The path as the system file would write it. For an empty one, that of the table's pipe.
  [[nodiscard]] std::string as_written(catalog::TableId table, const std::string& path) const;
  [[nodiscard]] std::string advice(const std::string& message) const;
  void read_database(catalog::TableId table, const catalog::Source& source, const Read& use, bool loads);
  [[nodiscard]] std::vector<std::string> joined_with(catalog::TableId table) const;
  void warn_of_two_snapshots(catalog::TableId table, const std::string& name, Database& database);
  algebra::Relation link(catalog::TableId table, const std::vector<Column>& columns);
  CachedSource::Numbered load(catalog::TableId table, const std::vector<Column>& wanted, bool numbered);
  CachedSource::Numbered numbered(catalog::TableId table, const std::vector<Column>& columns);
  [[nodiscard]] bool is_scanned(catalog::TableId table) {
    return cached(table).loaded.peek() == nullptr && is_large(table);
  }
  // Empty unless the table comes from files that can be listed.
  std::vector<std::string> files_of(catalog::TableId table);
  bool has_many_bytes(catalog::TableId table);
  // Reads all rows without keeping any.
  void find_fault(catalog::TableId table, const std::vector<Column>& columns);
  // Null if nothing that is found about the table is to outlast its version.
  std::shared_ptr<const Shelf> shelf_for(catalog::TableId table);
  const CachedSource::Loaded& loaded(catalog::TableId table, const std::vector<Column>& columns);

  const catalog::System* system_;
  const SourceCache* cache_;
  OpenDatabases* databases_;
  engine::Engine* engine_;
  ReadContext context_;
  Options options_;
  // Each with the version of the files.
  std::map<catalog::TableId, std::pair<std::string, std::shared_ptr<ParquetFiles>>> parquet_;
  std::map<catalog::TableId, std::pair<std::string, Listing>> listings_;
};

// Of the text of a peer's file.
CachedSource::DecisionsFile decisions_in(std::string text, const catalog::System& system,
                                         catalog::PeerId peer);

}  // namespace credence::io
