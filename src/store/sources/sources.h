#pragma once

#include <filesystem>
#include <map>
#include <vector>

#include "store/sources/database.h"
#include "store/sources/versions.h"

namespace credence::store {

// The stored rows of a system's tables, each read when first asked for.
class Sources {
 public:
  Sources(const model::System& system, Engine& engine, const model::Budget& budget, model::Warn warn,
          Versions& versions, bool long_lived = false)
      : system_(&system),
        engine_(&engine),
        around_{&budget, std::move(warn)},
        long_lived_(long_lived),
        versions_(&versions) {}

  const std::vector<Column>& columns(model::TableId table);
  // Equal rows are not merged here: few consumers need that, and it costs as much as loading.
  model::Relation rows(model::TableId table);
  // Where the source first has this row, given as constants. Empty if it does not.
  std::string place_of(model::TableId table, const model::Exprs& row);

  // A later read opens a database again, and throws if it has changed.
  void close_databases();
  // Whether writing this file would change a source or the system file.
  [[nodiscard]] bool reads(const std::filesystem::path& file) const;

 private:
  using Readers = std::vector<std::unique_ptr<Reader>>;

  Readers& readers(model::TableId table);
  model::Relation link(model::TableId table);
  void note_files(const model::Source& source);
  template <class Read>
  auto reading(model::TableId table, Read read);
  std::vector<model::Relation> load(model::TableId table, bool numbered);

  const model::System* system_;
  Engine* engine_;
  Surroundings around_;
  bool long_lived_;
  Versions* versions_;
  // A peer's tables in one database share a connection, and so a snapshot.
  std::map<std::pair<model::PeerId, std::string>, std::shared_ptr<Database>> databases_;
  std::map<model::TableId, Readers> readers_;
  std::map<model::TableId, std::vector<Column>> inferred_;
  std::map<model::TableId, model::Relation> loaded_;
  std::map<model::TableId, std::pair<std::string, model::Relation>> linked_;  // With their labels.
  std::map<model::TableId, std::vector<model::Relation>> numbered_;
};

}  // namespace credence::store
