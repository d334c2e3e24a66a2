#include "start/history.h"

#include <algorithm>
#include <tuple>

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

bool is_stored_as(const Variants& variants, Row row, const std::function<types::Cell(std::size_t)>& value) {
  for (std::size_t column = 0; column < variants.width(); ++column) {
    if (!types::is_same(variants.cell(row, column), value(column))) return false;
  }
  return true;
}

}  // namespace

History::History(const Judged& judged)
    : progress_(&judged.progress), by_row_(progress_->rulings), fates_(variants().rows(), Fate::Overruled) {
  const Variants& all = variants();
  std::ranges::sort(by_row_, {}, [](const Ruling& each) {
    return std::tie(each.row, each.step, each.column, each.kind, each.item, each.rival);
  });
  std::vector<bool> is_ruled(all.rows());
  for (const Ruling& each : by_row_) is_ruled[each.row] = true;
  const auto hash = [&](Row row) {
    std::uint64_t mixed = 0;
    for (std::size_t column = 0; column < all.width(); ++column)
      mixed = types::mix(mixed, types::fingerprint(all.cell(row, column)));
    return mixed;
  };
  const auto same = [&](Row a, Row b) {
    return is_stored_as(all, a, [&](std::size_t column) { return all.cell(b, column); });
  };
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

std::optional<Row> History::find(std::span<const Value> values) const {
  const types::Batch wanted = as_row(variants(), values);
  const auto found = std::ranges::find_if(ruled_, [&](Row row) {
    return is_stored_as(variants(), row,
                        [&](std::size_t column) { return types::Cell{&wanted.columns[column], 0}; });
  });
  return found == ruled_.end() ? std::nullopt : std::optional(*found);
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

}  // namespace credence::start
