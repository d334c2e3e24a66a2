#include "start/history.h"

#include <algorithm>
#include <tuple>

#include "start/block_search.h"
#include "start/blocks.h"

namespace credence::start {
namespace {

types::Batch as_row(const Variants& variants, std::span<const Value> values) {
  types::Batch row;
  for (const auto& cells : variants.stored()) {
    const Value& value = values[row.columns.size()];
    row.columns.emplace_back(cells->type()).push(value);
  }
  return row;
}

}  // namespace

History::History(const Judged& judged)
    : progress_(&judged.progress), by_row_(progress_->rulings), fates_(variants().rows(), Fate::Overruled) {
  const Variants& all = variants();
  std::ranges::sort(by_row_, {}, [](const Ruling& each) {
    return std::tuple(each.row, each.step, each.column, each.kind != Ruling::Kind::Tolerated, each.kind,
                      each.item, each.rival);
  });
  std::vector<bool> is_ruled(all.rows());
  for (const Ruling& each : by_row_) is_ruled[each.row] = true;
  const auto hash = [&](Row row) { return types::hash_of_row(all.stored(), row); };
  const auto same = [&](Row a, Row b) { return types::is_same_row(all.stored(), a, all.stored(), b); };
  const std::vector<bool> is_copy = all_but_first(
      crowded_classes(all.rows(), [&](Row row) { return is_ruled[row]; }, hash, same), all.rows());
  for (Row row = 0; row < all.rows(); ++row) {
    if (is_ruled[row] && !is_copy[row]) ruled_.push_back(row);
  }
  for (Bundle bundle = 0; bundle < all.bundles(); ++bundle) {
    const Row row = all.origin(bundle);
    if (!all.is_live(bundle) || fates_[row] == Fate::Stays) continue;
    const bool stays = !all.is_changed(bundle) ||
                       has_variant(bundle, [&](std::size_t column) { return all.cell(row, column); });
    fates_[row] = stays ? Fate::Stays : Fate::Mended;
  }
}

bool History::has_variant(Bundle bundle, const std::function<types::Cell(std::size_t)>& value) const {
  for (std::size_t column = 0; column < variants().width(); ++column) {
    const auto is_it = [&](Row each) { return types::is_same(variants().cell(each, column), value(column)); };
    if (std::ranges::none_of(variants().values(bundle, column), is_it)) return false;
  }
  return true;
}

std::vector<Ruling> History::rulings(Row row) const {
  const auto all = std::ranges::equal_range(by_row_, row, {}, &Ruling::row);
  std::vector<Ruling> bearing;
  for (const Ruling& each : all) {
    const bool is_last_blow = each.kind == Ruling::Kind::Overruled && each.step == all.back().step;
    const bool repeats = std::ranges::any_of(bearing, [&](const Ruling& other) {
      return other.step == each.step && other.column == each.column && other.kind == each.kind;
    });
    if (!repeats && (fate(row) != Fate::Overruled || is_last_blow)) bearing.push_back(each);
  }
  return bearing;
}

std::vector<std::optional<Row>> History::find_all(std::span<const std::vector<Value>> rows) const {
  std::vector<std::optional<Row>> found(rows.size());
  for_each_among(variants(), ruled_, rows, [&](Row row, std::size_t number) { found[number] = row; });
  return found;
}

std::optional<Row> History::find_origin(std::span<const Value> values) const {
  const types::Batch wanted = as_row(variants(), values);
  for (Bundle bundle = 0; bundle < variants().bundles(); ++bundle) {
    if (variants().is_changed(bundle) &&
        has_variant(bundle, [&](std::size_t column) { return types::Cell{&wanted.columns[column], 0}; }))
      return variants().origin(bundle);
  }
  return std::nullopt;
}

std::vector<Ruling> History::victories(std::span<const Value> values, std::uint32_t step,
                                       const Columns& key) const {
  constexpr std::size_t kMost = 5;
  const types::Batch wanted = as_row(variants(), values);
  const auto value = [&](std::size_t column) { return types::Cell{&wanted.columns[column], 0}; };
  const auto has = [&](Row row, std::size_t column) {
    return std::ranges::any_of(variants().values(row, column), [&](Row each) {
      return types::is_same(variants().cell(each, column), value(column));
    });
  };
  const auto is_won = [&](const Ruling& each) {
    if (each.step != step || each.kind == Ruling::Kind::Tolerated || each.item == kNoItem) return false;
    if (each.column == kWholeRow) return has_variant(each.rival, value);
    return has(each.rival, each.column) &&
           std::ranges::all_of(key, [&](std::size_t column) { return has(each.rival, column); });
  };
  std::vector<Ruling> found;
  for (const Ruling& each : by_row_) {
    if (found.size() == kMost || !is_won(each)) continue;
    const bool repeats = std::ranges::any_of(found, [&](const Ruling& other) {
      return other.column == each.column &&
             (each.column == kWholeRow
                  ? types::is_same_row(variants().stored(), other.row, variants().stored(), each.row)
                  : types::is_same(variants().cell(other.row, each.column),
                                   variants().cell(each.row, each.column)));
    });
    if (!repeats) found.push_back(each);
  }
  return found;
}

std::vector<Value> History::tolerated(Row row) const {
  std::vector<Value> values;
  for (const Ruling& each : std::ranges::equal_range(by_row_, row, {}, &Ruling::row)) {
    if (each.kind != Ruling::Kind::Tolerated) continue;
    if (values.empty()) values = variants().stored_row(row);
    values[each.column] = variants().stored()[each.column]->value(each.rival);
  }
  return values;
}

}  // namespace credence::start
