#include "ranging/ordering.h"

#include <algorithm>
#include <numeric>

#include "ranging/world.h"
#include "types/cell.h"

namespace credence::ranging {

namespace {

std::weak_ordering compare_fixed(const Sheet& sheet, Index a, Index b, std::span<const std::size_t> keys,
                                 std::span<const algebra::Direction> directions) {
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const types::Cells& cells = sheet.columns[keys[i]].values;
    if (const auto order = compare_keys({&cells, a}, {&cells, b}, directions[i]); order != 0) return order;
  }
  return std::weak_ordering::equivalent;
}

// By all their cells, so that tied rows have the same positions on every run and in every copy.
std::weak_ordering compare_contents(const Sheet& sheet, Index a, Index b) {
  const auto number = [](const Term* term) { return term == nullptr ? 0 : term->number(); };
  for (const SheetColumn& column : sheet.columns) {
    if (const auto order = types::compare({&column.values, a}, {&column.values, b}); order != 0) return order;
  }
  for (const SheetColumn& column : sheet.columns) {
    if (column.term(a) != column.term(b)) return number(column.term(a)) <=> number(column.term(b));
  }
  return std::weak_ordering::equivalent;
}

}  // namespace

std::vector<Index> Ordering::leading(const Sheet& sheet, std::span<const Index> rows,
                                     std::span<const std::size_t> keys,
                                     std::span<const algebra::Direction> directions, std::size_t count) {
  const auto before = [&](Index a, Index b) { return compare_fixed(sheet, a, b, keys, directions) < 0; };
  std::vector<Index> kept;
  std::ranges::copy_if(rows, std::back_inserter(kept),
                       [&](Index row) { return sheet.lineages[row] == kTrue; });
  if (count == 0 || kept.size() < count) return {rows.begin(), rows.end()};
  std::ranges::nth_element(kept, kept.begin() + static_cast<std::ptrdiff_t>(count - 1), before);
  const Index last = kept[count - 1];
  kept.clear();
  std::ranges::copy_if(rows, std::back_inserter(kept), [&](Index row) { return !before(last, row); });
  return kept;
}

Ordering::Ordering(Ranger& ranger, const Sheet& sheet, std::span<const Index> rows,
                   std::span<const std::size_t> keys, std::span<const algebra::Direction> directions,
                   std::size_t name)
    : sheet_(&sheet),
      keys_(keys.begin(), keys.end()),
      directions_(directions.begin(), directions.end()),
      name_(name),
      rows_(rows.begin(), rows.end()) {
  const bool varies = std::ranges::any_of(keys, [&](std::size_t key) {
    return std::ranges::any_of(rows, [&](Index row) { return sheet.columns[key].term(row) != nullptr; });
  });
  std::ranges::stable_sort(rows_, [&](Index a, Index b) {
    const std::weak_ordering order =
        varies ? std::weak_ordering::equivalent : compare_fixed(sheet, a, b, keys, directions);
    return (order != 0 ? order : compare_contents(sheet, a, b)) < 0;
  });
  if (varies) arrange_varying(ranger);
  for (const Index row : rows_) {
    literals_.push_back(sheet.lineages[row]);
    settled_before_.push_back(settled_before_.back() + (literals_.back() == kTrue ? 1 : 0));
  }
  if (!varies) arrange_fixed(ranger);
}

// Not if the rows are all alike and all there, nor if they are rivals.
bool Ordering::ties_matter(Ranger& ranger, Span peers) const {
  constexpr std::size_t kMostRivals = 16;
  const std::size_t count = peers.end - peers.first;
  if (count == 1 || compare_contents(*sheet_, rows_[peers.first], rows_[peers.end - 1]) == 0) return false;
  if (count > kMostRivals || settled_in(peers) > 0) return true;
  for (std::size_t a = peers.first; a < peers.end; ++a) {
    for (std::size_t b = peers.first; b < a; ++b) {
      if (ranger.may_hold(ranger.circuit().both(literals_[a], literals_[b]))) return true;
    }
  }
  return false;
}

void Ordering::arrange_fixed(Ranger& ranger) {
  for (Span peers; peers.first < size(); peers.first = peers.end) {
    while (peers.end < size() &&
           compare_fixed(*sheet_, rows_[peers.first], rows_[peers.end], keys_, directions_) == 0)
      ++peers.end;
    around_.resize(peers.end, peers);
    const bool matter = ties_matter(ranger, peers);
    while (tied_before_.size() <= peers.end) tied_before_.push_back(tied_before_.back() + (matter ? 1 : 0));
  }
}

bool Ordering::precedes(const Bounds& a, const Bounds& b) const {
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a[i].beyond != b[i].beyond) return a[i].beyond < b[i].beyond;
    if (const auto order = compare_keys(a[i].value, b[i].value, directions_[i]); order != 0) return order < 0;
  }
  return false;
}

Ordering::Bound Ordering::bound_of(const Enclosure& values, algebra::Direction direction, int side) {
  const int null_side = direction.nulls_first ? -1 : 1;
  if (!values.has_value || (values.has_null && null_side == side)) return {Null(), 2 * null_side};
  const Value& end = values.end(direction.descending ? -side : side);
  return {end, is_null(end) ? side : 0};
}

void Ordering::arrange_varying(Ranger& ranger) {
  std::vector<std::pair<Bounds, Bounds>> all(size());
  for (std::size_t row = 0; row < size(); ++row) {
    for (std::size_t i = 0; i < keys_.size(); ++i) {
      const Operand own = key(row, i);
      const Enclosure values =
          own.varies() ? ranger.bounds(own, sheet_->lineages[rows_[row]]).outer : Enclosure::of(own.constant);
      all[row].first.push_back(bound_of(values, directions_[i], -1));
      all[row].second.push_back(bound_of(values, directions_[i], 1));
    }
  }
  std::vector<Index> order(size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](Index a, Index b) { return precedes(all[a].first, all[b].first); });
  const std::vector<Index> unsorted = std::exchange(rows_, {});
  std::vector<Index> latest_so_far;
  for (const Index each : order) {
    const auto row = static_cast<Index>(rows_.size());
    rows_.push_back(unsorted[each]);
    earliest_.push_back(std::move(all[each].first));
    latest_.push_back(std::move(all[each].second));
    latest_so_far.push_back(
        row > 0 && precedes(latest_[row], latest_[latest_so_far.back()]) ? latest_so_far.back() : row);
    if (sheet_->lineages[rows_[row]] == kTrue) settled_by_latest_.push_back(row);
  }
  for (std::size_t row = 0; row < size(); ++row) {
    const auto first = std::ranges::partition_point(
        latest_so_far, [&](Index each) { return precedes(latest_[each], earliest_[row]); });
    const auto end = std::ranges::partition_point(
        earliest_, [&](const Bounds& each) { return !precedes(latest_[row], each); });
    around_.push_back({static_cast<std::size_t>(first - latest_so_far.begin()),
                       static_cast<std::size_t>(end - earliest_.begin())});
  }
  std::ranges::sort(settled_by_latest_, [&](Index a, Index b) { return precedes(latest_[a], latest_[b]); });
  for (const Index row : settled_by_latest_) {
    if (apart_by_latest_.empty() || precedes(latest_[apart_by_latest_.back()], earliest_[row]))
      apart_by_latest_.push_back(row);
  }
}

std::pair<std::size_t, std::size_t> Ordering::settled_ahead_of(std::size_t row) const {
  if (is_fixed()) return {settled_in({0, around_[row].first}), 0};
  const auto ahead = [&](const std::vector<Index>& rows) {
    return static_cast<std::size_t>(
        std::ranges::partition_point(rows,
                                     [&](Index each) { return precedes(latest_[each], earliest_[row]); }) -
        rows.begin());
  };
  return {ahead(settled_by_latest_), ahead(apart_by_latest_)};
}

Enclosure Ordering::keys_up_to(std::size_t place) const {
  Enclosure keys = Enclosure::anything();
  if (place <= settled_by_latest_.size())
    keys.end(directions_[0].descending ? -1 : 1) = latest_[settled_by_latest_[place - 1]][0].value;
  return keys;
}

Span Ordering::reach(std::size_t row, std::optional<std::size_t> before,
                     std::optional<std::size_t> after) const {
  Span span = around_[row];
  // The position of the settled row that has so many before it.
  const auto settled_at = [&](std::size_t count) {
    return static_cast<std::size_t>(std::ranges::upper_bound(settled_before_, count) -
                                    settled_before_.begin() - 1);
  };
  if (!before || *before > settled_before_[span.first]) {
    span.first = 0;
  } else if (*before > 0) {
    span.first = around_[settled_at(settled_before_[span.first] - *before)].first;
  }
  if (!after || *after > settled_in({span.end, size()})) {
    span.end = size();
  } else {
    const std::size_t passed = settled_before_[span.end];
    for (std::size_t i = is_fixed() && *after > 0 ? *after - 1 : 0; i < *after; ++i)
      span.end = std::max(span.end, around_[settled_at(passed + i)].end);
  }
  return span;
}

Operand Ordering::count(Ranger& ranger, Span span) const {
  if (settled_in(span) == span.end - span.first)
    return Value(static_cast<std::int64_t>(span.end - span.first));
  if (counts_ == nullptr) counts_ = &counts_of(ranger, literals_);
  // Peers ask for the same count, and share what is found out about it.
  const auto [known, is_new] = counted_.try_emplace({span.first, span.end});
  return is_new ? known->second = counts_->sum(ranger, span.first, span.end) : known->second;
}

std::weak_ordering Ordering::compare(World& world, std::size_t a, std::size_t b) const {
  if (is_fixed()) return around_[a].first <=> around_[b].first;
  if (precedes(latest_[a], earliest_[b])) return std::weak_ordering::less;
  if (precedes(latest_[b], earliest_[a])) return std::weak_ordering::greater;
  for (std::size_t i = 0; i < keys_.size() && a != b; ++i) {
    const Value left = world.value(key(a, i));
    if (const auto order = compare_keys(left, world.value(key(b, i)), directions_[i]); order != 0)
      return order;
  }
  return std::weak_ordering::equivalent;
}

std::vector<Index> Ordering::sorted(World& world, Span span) const {
  std::vector<Index> present;
  for (std::size_t row = span.first; row < span.end; ++row) {
    if (world.holds(literals_[row])) present.push_back(static_cast<Index>(row));
  }
  if (!is_fixed())
    std::ranges::stable_sort(present, [&](Index a, Index b) { return compare(world, a, b) < 0; });
  return present;
}

void Ordering::draw(World& world, std::span<Index> tied, std::size_t drawn) const {
  if (has_ties(around_[tied.front()])) world.draw(name_, tied, drawn);
}

void Ordering::push(Pull& pull, std::size_t row, double weight) const {
  pull.on_tie(name_, row, weight);
  pull.set_rough();
  for (std::size_t i = 0; i < keys_.size(); ++i)
    pull.on(key(row, i), i > 0 ? 0 : weight * (directions_[0].descending ? -1 : 1));
}

}  // namespace credence::ranging
