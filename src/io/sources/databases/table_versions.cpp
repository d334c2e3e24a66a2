#include "io/sources/databases/table_versions.h"

namespace credence::io {
namespace {

// It takes a pass over the table, and cannot change within one snapshot.
const std::string& fingerprint_of(Database& database, const std::string& table) {
  if (!database.fingerprints.contains(table))
    database.fingerprints.emplace(table, database.fingerprint(table));
  return database.fingerprints.at(table);
}

}  // namespace

void TableVersions::note(Database& database, const std::string& table) {
  const Noted seen{database.stamp(table), fingerprint_of(database, table)};
  const std::scoped_lock lock(mutex_);
  tables_.try_emplace(table, seen);
}

bool TableVersions::match(Database& database) {
  std::unique_lock lock(mutex_);
  const std::map<std::string, Noted> tables = tables_;
  lock.unlock();
  for (const auto& [table, noted] : tables) {
    const std::string stamp = database.stamp(table);
    if (!stamp.empty() && stamp == noted.stamp) continue;
    if (fingerprint_of(database, table) != noted.fingerprint) return false;
    lock.lock();
    tables_.at(table).stamp = stamp;
    lock.unlock();
  }
  return true;
}

}  // namespace credence::io
