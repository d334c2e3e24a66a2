#include "ranging/moments.h"

#include <algorithm>
#include <cmath>

#include "ranging/linear_ranges.h"
#include "ranging/sums.h"

namespace credence::ranging {

namespace {

// The settled rows are added up here, since they are most.
template <class Row, class Weigh>
Operand weighed(Ranger& ranger, const std::vector<Row>& rows, Weigh weigh, double more = 0) {
  long double settled = more;
  std::vector<Guarded> members;
  for (const Row& row : rows) {
    if (row.literal == kTrue) {
      settled += weigh(row);
    } else {
      members.push_back({row.literal, Value(weigh(row))});
    }
  }
  members.push_back({kTrue, Value(static_cast<double>(settled))});
  return total_of(ranger, members, {TypeKind::Double});
}

// Around any center c, the squared deviations from the mean add up to those from c, less the square of the
// deviations' sum over n. With c near the mean, that last part is small, and the rest is a ratio of sums.
class SpreadBounds {
 public:
  SpreadBounds(Ranger& ranger, std::span<const Member> members, bool is_sample)
      : ranger_(&ranger), is_sample_(is_sample) {
    for (const Member& each : members) {
      const Enclosure own = each.values[0].varies() ? ranger.bounds(each.values[0], each.literal).outer
                                                    : Enclosure::of(each.values[0].constant);
      if (!own.has_value) continue;
      is_known_ =
          is_known_ && own.is_bounded() && is_finite(own.low) && is_finite(own.high) && (!own.has_null);
      if (is_known_) rows_.push_back({each.literal, std::get<double>(own.low), std::get<double>(own.high)});
    }
    for (const Row& row : rows_) center_ += (row.low + row.high) / 2 / static_cast<double>(rows_.size());
  }

  [[nodiscard]] double center() const { return center_; }

  // Of the variance.
  Enclosure bounds(Literal given) {
    Enclosure made{true, true, 0.0, Null()};
    if (!is_known_) return made;
    const Enclosure counts = ranger_->bounds(sum([](const Row&) { return 1.0; }), given).outer;
    const double lost = is_sample_ ? 1 : 0;
    if (!counts.is_bounded() || std::get<double>(counts.low) <= lost) return made;
    made.has_null = false;
    const double fewest = std::get<double>(counts.low);
    const Operand degrees = sum([](const Row&) { return 1.0; }, -lost);
    const auto quotient = [&](const Operand& squares, int direction) -> Value {
      const std::optional<Range> found = ratio_range(*ranger_, squares, degrees, {TypeKind::Double}, given);
      return found ? found->outer.end(direction) : Value();
    };
    const Value high = quotient(
        sum([&](const Row& row) { return std::pow(std::max(center_ - row.low, row.high - center_), 2); }), 1);
    const Value low = quotient(
        sum([&](const Row& row) { return std::pow(std::clamp(center_, row.low, row.high) - center_, 2); }),
        -1);
    const Value below =
        ranger_->bounds(sum([&](const Row& row) { return row.low - center_; }), given).outer.low;
    const Value above =
        ranger_->bounds(sum([&](const Row& row) { return row.high - center_; }), given).outer.high;
    if (is_null(high) || is_null(low) || is_null(below) || is_null(above)) return made;
    const double drift = std::max(-std::get<double>(below), std::get<double>(above));
    constexpr double kNoise = 1e-12;
    const double noise = kNoise * std::get<double>(high);
    made.low = std::max(0.0, std::get<double>(low) - (drift * drift / fewest / (fewest - lost)) - noise);
    made.high = std::get<double>(high) + noise;
    return made;
  }

 private:
  struct Row {
    Literal literal = kTrue;
    double low = 0;
    double high = 0;
  };

  template <class Weigh>
  Operand sum(Weigh weigh, double more = 0) {
    return weighed(*ranger_, rows_, weigh, more);
  }

  Ranger* ranger_;
  bool is_sample_;
  bool is_known_ = true;
  std::vector<Row> rows_;
  double center_ = 0;
};

// The four quotients of the ends, widened for the last digits.
Reach quotient_reach(Reach upper, Reach lower) {
  constexpr double kNoise = 1e-12;
  const auto [least, most] = std::minmax(
      {upper.low / lower.low, upper.low / lower.high, upper.high / lower.low, upper.high / lower.high});
  const double noise = kNoise * std::max(-least, most);
  return {least - noise, most + noise};
}

}  // namespace

Enclosure variance_bounds(Ranger& ranger, std::span<const Member> members, bool is_sample, Literal given,
                          double& center) {
  SpreadBounds spread(ranger, members, is_sample);
  center = spread.center();
  return spread.bounds(given);
}

// As for a variance, but the sums are taken one by one.
Enclosure covariance_bounds(Ranger& ranger, const std::string& name, std::span<const Member> members,
                            Literal given) {
  Enclosure unknown = name == "corr" ? Enclosure{true, true, -1.0, 1.0} : Enclosure::anything();
  struct Pair {
    Literal literal = kTrue;
    std::array<double, 2> values{};
  };
  std::vector<Pair> rows;
  std::array<double, 2> centers{};
  for (const auto& [literal, values] : members) {
    if (std::ranges::any_of(values, &Operand::varies) || !is_finite(values[0].constant) ||
        !is_finite(values[1].constant))
      return unknown;
    if (!is_null(values[0].constant) && !is_null(values[1].constant))
      rows.push_back({literal, {std::get<double>(values[0].constant), std::get<double>(values[1].constant)}});
  }
  for (const Pair& row : rows)
    centers = {centers[0] + (row.values[0] / static_cast<double>(rows.size())),
               centers[1] + (row.values[1] / static_cast<double>(rows.size()))};
  const auto sum = [&](auto weigh) {
    return Reach::of(ranger.bounds(weighed(ranger, rows, weigh), given).outer);
  };
  const Reach count = sum([](const Pair& /*row*/) { return 1.0; });
  if (count.low < 2) return unknown;
  const auto drift = [&](std::size_t i) {
    const Reach own = sum([&](const Pair& row) { return row.values.at(i) - centers.at(i); });
    return std::max(-own.low, own.high);
  };
  const auto comoment = [&](std::size_t i, std::size_t k) {
    const Reach own = sum([&](const Pair& row) {
      return (row.values.at(i) - centers.at(i)) * (row.values.at(k) - centers.at(k));
    });
    const double off = drift(i) * drift(k) / count.low;
    return Reach{own.low - off, own.high + off};
  };
  const double lost = name.ends_with("_pop") ? 0 : 1;
  Reach divisor{count.low - lost, count.high - lost};
  if (name == "corr") {
    const std::array spreads{comoment(0, 0), comoment(1, 1)};
    if (spreads[0].low <= 0 || spreads[1].low <= 0) return unknown;
    divisor = {std::sqrt(spreads[0].low * spreads[1].low), std::sqrt(spreads[0].high * spreads[1].high)};
  }
  const Reach found = quotient_reach(comoment(0, 1), divisor);
  Enclosure made = Enclosure::between(found.low, found.high);
  made.clip(unknown);
  return made;
}

}  // namespace credence::ranging
