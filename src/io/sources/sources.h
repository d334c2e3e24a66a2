#pragma once

#include <filesystem>
#include <map>
#include <vector>

#include "io/sources/databases/database.h"
#include "io/sources/versions.h"

namespace credence::io {

// The stored rows of a system's tables, each read when first asked for.
class Sources {
 public:
  Sources(const catalog::System& system, engine::Engine& engine, const base::Budget& budget, base::Warn warn,
          Versions& versions, bool long_lived = false)
      : system_(&system),
        engine_(&engine),
        context_{&budget, std::move(warn)},
        long_lived_(long_lived),
        versions_(&versions) {}

  const std::vector<Column>& columns(catalog::TableId table);
  // Equal rows are not merged here: few consumers need that, and it costs as much as loading.
  algebra::Relation rows(catalog::TableId table);
  // Where the source first has this row, given as constants. Empty if it does not.
  std::string place_of(catalog::TableId table, const algebra::Exprs& row);

  // A later read opens a database again, and throws if it has changed.
  void close_databases();
  // Whether writing this file would change a source or the system file.
  [[nodiscard]] bool reads(const std::filesystem::path& file) const;

 private:
  using Readers = std::vector<std::unique_ptr<Reader>>;

  Readers& readers(catalog::TableId table);
  algebra::Relation link(catalog::TableId table);
  void note_files(const catalog::Source& source);
  template <class Read>
  auto reading(catalog::TableId table, Read read);
  std::vector<algebra::Relation> load(catalog::TableId table, bool numbered);

  const catalog::System* system_;
  engine::Engine* engine_;
  ReadContext context_;
  bool long_lived_;
  Versions* versions_;
  // A peer's tables in one database share a connection, and so a snapshot.
  std::map<std::pair<catalog::PeerId, std::string>, std::shared_ptr<Database>> databases_;
  std::map<catalog::TableId, Readers> readers_;
  std::map<catalog::TableId, std::vector<Column>> inferred_;
  std::map<catalog::TableId, algebra::Relation> loaded_;
  std::map<catalog::TableId, std::pair<std::string, algebra::Relation>> linked_;  // With their labels.
  std::map<catalog::TableId, std::vector<algebra::Relation>> numbered_;
};

}  // namespace credence::io
