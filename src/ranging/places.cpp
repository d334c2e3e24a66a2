#include "ranging/places.h"

#include <algorithm>

#include "ranging/ranks.h"
#include "ranging/terms.h"
#include "ranging/world.h"

namespace credence::ranging {

namespace {

struct Ranking {
  [[nodiscard]] bool is_before(const Value& a, const Value& b) const {
    return direction > 0 ? is_less(a, b) : is_less(b, a);
  }

  int direction = 1;
  std::vector<Guarded> keys;
  std::vector<Reach> reaches;  // Of the keys.
  // These two are in order.
  std::vector<Value> earliest;
  std::vector<Value> latest_settled;
  Value last;
};

class PlaceTerm final : public Term {
 public:
  PlaceTerm(const Ranking& ranking, std::size_t place, const Type& type)
      : Term(type), ranking_(&ranking), place_(place) {}

  Value evaluate(World& world) const override {
    const std::vector<Value>& sorted = world.shared(ranking_, [&] {
      std::vector<Value> values;
      for (const auto& [literal, key] : ranking_->keys) {
        if (world.holds(literal)) values.push_back(world.value(key));
      }
      std::ranges::sort(values, [&](const Value& a, const Value& b) { return ranking_->is_before(a, b); });
      return values;
    });
    return place_ < sorted.size() ? sorted[place_] : Value();
  }

  Range bounds(Ranger& /*ranger*/, Literal /*given*/) const override { return {ends(), {}}; }

  // A row moves the sum of some places by as much of its own move as lies among them.
  void push(Pull& pull, double weight) const override {
    pull.on_band(ranking_, Reach::of(ends()), weight,
                 [ranking = ranking_](Pull& all, Reach band, double each) {
                   for (std::size_t i = 0; i < ranking->keys.size(); ++i) {
                     const Reach own = ranking->reaches[i];
                     const double shared = std::min(own.high, band.high) - std::max(own.low, band.low);
                     all.on(ranking->keys[i].value, shared > 0 ? each * shared / (own.high - own.low) : 0);
                     all.on(ranking->keys[i].literal, 0);
                   }
                 });
  }

 private:
  // It comes no earlier than if all rows were there and at their earliest, and no later than among the
  // settled ones at their latest.
  [[nodiscard]] Enclosure ends() const {
    Enclosure made = Enclosure::of(ranking_->earliest[place_]);
    made.add(place_ < ranking_->latest_settled.size() ? ranking_->latest_settled[place_] : ranking_->last);
    return made;
  }

  const Ranking* ranking_;
  std::size_t place_;
};

const Ranking* ranking_of(Ranger& ranger, std::vector<Guarded> keys, int direction) {
  auto& made = ranger.keep<Ranking>();
  made.direction = direction;
  const auto before = [&](const Value& a, const Value& b) { return made.is_before(a, b); };
  for (Guarded& each : keys) {
    const Enclosure own = ranger.bounds(each.value, each.literal).outer;
    if (own.is_empty()) continue;
    if (own.has_null || !own.is_bounded()) return nullptr;
    if (each.literal == kTrue) made.latest_settled.push_back(own.end(direction));
    if (made.keys.empty() || before(made.last, own.end(direction))) made.last = own.end(direction);
    made.earliest.push_back(own.end(-direction));
    made.reaches.push_back(Reach::of(own));
    made.keys.push_back(std::move(each));
  }
  std::ranges::sort(made.earliest, before);
  std::ranges::sort(made.latest_settled, before);
  return &made;
}

}  // namespace

std::optional<std::vector<Place>> places_of(Ranger& ranger, std::vector<Guarded> keys, const Type& type,
                                            bool is_descending, std::optional<std::int64_t> tiles,
                                            std::optional<std::int64_t> last_wanted) {
  std::vector<Guarded> ones = keys;
  for (Guarded& each : ones) each.value = Value(std::int64_t{1});
  const Ranking* ranking = ranking_of(ranger, std::move(keys), is_descending ? -1 : 1);
  constexpr std::size_t kMostCounts = 2048;
  const std::optional<std::vector<Guarded>> counts =
      ranking == nullptr ? std::nullopt
                         : listed(ranger, total_of(ranger, ones, {TypeKind::Integer}), kTrue, kMostCounts);
  if (!counts || counts->empty()) return std::nullopt;
  const auto count_at = [&](std::size_t i) { return std::get<std::int64_t>((*counts)[i].value.constant); };
  // For each of the counts, which ascend: that there are at least so many rows.
  std::vector<Literal> at_least(counts->size() + 1, kFalse);
  lineage::NoneSoFar fewer(ranger.circuit());
  for (std::size_t i = 0; i < counts->size(); ++i) {
    at_least[i] = fewer.literal();
    fewer.add((*counts)[i].literal);
  }
  std::vector<Place> places;
  const std::int64_t most = std::min(count_at(counts->size() - 1), std::ssize(ranking->keys));
  std::size_t fewest = 0;
  for (std::int64_t number = 1; number <= std::min(most, tiles ? most : last_wanted.value_or(most));
       ++number) {
    const Operand key = ranger.make<PlaceTerm>(*ranking, number - 1, type);
    while (count_at(fewest) < number) ++fewest;
    const auto label = [&](std::size_t i) { return tiles ? tile_of(number, count_at(i), *tiles) : number; };
    for (std::size_t first = fewest, end = 0; first < counts->size(); first = end) {
      end = label(first) == label(counts->size() - 1) ? counts->size() : first;
      while (end < counts->size() && label(end) == label(first)) ++end;
      places.push_back({ranger.circuit().both(at_least[first], -at_least[end]), key, label(first)});
    }
  }
  return places;
}

}  // namespace credence::ranging
