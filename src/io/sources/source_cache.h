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
#include "credence/report.h"
#include "io/scan/scan.h"
#include "io/sources/databases/table_versions.h"
#include "io/sources/spool.h"
#include "io/sources/versions.h"

namespace credence::io {

// Open connections to one database. A peer's tables share one, and so a snapshot.
struct Connections {
  struct Connection {
    std::shared_ptr<Database> database;
    std::size_t earlier_checks = 0;  // Those of the source's version, before the snapshot began.
    bool has_failed = false;
    bool has_loaded = false;
  };

  base::Turns turns;
  std::map<catalog::PeerId, Connection> by_peer;
};

// Those of one question, which close when it ends, so that no transaction stays open. Safe from any thread.
class OpenDatabases {
 public:
  // By the source's position.
  Connections& at(std::size_t source) {
    const std::scoped_lock lock(mutex_);
    return connections_[source];
  }

 private:
  std::mutex mutex_;
  std::map<std::size_t, Connections> connections_;
};

// One file, pattern of files or database. The rows that the system file itself lists count as one more.
struct CachedSource {
  // The rows, each followed by its place as a scan has it.
  struct Numbered {
    algebra::Relation rows;
    std::vector<std::string> place_prefixes;  // For each file.
    std::vector<std::string> files;           // Each as `_file` has it.
  };
  struct Loaded {
    algebra::Relation rows;
    std::vector<Column> columns;
    bool is_in_place = false;  // The engine reads the user's own table.
  };
  struct DecisionsFile {
    std::string text;
    std::vector<Decision> list;
  };
  struct Table {
    base::Once<std::vector<InferredColumn>> inferred;
    base::Once<Loaded> loaded;
    base::Once<Numbered> numbered;
    base::Once<bool> is_large;
    base::Once<std::shared_ptr<const Scan>> scan;
  };

  std::uint64_t serial = base::next_serial();
  Version version;
  TableVersions table_versions;  // Of a database, in a long-lived system.
  std::map<catalog::TableId, Table> tables;
  base::Once<DecisionsFile> decisions;  // If it is a peer's file of them.

  std::mutex mutex;  // For all below.
  std::map<std::string, Spool> spools;
  // Of a database: the first table that each peer loaded, and its stamp.
  std::map<catalog::PeerId, std::pair<std::string, std::string>> first_loaded;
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
  // The peer must have a file of decisions.
  [[nodiscard]] CachedSource& decisions_of(catalog::PeerId peer) const {
    return *sources_[decisions_.at(peer)];
  }
  [[nodiscard]] std::span<const std::shared_ptr<CachedSource>> sources() const { return sources_; }

  // The serial numbers of the sources that are no longer as they were read.
  [[nodiscard]] std::set<std::uint64_t> changed(const base::Budget& budget) const;
  // The same for those alone whose change a scan has met.
  [[nodiscard]] std::set<std::uint64_t> changed_scans() const;
  // A cache in which those are unread, and which shares the others with this one.
  [[nodiscard]] SourceCache without(const std::set<std::uint64_t>& serials) const;
  // Those that reading has given so far.
  [[nodiscard]] std::set<std::string> warnings() const;

 private:
  std::vector<std::size_t> positions_;
  std::map<catalog::PeerId, std::size_t> decisions_;
  std::vector<std::shared_ptr<CachedSource>> sources_;
};

}  // namespace credence::io
