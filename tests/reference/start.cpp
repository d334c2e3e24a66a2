#include "reference/start.h"

#include <algorithm>
#include <utility>

namespace reference {
namespace {

// A variant, and the number of the copy of a stored row from which it descends.
using Variant = std::pair<Tuple, std::size_t>;
using Variants = std::set<Variant>;
using SideOf = std::function<std::optional<Tuple>(const Tuple&)>;

std::vector<Tuple> projected(const std::vector<Tuple>& rows, const std::vector<std::size_t>& columns) {
  std::vector<Tuple> shown;
  for (const Tuple& row : rows) {
    Tuple& part = shown.emplace_back();
    for (const std::size_t column : columns) part.push_back(row[column]);
  }
  return shown;
}

// Passes the least id along every link until nothing changes.
void add_groups(const Definition& table, std::vector<Tuple>& rows) {
  for (Tuple& row : rows) row.push_back(table.id.value(row));
  for (std::size_t round = 0; round < rows.size(); ++round) {
    for (Tuple& a : rows) {
      for (Tuple& b : rows) {
        if (&a != &b && (table.id.value(a) == table.id.value(b) || table.links(a, b)))
          a.back() = b.back() = std::min(a.back(), b.back());
      }
    }
  }
}

std::vector<Tuple> stored_rows(const System& system, const Peer& peer, const std::string& table,
                               const Options& options) {
  std::vector<Tuple> rows;
  if (owner_of(table) != peer.name) {
    const Peer& owner = *std::ranges::find(system, owner_of(table), &Peer::name);
    const std::set<Instance> solutions =
        own_part(neighborhood_solutions(system, owner.name, options), owner.name);
    if (solutions.empty() || options.transport != "cores") throw TooLarge();
    std::ranges::copy(offer_of(owner, solutions).at(table), std::back_inserter(rows));
  } else if (peer.definitions.contains(table)) {
    for (const auto& [read, columns] : peer.definitions.at(table).parts)
      std::ranges::copy(projected(stored_rows(system, peer, read, options), columns),
                        std::back_inserter(rows));
    if (!peer.definitions.at(table).match.empty()) add_groups(peer.definitions.at(table), rows);
  } else {
    for (const Tuple& row : peer.stored.at(table)) rows.insert(rows.end(), stored_copies(row), row);
  }
  return rows;
}

class Table {
 public:
  explicit Table(std::vector<Tuple> stored) : stored_(std::move(stored)) {
    for (std::size_t i = 0; i < stored_.size(); ++i) variants_.emplace(stored_[i], i);
  }

  [[nodiscard]] const Variants& variants() const { return variants_; }

  [[nodiscard]] std::size_t overruled() const {
    Tuples lost(stored_.begin(), stored_.end());
    for (const auto& [row, origin] : variants_) lost.erase(stored_[origin]);
    return lost.size();
  }

  void apply(const Key& key) {
    std::map<Cell, Variants> blocks;
    Variants after;
    for (const Variant& each : variants_)
      (key.applies(each.first) ? blocks[key.left.value(each.first)] : after).insert(each);
    variants_ = after;
    for (auto& [value, block] : blocks) {
      for (const Tolerance& item : key.tolerances) block = tolerated(item, block);
      variants_.insert(block.begin(), block.end());
    }
    for (const auto& [value, block] : blocks)
      after.merge(key.merges || !key.right.empty() ? by_columns(key, block) : by_rows(key, block));
    variants_ = std::move(after);
    for (const Expression* each : {&key.left, &key.where}) {
      if (key.merges) read_by_merges_.insert(each->reads.begin(), each->reads.end());
    }
  }

 private:
  static Variants tolerated(const Tolerance& item, const Variants& block) {
    std::map<std::int64_t, std::set<std::size_t>> voters;
    for (const auto& [row, origin] : block) {
      if (const Cell& value = row[item.column]) voters[*value].insert(origin);
    }
    std::set<std::pair<std::ptrdiff_t, std::int64_t>> turns;
    for (const auto& [value, own] : voters) turns.emplace(-std::ssize(own), value);
    std::vector<std::int64_t> kept;
    std::map<Cell, Cell> becomes;
    for (const auto& turn : turns) {
      const auto like = std::ranges::find_if(
          kept, [&](std::int64_t each) { return !item.are_alike || item.are_alike(each, turn.second); });
      becomes[turn.second] = like == kept.end() ? kept.emplace_back(turn.second) : *like;
    }
    if (!item.are_alike && !kept.empty()) becomes[Cell()] = kept.front();
    Variants made;
    for (auto [row, origin] : block) {
      row[item.column] = becomes[row[item.column]];
      made.emplace(row, origin);
    }
    return made;
  }

  // The greater, the better.
  [[nodiscard]] std::pair<bool, std::int64_t> rank(const Preference& item, const Variant& row,
                                                   const Variants& kept, const SideOf& side_of) const {
    if (!item.is_majority) {
      const Cell value = item.by.value(stored_[row.second]);
      return {value.has_value(), value.value_or(0) * (item.descending ? 1 : -1)};
    }
    std::set<std::size_t> voters;
    for (const auto& [other, origin] : kept) {
      if (side_of(other) == side_of(row.first)) voters.insert(origin);
    }
    std::int64_t votes = 0;
    for (const std::size_t voter : voters) {
      if (item.judged_by && item.judged_by->value(stored_[voter]) == 1) return {true, 0};
      votes += item.by.value(stored_[voter]).value_or(0);
    }
    return {false, votes};
  }

  [[nodiscard]] Variants kept_by(const Preference& item, const Variants& kept, const SideOf& side_of) const {
    std::map<std::pair<bool, std::int64_t>, Variants> ranked;
    std::map<std::optional<Tuple>, std::int64_t> votes;
    for (const Variant& each : kept) {
      const std::pair<bool, std::int64_t> own = rank(item, each, kept, side_of);
      ranked[own].insert(each);
      votes[side_of(each.first)] = own.second;
    }
    if (ranked.empty()) return kept;
    std::int64_t all = 0;
    for (const auto& [side, own] : votes) all += own;
    const auto [is_known, most] = ranked.rbegin()->first;
    return item.is_majority && !is_known && 100 * most < item.least_percent * all ? kept
                                                                                  : ranked.rbegin()->second;
  }

  [[nodiscard]] Tuples winners(const Key& key, Variants kept, const SideOf& side_of) const {
    std::erase_if(kept, [&](const Variant& each) { return !side_of(each.first); });
    for (const Preference& item : key.preferences) kept = kept_by(item, kept, side_of);
    Tuples sides;
    for (const Variant& each : kept) sides.insert(side_of(each.first).value_or(Tuple()));
    return sides;
  }

  [[nodiscard]] Variants by_rows(const Key& key, Variants block) const {
    const Tuples winning = winners(key, block, [](const Tuple& row) { return row; });
    std::erase_if(block, [&](const Variant& each) { return !winning.contains(each.first); });
    return block;
  }

  [[nodiscard]] Variants by_columns(const Key& key, const Variants& block) const {
    Variants made = block;
    for (std::size_t column = 0; column < stored_.front().size(); ++column) {
      const bool is_read = key.left.reads.contains(column) || key.where.reads.contains(column);
      if (key.right.empty() ? is_read : !key.right.contains(column)) continue;
      const Tuples winning = winners(key, block, [&](const Tuple& row) {
        return row[column] ? std::optional(Tuple{row[column]}) : std::nullopt;
      });
      for (auto [row, origin] : std::exchange(made, {})) {
        const bool has_several = std::ranges::count(variants_, origin, &Variant::second) > 1;
        if (!key.merges || winning.empty() || (has_several && read_by_merges_.contains(column))) {
          if (!row[column] || winning.contains({row[column]})) made.emplace(row, origin);
          continue;
        }
        for (const Tuple& side : winning) {
          row[column] = side.front();
          made.emplace(row, origin);
        }
      }
    }
    return made;
  }

  std::vector<Tuple> stored_;
  Variants variants_;
  std::set<std::size_t> read_by_merges_;
};

}  // namespace

Start start_of(const System& system, const Peer& peer, const Options& options) {
  Start start;
  for (const auto& entry : peer.stored) {
    const std::string& name = entry.first;
    Table table(stored_rows(system, peer, name, options));
    std::vector<Key> keys;
    for (const Constraint& each : peer.constraints) {
      if (each.key && each.key->table == name) keys.push_back(*each.key);
    }
    for (const Key& key : keys) {
      if (key.merges || !key.preferences.empty() || !key.tolerances.empty()) table.apply(key);
    }
    Tuples& rows = start.rows[name];
    for (const Variant& variant : table.variants()) {
      rows.insert(variant.first);
      const bool is_keyed = std::ranges::any_of(
          keys, [&](const Key& key) { return key.right.empty() && key.applies(variant.first); });
      if (peer.keeps_duplicates.contains(name) && !is_keyed) ++start.copies[name][variant.first];
    }
    start.overruled[name] = table.overruled();
  }
  return start;
}

Instance offer_of(const Peer& peer, const std::set<Instance>& solutions) {
  std::set<Instance> with_views;
  for (Instance solution : solutions) {
    for (const auto& [name, view] : peer.definitions) {
      if (!view.is_view) continue;
      const Tuples& read = solution.at(view.parts.front().first);
      const std::vector<Tuple> rows = projected({read.begin(), read.end()}, view.parts.front().second);
      solution[name] = {rows.begin(), rows.end()};
    }
    with_views.insert(std::move(solution));
  }
  return core_of(with_views);
}

}  // namespace reference
