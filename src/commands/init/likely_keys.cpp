#include "commands/init/likely_keys.h"

#include <optional>

#include "base/unicode.h"

namespace credence::commands {

namespace {

bool sounds_like_key(const std::string& name) {
  const std::string folded = base::fold_case(name);
  return std::ranges::any_of(std::array{"id", "key", "code", "number", "no", "nr", "sku"},
                             [&](std::string_view word) { return folded.ends_with(word); });
}

bool could_be_key(engine::Engine& engine, const algebra::Relation& rows, std::size_t column, TypeKind kind) {
  if (kind == TypeKind::Double || kind == TypeKind::Boolean) return false;
  algebra::Select nulls{.limit = 1};
  nulls.where = {algebra::call(algebra::Op::IsNull, {nulls.add(rows)[column]})};
  return engine.count(algebra::relation(nulls)) == 0;
}

}  // namespace

std::vector<std::size_t> version_columns(std::span<const Column> columns) {
  std::vector<std::size_t> named;
  std::vector<std::size_t> times;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string name = base::fold_case(columns[i].name);
    const TypeKind kind = columns[i].type.kind;
    const bool is_time = kind == TypeKind::Date || kind == TypeKind::Timestamp;
    const auto has = [&](std::string_view word) { return name.find(word) != std::string::npos; };
    if ((is_time || kind == TypeKind::Integer) &&
        (name == "ts" ||
         std::ranges::any_of(
             std::array{"updat", "modif", "chang", "version", "revision", "seq", "lsn", "loaded"}, has))) {
      named.push_back(i);
    } else if (kind == TypeKind::Timestamp || (is_time && !has("birth") && !has("born"))) {
      times.push_back(i);
    }
  }
  named.insert(named.end(), times.begin(), times.end());
  return named;
}

namespace {

struct Sample {
  algebra::Relation set;
  std::size_t size = 0;  // With repeated rows.
  std::span<const Column> columns;
  std::span<const std::size_t> versions;
};

// The data is expected to have conflicts, so a key need not hold.
std::optional<LikelyKey> as_key(engine::Engine& engine, const Sample& table,
                                const std::vector<std::size_t>& key, std::size_t percent) {
  const auto count_values = [&](const std::vector<std::size_t>& of) {
    return engine.count(algebra::distinct(algebra::project(table.set, of)));
  };
  const std::size_t values = count_values(key);
  if (table.size < 2 || (values == engine::size_of(table.set) && values < table.size)) return std::nullopt;
  const bool is_feed = key == std::vector<std::size_t>{0} && sounds_like_key(table.columns[0].name) &&
                       !table.versions.empty() && values > 1;
  if (100 * values < percent * table.size &&
      (!is_feed || 10 * count_values({0, table.versions.front()}) < 9 * table.size))
    return std::nullopt;
  return LikelyKey{key, table.size, values};
}

}  // namespace

std::vector<LikelyKey> likely_keys(engine::Engine& engine, const algebra::Relation& rows,
                                   std::span<const Column> columns) {
  constexpr std::size_t kMostKeys = 3;
  constexpr std::size_t kMostPaired = 6;
  const algebra::Relation set = engine.keep(algebra::distinct(rows));
  const std::size_t size = engine.count(rows);
  const std::vector<std::size_t> versions = version_columns(columns);
  std::vector<LikelyKey> keys;

  const auto consider = [&](const std::vector<std::size_t>& key, std::size_t percent) {
    if (const std::optional<LikelyKey> found = as_key(engine, {set, size, columns, versions}, key, percent))
      keys.push_back(*found);
  };

  std::vector<std::size_t> named;
  for (std::size_t i = 0; i < columns.size() && keys.size() < kMostKeys; ++i) {
    if (!could_be_key(engine, set, i, columns[i].type.kind)) continue;
    const bool is_named = i == 0 || sounds_like_key(columns[i].name);
    if (is_named || i < 2) named.push_back(i);
    // In a short table any column may be unique by chance.
    const bool tells = size >= 100 && std::ranges::count(versions, i) == 0;
    if (is_named || tells) consider({i}, is_named ? 66 : 100);
  }
  named.resize(std::min(named.size(), kMostPaired));
  for (std::size_t second = 1; second < named.size(); ++second) {
    for (std::size_t first = 0; first < second && keys.empty(); ++first)
      consider({named[first], named[second]}, 90);
  }
  return keys;
}

}  // namespace credence::commands
