#include "start/variants.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "credence/error.h"

namespace credence::start {

Variants::Variants(const types::SharedColumns& stored, bool has_places)
    : places_(stored.end() - (has_places ? 2 : 0), stored.end()),
      stored_(stored.begin(), stored.end() - std::ssize(places_)),
      origins_(rows()),
      states_(rows()),
      choices_(width()) {
  if (rows() >= kFirstTie / 2) throw Error(ErrorKind::Limit, "too many rows compete under prefer or merge");
  std::iota(origins_.begin(), origins_.end(), 0);
}

std::vector<Value> Variants::stored_row(Row row) const {
  std::vector<Value> values;
  for (const auto& cells : stored_) values.push_back(cells->value(row));
  return values;
}

bool Variants::is_tied(Bundle bundle) const {
  return is_changed(bundle) && std::ranges::any_of(choices_, [&](const std::vector<Row>& each) {
           return !each.empty() && each[bundle] >= kFirstTie;
         });
}

std::weak_ordering Variants::compare(Bundle a, Bundle b, std::size_t column) const {
  if (!is_touched(column)) return types::compare(cell(origin(a), column), cell(origin(b), column));
  const std::span<const Row> left = values(a, column);
  const std::span<const Row> right = values(b, column);
  if (left.data() == right.data()) return std::weak_ordering::equivalent;
  return std::lexicographical_compare_three_way(
      left.begin(), left.end(), right.begin(), right.end(),
      [&](Row x, Row y) { return types::compare(cell(x, column), cell(y, column)); });
}

std::weak_ordering Variants::compare(Bundle a, Bundle b) const {
  for (std::size_t column = 0; column < width(); ++column) {
    if (const std::weak_ordering order = compare(a, b, column); order != 0) return order;
  }
  return std::weak_ordering::equivalent;
}

std::uint64_t Variants::hash(Bundle bundle) const {
  std::uint64_t mixed = 0;
  for (std::size_t column = 0; column < width(); ++column)
    mixed = types::mix(mixed, types::fingerprint(cell(values(bundle, column).front(), column)));
  return mixed;
}

std::vector<bool> Variants::rows_with_several() const {
  constexpr Bundle kNone = ~Bundle{0};
  std::vector<bool> several(rows());
  std::vector<Bundle> seen(rows(), kNone);
  for (Bundle bundle = 0; bundle < bundles(); ++bundle) {
    if (!is_live(bundle)) continue;
    const Bundle other = std::exchange(seen[origin(bundle)], bundle);
    if (is_tied(bundle) || (other != kNone && compare(other, bundle) != 0)) several[origin(bundle)] = true;
  }
  return several;
}

std::size_t Variants::size_limit() const {
  return std::min<std::size_t>(2'000'000 + (20 * rows()), kFirstTie / 2);
}

Variants::Choice Variants::choice_of(std::span<const Row> values, std::size_t leader) {
  if (values.size() == 1) return Choice{values.front()};
  if (ties_.size() + 1 >= kFirstTie) fail_too_many_variants(size_limit());
  ties_.emplace_back(values.begin(), values.end());
  leaders_.push_back({values[leader], values[leader == 0 ? 1 : 0]});
  return Choice{kFirstTie + static_cast<Row>(ties_.size() - 1)};
}

void Variants::set(Bundle bundle, std::size_t column, Choice choice) {
  if (!is_touched(column)) choices_[column] = origins_;
  choices_[column][bundle] = static_cast<Row>(choice);
  if (is_live(bundle)) states_[bundle] = State::Changed;
}

void Variants::split(Bundle bundle, std::size_t column) {
  const std::span<const Row> tied = values(bundle, column);
  if (tied.size() == 1) return;
  if (bundles() + tied.size() > size_limit()) fail_too_many_variants(size_limit());
  choices_[column][bundle] = tied.front();
  for (const Row value : tied.subspan(1)) {
    origins_.push_back(origin(bundle));
    states_.push_back(State::Changed);
    for (std::vector<Row>& each : choices_) {
      if (!each.empty()) each.push_back(Row{each[bundle]});
    }
    choices_[column].back() = value;
  }
}

void fail_too_many_variants(std::size_t limit) {
  throw Error(ErrorKind::Limit,
              fmt::format("the ties that merge leaves make more than {} variants of the rows", limit),
              "ask for fewer of the tied columns, or break the ties with a further item after prefer");
}

}  // namespace credence::start
