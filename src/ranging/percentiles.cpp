// Of n rows, the one at a share p is at most t exactly if c of them are, with c at least p times n. That is
// linear in the rows, so bisection on t finds both ends (threshold-search). A row whose own value varies is
// taken at its own end.

#include "ranging/percentiles.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "ranging/programs.h"
#include "ranging/terms.h"
#include "ranging/world.h"

namespace credence::ranging {

namespace {

// The positions, from 0, of the two values that it is taken from.
std::pair<std::size_t, std::size_t> positions_of(const Percentile& wanted, std::size_t count) {
  const auto narrow = [](const Exact& position) {
    return static_cast<std::size_t>(std::max(position.narrow().value_or(0), Int128{0}));
  };
  if (!wanted.is_continuous) {
    const std::size_t only = narrow(rounded(wanted.share * Exact(count), Rounding::Up) - 1);
    return {only, only};
  }
  const Fraction position = wanted.share * Exact(count - 1);
  return {narrow(position.floor()), narrow(rounded(position, Rounding::Up))};
}

Value interpolated(const Percentile& wanted, std::size_t count, const Value& first, const Value& second) {
  if (!wanted.is_continuous || is_equal(first, second)) return first;
  const Fraction position = wanted.share * Exact(count - 1);
  const double from = std::get<double>(first);
  return from + (approximately(position - position.floor()) * (std::get<double>(second) - from));
}

Value percentile_among(std::vector<Value> values, const Percentile& wanted) {
  if (values.empty()) return Null();
  const auto [first, second] = positions_of(wanted, values.size());
  const auto before = [&](const Value& a, const Value& b) {
    return wanted.direction > 0 ? is_less(a, b) : is_less(b, a);
  };
  std::ranges::nth_element(values, values.begin() + static_cast<std::ptrdiff_t>(first), before);
  return interpolated(wanted, values.size(), values[first],
                      std::ranges::min(std::span(values).subspan(second), before));
}

// The search for one end, on members that are constants in the percentile's order.
class Bisection {
 public:
  // With `side` -1 it looks for the earliest value, and with 1 for the latest.
  Bisection(Ranger& ranger, std::span<const Guarded> sorted, Percentile wanted, int side, Literal given)
      : ranger_(&ranger), sorted_(sorted), wanted_(std::move(wanted)), side_(side), given_(given) {
    for (const Guarded& each : sorted) {
      open_before_.push_back(open_.size());
      if (each.literal != kTrue) open_.push_back({each.literal, 1});
    }
    open_before_.push_back(open_.size());
  }

  // A bound, and whether a solution reaches it.
  std::pair<Value, bool> end() {
    const std::optional<Peak> fewest = peak(count_of(0, sorted_.size()).times(-1));
    const std::optional<Peak> most = peak(count_of(0, sorted_.size()));
    if (!fewest || !most) return {Null(), false};
    if (!wanted_.is_continuous) {
      const Value found = sorted_[search(Bar::Discrete) - 1].value.constant;
      return {found, is_real_};
    }
    if (-fewest->ceiling != most->ceiling || most->ceiling.sign() == 0)
      return {sorted_[search(side_ < 0 ? Bar::Lower : Bar::Upper) - 1].value.constant, false};
    const auto count = static_cast<std::size_t>(most->ceiling.floor().narrow().value_or(1));
    const auto [first, second] = positions_of(wanted_, count);
    const std::array ends{search(Bar::Lower), search(Bar::Upper)};
    const Value found = interpolated(wanted_, count, sorted_[ends[0] - 1].value.constant,
                                     sorted_[ends[1] - 1].value.constant);
    return {found, is_real_ && (first == second || are_reached_together(ends, {first, second}))};
  }

 private:
  enum class Bar : std::uint8_t { Discrete, Lower, Upper };

  [[nodiscard]] Linear count_of(std::size_t first, std::size_t end) const {
    const Stretch open{&open_, open_before_[first], open_before_[end]};
    Linear count{Exact(end - first - open.size()), {}, 0};
    if (open.size() > 0) count.parts.emplace_back(open, 1);
    return count;
  }

  std::optional<Peak> peak(const Linear& form) {
    return ranger_->programs().greatest(form, given_, {}, false);
  }

  // It is at least 0, or for a strict bar above 0, where the value is among the first members.
  [[nodiscard]] Linear surplus(std::size_t first, Bar bar) const {
    Linear form = count_of(0, first).times(Fraction(1) - wanted_.share);
    form.add(count_of(first, sorted_.size()), -wanted_.share);
    if (bar != Bar::Discrete) form.constant = form.constant + wanted_.share - (bar == Bar::Upper ? 1 : 0);
    return form;
  }

  // The fewest first members among which the value is in some solution, or for the latest value in all.
  std::size_t search(Bar bar) {
    const bool is_strict = bar == Bar::Lower || (bar == Bar::Discrete && wanted_.share.sign() == 0);
    std::size_t low = 1;
    std::size_t high = sorted_.size();
    // The solution that shows the end to be reached is the last one found on its side of the threshold.
    std::optional<bool> is_shown;
    while (low < high) {
      const std::size_t middle = (low + high) / 2;
      const std::optional<Peak> found = peak(surplus(middle, bar).times(-side_));
      const int sign = found ? found->ceiling.sign() * -side_ : 0;
      const bool passes = is_strict ? sign > 0 : sign >= 0;
      if (passes == (side_ < 0)) is_shown = found && found->is_real;
      passes ? high = middle : low = middle + 1;
    }
    // Without one, every solution has the same value, and one is known if the condition can hold.
    is_real_ = is_real_ && (is_shown ? *is_shown : ranger_->bounds(Value(true), given_).reached.has_value);
    return low;
  }

  // One solution must put both values at their ends.
  bool are_reached_together(std::array<std::size_t, 2> ends, std::array<std::size_t, 2> positions) {
    const std::size_t back = side_ > 0 ? 1 : 0;
    const std::array counts{count_of(0, ends[0] - back), count_of(0, ends[1] - back)};
    Linear both = counts[0];
    both.add(counts[1], 1);
    const std::optional<Peak> found = peak(both.times(-side_));
    if (!found || !found->totals || !found->is_real) return false;
    const auto is_met = [&](std::size_t i) {
      return (counts.at(i).at(*found->totals) > Exact(positions.at(i))) == (side_ < 0);
    };
    return is_met(0) && is_met(1);
  }

  Ranger* ranger_;
  std::span<const Guarded> sorted_;
  Percentile wanted_;
  int side_;
  Literal given_;
  std::vector<repair::Weighted> open_;
  std::vector<std::size_t> open_before_;
  bool is_real_ = true;
};

class PercentileTerm final : public Term {
 public:
  PercentileTerm(std::vector<Guarded> members, Percentile wanted, const Type& type)
      : Term(type),
        members_(std::move(members)),
        wanted_(std::move(wanted)),
        is_fixed_(std::ranges::none_of(members_, &Operand::varies, &Guarded::value)) {
    if (!is_fixed_) return;
    sort(members_);
    for (std::size_t i = 0; i < members_.size(); ++i) {
      if (members_[i].literal != kTrue) open_.push_back(i);
    }
  }

  Value evaluate(World& world) const override {
    if (is_fixed_ && wanted_.share.sign() != 0) return among_constants(world);
    std::vector<Value> values;
    for (const auto& [literal, value] : members_) {
      if (!world.holds(literal)) continue;
      if (is_fixed_) return value.constant;
      values.push_back(world.value(value));
    }
    return percentile_among(std::move(values), wanted_);
  }

  Range bounds(Ranger& ranger, Literal given) const override {
    Range made{Enclosure::between(Null(), Null()), {}};
    for (const int direction : {-1, 1}) {
      const std::optional<std::vector<Guarded>> own =
          is_fixed_ ? std::vector<Guarded>() : at_ends(ranger, direction);
      if (!own) continue;
      const std::span<const Guarded> sorted = is_fixed_ ? members_ : *own;
      if (sorted.empty()) return {};
      const int side = direction * wanted_.direction;
      const auto [value, is_reached] =
          ranger.space().take(base::Shortcut::ThresholdSearch)
              ? Bisection(ranger, sorted, wanted_, side, given).end()
              : std::pair((side < 0 ? sorted.front() : sorted.back()).value.constant, false);
      made.outer.end(direction) = value;
      if (is_reached && is_fixed_) made.reached.add(value);
    }
    made.outer.add(made.reached);
    reach_ = Reach::of(made.outer);
    return made;
  }

  // A row pulls by the side of the percentile that it is on, and one that can cross it is pushed to cross.
  void push(Pull& pull, double weight) const override {
    const std::size_t middle = positions_of(wanted_, members_.size()).first;
    for (std::size_t i = 0; i < members_.size(); ++i) {
      if (is_fixed_) {
        const double place = (static_cast<double>(i) - static_cast<double>(middle) - 0.5) /
                             static_cast<double>(members_.size());
        pull.on(members_[i].literal, weight * wanted_.direction * (place + (place > 0 ? 1 : -1)));
        continue;
      }
      const Reach own = i < reaches_.size() ? reaches_[i] : reach_;
      const bool crosses = own.low <= reach_.high && own.high >= reach_.low;
      pull.on(members_[i].value, crosses ? weight / std::max(own.high - own.low, 1e-9) : 0);
      pull.on(members_[i].literal, crosses ? 0 : weight * (own.low > reach_.high ? 0.5 : -0.5));
    }
    pull.set_rough();
  }

 private:
  // It reads only the members in doubt, since a large group is evaluated on thousands of solutions.
  Value among_constants(World& world) const {
    std::vector<std::size_t> absent;
    std::ranges::copy_if(open_, std::back_inserter(absent),
                         [&](std::size_t i) { return !world.holds(members_[i].literal); });
    const std::size_t count = members_.size() - absent.size();
    if (count == 0) return Null();
    const auto at = [&](std::size_t position) {
      for (const std::size_t gap : absent) position += gap <= position ? 1 : 0;
      return members_[position].value.constant;
    };
    const auto [first, second] = positions_of(wanted_, count);
    return interpolated(wanted_, count, at(first), at(second));
  }

  void sort(std::vector<Guarded>& members) const {
    std::vector<std::pair<double, Index>> order;
    order.reserve(members.size());
    for (const Guarded& each : members)
      order.emplace_back(position_of(each.value.constant) * wanted_.direction, order.size());
    const bool are_doubles = type().kind == TypeKind::Double;
    std::ranges::sort(order, [&](const auto& a, const auto& b) {
      if (a.first != b.first || (are_doubles && std::isfinite(a.first))) return a < b;
      const auto exact = compare(members[a.second].value.constant, members[b.second].value.constant);
      return exact != 0 ? (exact < 0) == (wanted_.direction > 0) : a < b;
    });
    std::vector<Guarded> sorted;
    sorted.reserve(members.size());
    for (const auto& [position, index] : order) sorted.push_back(std::move(members[index]));
    members = std::move(sorted);
  }

  // Nothing if one has no end there.
  std::optional<std::vector<Guarded>> at_ends(Ranger& ranger, int direction) const {
    std::vector<Guarded> ends;
    reaches_.clear();
    for (const auto& [literal, value] : members_) {
      const Enclosure own =
          value.varies() ? ranger.bounds(value, literal).outer : Enclosure::of(value.constant);
      reaches_.push_back(Reach::of(own));
      if (own.has_value && is_null(own.end(direction))) return std::nullopt;
      if (own.has_value) ends.push_back({literal, own.end(direction)});
    }
    sort(ends);
    return ends;
  }

  std::vector<Guarded> members_;
  Percentile wanted_;
  bool is_fixed_;                  // All members are constants, and are in order.
  std::vector<std::size_t> open_;  // Of those, the ones that a solution may lack.
  // What `bounds` has learnt, for `push`.
  mutable Reach reach_;
  mutable std::vector<Reach> reaches_;
};

}  // namespace

void drop_outdone(std::vector<Guarded>& members, int direction) {
  const auto is_before = [&](const Value& a, const Value& b) {
    return direction > 0 ? is_less(a, b) : is_less(b, a);
  };
  std::optional<Value> best;
  for (const auto& [literal, value] : members) {
    if (literal == kTrue && !value.varies() && (!best || is_before(value.constant, *best)))
      best = value.constant;
  }
  if (!best) return;
  std::erase_if(members, [&](const Guarded& each) {
    return !each.value.varies() && !is_before(each.value.constant, *best);
  });
  members.push_back({kTrue, *best});
}

Operand percentile_of(Ranger& ranger, std::vector<Guarded> members, const Percentile& wanted,
                      const Type& type) {
  const bool is_first = wanted.share.sign() == 0;
  if (is_first) drop_outdone(members, wanted.direction);
  if (members.size() <= 1) return members.empty() ? Operand() : members.front().value;
  const bool is_fixed = std::ranges::none_of(members, &Operand::varies, &Guarded::value);
  if (is_fixed && std::ranges::count(members, kTrue, &Guarded::literal) == std::ssize(members)) {
    std::vector<Value> values;
    values.reserve(members.size());
    for (Guarded& each : members) values.push_back(std::move(each.value.constant));
    return percentile_among(std::move(values), wanted);
  }
  if (!is_first || !is_fixed || members.size() > base::threshold(16, 2))
    return ranger.make<PercentileTerm>(std::move(members), wanted, type);
  std::ranges::stable_sort(members, is_less,
                           [](const Guarded& each) -> const Value& { return each.value.constant; });
  if (wanted.direction < 0) std::ranges::reverse(members);
  lineage::NoneSoFar none(ranger.circuit());
  for (Guarded& each : members)
    none.add(std::exchange(each.literal, ranger.circuit().both(each.literal, none.literal())));
  return choice(ranger, std::move(members), type);
}

}  // namespace credence::ranging
