#include "commands/init/likely_keys.h"

#include "base/unicode.h"

namespace credence::commands {

namespace {

bool sounds_like_key(const std::string& name) {
  const std::string folded = base::fold_case(name);
  return std::ranges::any_of(std::array{"id", "key", "code", "number", "no", "nr", "sku"},
                             [&](std::string_view word) { return folded.ends_with(word); });
}

}  // namespace

std::vector<LikelyKey> likely_keys(engine::Engine& engine, const algebra::Relation& rows,
                                   std::span<const Column> columns) {
  constexpr std::size_t kMostKeys = 3;
  constexpr std::size_t kMostPaired = 6;
  const algebra::Relation set = engine.keep(algebra::distinct(rows));
  const std::size_t size = engine::size_of(set);
  std::vector<LikelyKey> keys;
  // The data is expected to have conflicts, so a key need not hold.
  const auto consider = [&](const std::vector<std::size_t>& key, std::size_t percent) {
    const std::size_t values = engine.count(algebra::distinct(algebra::project(set, key)));
    if (size > 1 && 100 * values >= percent * size) keys.push_back({key, size, values});
  };

  std::vector<std::size_t> named;
  for (std::size_t i = 0; i < columns.size() && keys.size() < kMostKeys; ++i) {
    const TypeKind kind = columns[i].type.kind;
    algebra::Select nulls{.limit = 1};
    nulls.where = {algebra::call(algebra::Op::IsNull, {nulls.add(set)[i]})};
    if (kind == TypeKind::Double || kind == TypeKind::Boolean || engine.count(algebra::relation(nulls)) > 0)
      continue;
    const bool is_named = i == 0 || sounds_like_key(columns[i].name);
    if (is_named || i < 2) named.push_back(i);
    // In a short table any column may be unique by chance.
    if (is_named || size >= 100) consider({i}, is_named ? 66 : 100);
  }
  named.resize(std::min(named.size(), kMostPaired));
  for (std::size_t second = 1; second < named.size(); ++second) {
    for (std::size_t first = 0; first < second && keys.empty(); ++first)
      consider({named[first], named[second]}, 90);
  }
  return keys;
}

}  // namespace credence::commands
