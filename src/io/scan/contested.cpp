#include "io/scan/contested.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <bit>
#include <iterator>
#include <numeric>
#include <utility>

#include "base/large_vector.h"
#include "base/parallel.h"
#include "base/prefetch.h"
#include "base/shortcut.h"

namespace credence::io {

namespace {

// All the bits of one hash lie in one word, so that a lookup costs one miss of the processor's cache.
class BloomFilter {
 public:
  static constexpr std::size_t kItemsForEachWord = 4;

  explicit BloomFilter(std::size_t items) : words_(std::bit_ceil(1 + (items / kItemsForEachWord))) {}

  void prefetch(std::int64_t hash) const { base::prefetch(&words_[place_of(hash)]); }
  [[nodiscard]] bool may_have(std::int64_t hash) const {
    return (~words_[place_of(hash)] & bits_of(hash)) == 0;
  }
  void add(std::int64_t hash) { words_[place_of(hash)] |= bits_of(hash); }

 private:
  [[nodiscard]] std::size_t place_of(std::int64_t hash) const {
    return (static_cast<std::uint64_t>(hash) >> 18U) & (words_.size() - 1);
  }
  static std::uint64_t bits_of(std::int64_t hash) {
    const auto bit = [&](unsigned shift) {
      return std::uint64_t{1} << ((static_cast<std::uint64_t>(hash) >> shift) & 63U);
    };
    return bit(0) | bit(6) | bit(12);
  }

  base::LargeVector<std::uint64_t> words_;
};

using Suspect = std::pair<engine::Position, std::int64_t>;

class ContestSearch {
 public:
  ContestSearch(const Scan& scan, const ScannedKey& key, const ScanContext& context)
      : scan_(&scan), context_(&context), hashes_(scan, key, context), suspects_(scan.files().size()) {}

  void add_suspects(const Contested& rows) {
    for (std::size_t i = 0; const engine::Position position : rows.positions)
      suspects_[engine::file_at(position)].emplace_back(position, rows.hashes[i++]);
  }

  // Finds the rows that share a hash with a row of a `fresh` file. Returns false if the hashes of one of the
  // `others` are lost.
  bool search(std::span<const std::size_t> fresh, std::span<const std::size_t> others) {
    hashes_.prepare(fresh);
    std::size_t rows = 0;
    for (const std::size_t file : fresh) rows += scan_->files()[file].rows;
    // A filter takes up to four bytes for each row. One that would be too large is made a part at a time.
    parts_ = std::bit_ceil(1 + (4 * rows / context_->memory));
    for (part_ = 0; part_ < parts_ && rows > 0; ++part_) {
      if (!search_part(fresh, others, rows / parts_)) return false;
    }
    return true;
  }

  Contested conclude() {
    absl::flat_hash_map<std::int64_t, bool> is_repeated;
    std::size_t count = 0;
    for (std::vector<Suspect>& own : suspects_) {
      if (!std::ranges::is_sorted(own)) std::ranges::sort(own);
      own.erase(std::ranges::unique(own).begin(), own.end());
      count += own.size();
    }
    is_repeated.reserve(count);
    for (const std::vector<Suspect>& own : suspects_) {
      for (const auto& [position, hash] : own) {
        if (const auto [entry, is_new] = is_repeated.try_emplace(hash, false); !is_new) entry->second = true;
      }
    }
    Contested found;
    for (const std::vector<Suspect>& own : suspects_) {
      for (const auto& [position, hash] : own) {
        if (!is_repeated.at(hash)) continue;
        found.positions.push_back(position);
        found.hashes.push_back(hash);
      }
    }
    return found;
  }

 private:
  [[nodiscard]] bool is_in_part(std::int64_t hash) const {
    return hash != KeyHashes::kNoKey && ((static_cast<std::uint64_t>(hash) >> 47U) & (parts_ - 1)) == part_;
  }

  // Calls `use` with the row and the hash of each key of this part.
  template <class Use>
  void for_each_hash(std::span<const std::int64_t> hashes, const BloomFilter& filter, Use use) const {
    constexpr std::size_t kAhead = 16;
    context_->budget->check();
    for (std::size_t row = 0; row < hashes.size(); ++row) {
      if (row + kAhead < hashes.size()) filter.prefetch(hashes[row + kAhead]);
      if (is_in_part(hashes[row])) use(row, hashes[row]);
    }
  }

  // Adds the rows whose hash the filter may have to the suspects. Returns their hashes for each file.
  std::optional<std::vector<std::vector<std::int64_t>>> collect(std::span<const std::size_t> files,
                                                                const BloomFilter& filter) {
    std::vector<std::vector<std::int64_t>> found(files.size());
    std::atomic<bool> is_lost = false;
    base::parallel_for(files.size(), context_->threads, [&](std::size_t i) {
      const KeyHashes::Hashes own = hashes_.of(files[i]);
      if (!own) {
        is_lost = true;
        return;
      }
      for_each_hash(*own, filter, [&](std::size_t row, std::int64_t hash) {
        if (filter.may_have(hash))
          suspects_[files[i]].emplace_back(engine::position_of(files[i], row), found[i].emplace_back(hash));
      });
    });
    return is_lost ? std::nullopt : std::optional(std::move(found));
  }

  bool search_part(std::span<const std::size_t> fresh, std::span<const std::size_t> others,
                   std::size_t rows) {
    // Where far more hashes are looked up than added, a roomier filter lets fewer pass by chance.
    constexpr std::size_t kRoom = 4;
    BloomFilter seen(others.empty() ? rows : std::max(rows, std::min(rows * kRoom, context_->memory / 4)));
    std::vector<std::int64_t> twice;
    for (const std::size_t file : fresh) {
      const KeyHashes::Hashes own = hashes_.of(file);
      if (!own) return false;
      for_each_hash(*own, seen, [&](std::size_t /*row*/, std::int64_t hash) {
        if (seen.may_have(hash)) twice.push_back(hash);
        seen.add(hash);
      });
    }
    const auto met = collect(others, seen);
    if (!met) return false;
    for (const std::vector<std::int64_t>& own : *met) twice.insert(twice.end(), own.begin(), own.end());
    BloomFilter wanted(twice.size() * kRoom);
    for (const std::int64_t hash : twice) wanted.add(hash);
    return collect(fresh, wanted).has_value();
  }

  const Scan* scan_;
  const ScanContext* context_;
  KeyHashes hashes_;
  std::vector<std::vector<Suspect>> suspects_;  // For each file.
  std::size_t parts_ = 1;
  std::size_t part_ = 0;
};

// The rows that are in files which have not changed, at their present positions.
Contested remaining(const Contested& known, const EarlierFiles& earlier) {
  Contested left;
  for (std::size_t i = 0; i < known.positions.size(); ++i) {
    const std::optional<engine::Position> position = earlier.moved(known.positions[i]);
    if (!position) continue;
    left.positions.push_back(*position);
    left.hashes.push_back(known.hashes[i]);
  }
  return left;
}

Contested merged(const Contested& some, const Contested& others) {
  Contested all;
  all.positions.reserve(some.positions.size() + others.positions.size());
  std::ranges::set_union(some.positions, others.positions, std::back_inserter(all.positions));
  all.hashes.resize(all.positions.size());
  for (const Contested* part : {&some, &others}) {
    for (std::size_t row = 0, next = 0; next < part->positions.size(); ++row) {
      if (all.positions[row] == part->positions[next]) all.hashes[row] = part->hashes[next++];
    }
  }
  return all;
}

}  // namespace

Contested contested_rows(const Scan& scan, const ScannedKey& key, const ScanContext& context) {
  const Shelf::Lock lock(scan.shelf(), *context.budget);
  const Shelf::Label label = label_for(scan, std::nullopt, "contested under " + key.name);
  ContestSearch search(scan, key, context);
  std::vector<std::size_t> all(scan.files().size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<std::size_t> fresh = all;
  std::vector<std::size_t> others;
  Contested still_contested;
  if (std::optional<EntryReader> entry = scan.shelf().get(label)) {
    const EarlierFiles earlier(scan, *entry);
    Contested known{entry->words(), entry->words()};
    if (earlier.are_the_same()) return known;
    still_contested = remaining(known, earlier);
    // If some contested rows have gone, their rivals must be counted again.
    if (still_contested.positions.size() < known.positions.size() ||
        !std::ranges::is_sorted(still_contested.positions))
      search.add_suspects(std::exchange(still_contested, {}));
    fresh.clear();
    for (const std::size_t file : all) (earlier.knew(file) ? others : fresh).push_back(file);
  }
  if (!search.search(fresh, others) && !search.search(all, {}))
    throw Error(ErrorKind::Invalid,
                "the files in " + scan.shelf().folder() + " were removed while they were in use",
                "try again");
  Contested found = merged(still_contested, search.conclude());
  EntryWriter entry;
  write_files(scan, entry);
  entry.words(found.positions);
  entry.words(found.hashes);
  scan.shelf().put(label, entry, context.warn);
  return found;
}

}  // namespace credence::io
