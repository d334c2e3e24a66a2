// What has been read of a system's sources. All queries share it, and what is in it never changes: a source
// that has changed gets a new entry in a renewed cache, and queries that began before keep the old one.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "base/concurrency.h"
#include "catalog/system.h"
#include "io/sources/databases/database.h"
#include "io/sources/versions.h"

namespace credence::io {

// Open connections to one database. A peer's tables share one, and so a snapshot.
struct Connections {
  struct Connection {
    std::shared_ptr<Database> database;
    bool has_failed = false;
  };

  base::Turns turns;
  std::map<catalog::PeerId, Connection> by_peer;
};

// One file, pattern of files or database. The rows that the system file itself lists count as one more.
struct CachedSource {
  // The rows of one file or database table, each followed by its line or number.
  struct Numbered {
    algebra::Relation rows;
    std::string place_prefix;
  };
  struct Loaded {
    algebra::Relation rows;
    bool is_in_place = false;  // The engine reads the user's own table.
  };
  struct Table {
    base::Once<std::vector<Column>> inferred;
    base::Once<Loaded> loaded;
    base::Once<std::vector<Numbered>> numbered;
  };

  std::uint64_t serial = base::next_serial();
  Version version;
  Connections connections;
  std::map<catalog::TableId, Table> tables;

  std::mutex mutex;  // For the warnings.
  std::set<std::string> warnings;
};

class SourceCache {
 public:
  explicit SourceCache(const catalog::System& system);

  // The position of a table's source, which is the same in a renewed cache.
  [[nodiscard]] std::size_t position_of(catalog::TableId table) const { return positions_[table]; }
  [[nodiscard]] CachedSource& source_of(catalog::TableId table) const {
    return *sources_[position_of(table)];
  }
  [[nodiscard]] std::span<const std::shared_ptr<CachedSource>> sources() const { return sources_; }

  // The serial numbers of the sources that are no longer as they were read.
  [[nodiscard]] std::set<std::uint64_t> changed(const base::Budget& budget) const;
  // A cache in which those are unread, and which shares the others with this one.
  [[nodiscard]] SourceCache without(const std::set<std::uint64_t>& serials) const;
  // Those that reading has given so far.
  [[nodiscard]] std::set<std::string> warnings() const;

 private:
  std::vector<std::size_t> positions_;
  std::vector<std::shared_ptr<CachedSource>> sources_;
};

}  // namespace credence::io
