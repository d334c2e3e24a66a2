#include "commands/init/likely_keys.h"

#include <algorithm>
#include <array>

#include "base/unicode.h"

namespace credence::commands {
namespace {

bool has_any(const Column& column, std::initializer_list<std::string_view> words) {
  const std::string name = base::fold_case(column.name);
  return std::ranges::any_of(words,
                             [&](std::string_view word) { return name.find(word) != std::string::npos; });
}

bool is_time(const Column& column) {
  return column.type.kind == TypeKind::Date || column.type.kind == TypeKind::Timestamp;
}

class KeySearch {
 public:
  KeySearch(engine::Engine& engine, const algebra::Relation& rows, std::span<const Column> columns)
      : engine_(&engine),
        set_(engine.keep(algebra::distinct(rows))),
        size_(engine.count(rows)),
        columns_(columns) {
    std::vector<std::size_t> times;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const bool counts = columns[i].type.kind == TypeKind::Integer;
      // A sequence that runs through the whole table orders changes. One that starts again numbers parts.
      const bool is_sequence = counts && has_any(columns[i], {"seq"}) && 10 * count_values({i}) >= 9 * size_;
      if (is_sequence ||
          ((counts || is_time(columns[i])) &&
           has_any(columns[i], {"updat", "modif", "chang", "version", "revision", "lsn", "loaded"}))) {
        versions_.push_back(i);
      } else if (counts && has_any(columns[i], {"seq", "line", "pos", "index", "idx", "rank", "ordinal"})) {
        positions_.push_back(i);
      } else if ((is_time(columns[i]) && !has_any(columns[i], {"birth", "born"})) ||
                 (counts && base::fold_case(columns[i].name) == "ts")) {
        times.push_back(i);
      }
    }
    has_named_version_ = !versions_.empty();
    versions_.insert(versions_.end(), times.begin(), times.end());
  }

  std::vector<LikelyKey> run() {
    constexpr std::size_t kMostKeys = 3;
    std::vector<LikelyKey> keys;
    std::vector<std::size_t> named;
    for (std::size_t i = 0; i < columns_.size() && keys.size() < kMostKeys; ++i) {
      if (!could_be_key(i)) continue;
      const bool is_named = i == 0 || sounds_like_key(columns_[i].name);
      const bool is_version = std::ranges::count(versions_, i) > 0;
      if (is_named || i < 2 || is_version) named.push_back(i);
      if (const std::optional<LikelyKey> key = is_named ? as_named_key(i) : std::nullopt)
        keys.push_back(*key);
      // In a short table any column may be unique by chance.
      if (!is_named && size_ >= 100 && !is_version && count_values({i}) == size_)
        keys.push_back(described({i}));
    }
    if (keys.empty()) {
      if (const std::optional<LikelyKey> pair = best_pair(named)) keys.push_back(*pair);
    }
    return keys;
  }

 private:
  [[nodiscard]] std::size_t count_values(const std::vector<std::size_t>& of) const {
    return engine_->count(algebra::distinct(algebra::project(set_, of)));
  }

  [[nodiscard]] bool could_be_key(std::size_t column) const {
    const TypeKind kind = columns_[column].type.kind;
    if (kind == TypeKind::Double || kind == TypeKind::Boolean) return false;
    algebra::Select nulls{.limit = 1};
    nulls.where = {algebra::call(algebra::Op::IsNull, {nulls.add(set_)[column]})};
    return engine_->count(algebra::relation(nulls)) == 0;
  }

  [[nodiscard]] LikelyKey described(const std::vector<std::size_t>& columns) const {
    LikelyKey key{columns, size_, count_values(columns), versions_};
    std::erase_if(key.versions, [&](std::size_t each) { return std::ranges::count(columns, each) > 0; });
    return key;
  }

  // The data is expected to have conflicts, so a key need not hold.
  [[nodiscard]] bool covers(const LikelyKey& key, std::size_t percent) const {
    const bool only_merges_copies = key.values == engine::size_of(set_) && key.values < size_;
    return size_ > 0 && !only_merges_copies && 100 * key.values >= percent * size_;
  }

  [[nodiscard]] std::optional<LikelyKey> as_named_key(std::size_t column) const {
    LikelyKey alone = described({column});
    const bool is_id = sounds_like_key(columns_[column].name);
    for (const std::size_t position : positions_) {
      if (position == column || 100 * alone.values >= 98 * size_ || !is_id || !could_be_key(position))
        continue;
      // The lines of an order also tell apart the products in it, so only the first column takes them.
      LikelyKey pair = described({column, position});
      if (10 * (size_ - pair.values) <= size_ - alone.values)
        return column == 0 ? std::optional(pair) : std::nullopt;
    }
    // A time alone does not show that later rows replace earlier ones. They may be readings.
    const bool is_feed = column == 0 && is_id && has_named_version_ && alone.values > 1 && covers(alone, 0) &&
                         10 * count_values({0, versions_.front()}) >= 9 * size_;
    return is_feed || (covers(alone, 66) && (size_ > 1 || (is_id && column == 0)))
               ? std::optional(std::move(alone))
               : std::nullopt;
  }

  [[nodiscard]] std::optional<LikelyKey> best_pair(std::vector<std::size_t> columns) const {
    constexpr std::size_t kMostPaired = 6;
    std::erase_if(columns, [&](std::size_t each) { return std::ranges::count(positions_, each) > 0; });
    columns.resize(std::min(columns.size(), kMostPaired));
    std::vector<std::size_t> seconds;
    std::ranges::copy_if(positions_, std::back_inserter(seconds),
                         [&](std::size_t each) { return could_be_key(each); });
    seconds.insert(seconds.end(), columns.begin(), columns.end());
    std::optional<LikelyKey> best;
    for (const std::size_t second : seconds) {
      for (const std::size_t first : columns) {
        if (first == second || size_ < 2 || (best && best->values == size_)) break;
        LikelyKey pair = described({first, second});
        if (covers(pair, 90) && (!best || pair.values > best->values)) best = std::move(pair);
      }
    }
    return best;
  }

  engine::Engine* engine_;
  algebra::Relation set_;
  std::size_t size_;  // With repeated rows.
  std::span<const Column> columns_;
  std::vector<std::size_t> versions_;
  bool has_named_version_ = false;
  std::vector<std::size_t> positions_;  // The columns that may number the parts of something.
};

}  // namespace

bool sounds_like_key(const std::string& name) {
  const std::string folded = base::fold_case(name);
  return std::ranges::any_of(std::array{"id", "key", "code", "number", "no", "nr", "sku"},
                             [&](std::string_view word) { return folded.ends_with(word); });
}

std::vector<LikelyKey> likely_keys(engine::Engine& engine, const algebra::Relation& rows,
                                   std::span<const Column> columns) {
  return KeySearch(engine, rows, columns).run();
}

}  // namespace credence::commands
