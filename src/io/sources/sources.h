// One query's way to the stored rows of a system. It reads a source if no query has done so before.

#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "io/sources/source_cache.h"

namespace credence::io {

class Sources {
 public:
  struct Options {
    // Hold no database open beyond the query, and note its version, so that a change can be noticed.
    bool long_lived = false;
    bool leaves_tables_in_place = true;  // If they are in the engine's own database.
  };

  Sources(const catalog::System& system, const SourceCache& cache, engine::Engine& engine,
          ReadContext context, Options options)
      : system_(&system), cache_(&cache), engine_(&engine), context_(std::move(context)), options_(options) {}

  [[nodiscard]] const SourceCache& cache() const { return *cache_; }
  const std::vector<Column>& columns(catalog::TableId table);
  // Equal rows are not merged here: few consumers need that, and it costs as much as loading.
  algebra::Relation rows(catalog::TableId table) { return loaded(table).rows; }
  // Where the source first has each row. Empty for one that it does not have.
  std::vector<std::string> places_of(catalog::TableId table, std::span<const std::vector<Value>> rows);

  // Whether writing this file would change a source or the system file.
  [[nodiscard]] bool reads(const std::filesystem::path& file) const;

 private:
  using Readers = std::vector<std::unique_ptr<Reader>>;
  using Read = std::function<void(const Readers&)>;

  [[nodiscard]] CachedSource::Table& cached(catalog::TableId table) const {
    return cache_->source_of(table).tables.at(table);
  }
  [[nodiscard]] ReadContext context_for(catalog::TableId table) const;
  void read(catalog::TableId table, const Read& use);
  void read_files(catalog::TableId table, const catalog::Source& source, const Read& use);
  void read_database(catalog::TableId table, const catalog::Source& source, const Read& use);
  algebra::Relation link(catalog::TableId table);
  std::vector<CachedSource::Numbered> load(catalog::TableId table, bool numbered);
  const CachedSource::Loaded& loaded(catalog::TableId table);

  const catalog::System* system_;
  const SourceCache* cache_;
  engine::Engine* engine_;
  ReadContext context_;
  Options options_;
  std::map<std::size_t, Connections> own_connections_;  // Of a long-lived system, by the source's position.
};

}  // namespace credence::io
