#include "io/sources/source_cache.h"

namespace credence::io {

SourceCache::SourceCache(const catalog::System& system) {
  std::map<std::pair<catalog::Source::Kind, std::string>, std::size_t> by_address;
  for (catalog::TableId table = 0; table < system.tables.size(); ++table) {
    const catalog::Source source = system.tables[table].source.value_or(catalog::Source());
    const auto [entry, is_new] = by_address.try_emplace({source.kind, source.address.text}, sources_.size());
    if (is_new) sources_.push_back(std::make_shared<CachedSource>());
    positions_.push_back(entry->second);
    source_of(table).tables.try_emplace(table);
  }
  for (catalog::PeerId peer = 0; peer < system.peers.size(); ++peer) {
    if (!system.peers[peer].decisions) continue;
    decisions_[peer] = sources_.size();
    sources_.push_back(std::make_shared<CachedSource>());
  }
}

std::set<std::uint64_t> SourceCache::changed(const base::Budget& budget) const {
  std::set<std::uint64_t> serials;
  for (const auto& source : sources_) {
    if (!source->version.is_current(budget)) serials.insert(source->serial);
  }
  return serials;
}

std::set<std::uint64_t> SourceCache::changed_scans() const {
  std::set<std::uint64_t> serials;
  for (const auto& source : sources_) {
    if (source->version.has_seen_change()) serials.insert(source->serial);
  }
  return serials;
}

SourceCache SourceCache::without(const std::set<std::uint64_t>& serials) const {
  SourceCache renewed = *this;
  for (std::shared_ptr<CachedSource>& source : renewed.sources_) {
    if (!serials.contains(source->serial)) continue;
    auto unread = std::make_shared<CachedSource>();
    for (const auto& [id, table] : source->tables) unread->tables.try_emplace(id);
    source = std::move(unread);
  }
  return renewed;
}

std::set<std::string> SourceCache::warnings() const {
  std::set<std::string> all;
  for (const auto& source : sources_) {
    const std::scoped_lock lock(source->mutex);
    all.insert(source->warnings.begin(), source->warnings.end());
  }
  return all;
}

}  // namespace credence::io
