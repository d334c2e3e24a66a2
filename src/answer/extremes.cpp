#include "answer/extremes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "credence/error.h"
#include "types/value_text.h"

namespace credence::answer {
namespace {

using Kind = algebra::Aggregate::Kind;

bool is_null(const Value& value) { return std::holds_alternative<Null>(value); }

// As in SQL, where NaN is the greatest double.
bool precedes(const Value& a, const Value& b) {
  const auto is_nan = [](const Value& value) {
    return std::holds_alternative<double>(value) && std::isnan(std::get<double>(value));
  };
  return is_nan(b) ? !is_nan(a) : a < b;
}

Int128 unscaled(const Value& value) {
  if (const auto* number = std::get_if<Decimal>(&value)) return number->unscaled;
  return is_null(value) ? 0 : std::get<std::int64_t>(value);
}

}  // namespace

void Extremes::merge_equal_values(std::vector<Contribution>& open) {
  std::ranges::sort(open, precedes, &Contribution::value);
  std::vector<Contribution> merged;
  std::vector<repair::Literal> ways;
  for (std::size_t i = 0; i < open.size(); ++i) {
    ways.push_back(open[i].literal);
    if (i + 1 < open.size() && !precedes(open[i].value, open[i + 1].value)) continue;
    merged.push_back({circuit_->any_of(ways), open[i].value});
    ways.clear();
  }
  open = std::move(merged);
}

std::pair<Int128, Int128> Extremes::of_weights(Int128 settled, std::vector<repair::Weighted> terms) {
  Int128 reach = settled < 0 ? -settled : settled;
  for (const repair::Weighted& term : terms) {
    if (__builtin_add_overflow(reach, term.weight < 0 ? -term.weight : term.weight, &reach) ||
        reach >= types::power_of_ten(types::kMaxPrecision)) {
      throw Error(ErrorKind::Invalid, ErrorCode::Overflow, "a sum could have more than 38 digits",
                  "cast its argument to double precision");
    }
  }
  const Int128 least = optimizer_.least(terms);
  return {settled + least, settled + optimizer_.greatest(std::move(terms))};
}

// In fixed point, with about twice the bits of a double below the largest value.
std::pair<Value, Value> Extremes::of_doubles(double settled, std::span<const Contribution> open) {
  constexpr int kBits = 96;
  double largest = 0;
  for (const Contribution& each : open) {
    const double number = std::get<double>(each.value);
    if (!std::isfinite(number))
      throw Error(ErrorKind::Invalid, "a sum over disputed rows meets NaN or an infinity",
                  "filter those rows out");
    largest = std::max(largest, std::abs(number));
  }
  const int shift = largest == 0 ? 0 : kBits - std::ilogb(largest);
  std::vector<repair::Weighted> terms;
  for (const Contribution& each : open)
    terms.push_back({each.literal, static_cast<Int128>(std::ldexp(std::get<double>(each.value), shift))});
  const auto [least, greatest] = of_weights(0, std::move(terms));
  const auto total = [&](Int128 sum) {
    return static_cast<double>(settled + std::ldexp(static_cast<long double>(sum), -shift));
  };
  return {total(least), total(greatest)};
}

std::pair<Value, Value> Extremes::of_winners(const Value& settled, std::span<const Contribution> open) {
  const auto best = std::ranges::find_if(
      open, [&](const Contribution& each) { return decider_->is_possible(each.literal); });
  // If some solution lacks the first n values but none lacks the first n + 1, that solution's winner is the
  // next.
  std::vector<repair::Literal> absent;
  for (const Contribution& each : open) absent.push_back(-each.literal);
  std::size_t avoidable = 0;
  for (std::size_t most = open.size(); avoidable < most;) {
    const std::size_t tried = std::midpoint(most, avoidable);
    if (decider_->is_possible(circuit_->all_of(std::span(absent).first(tried)))) {
      avoidable = tried;
    } else {
      most = tried - 1;
    }
  }
  return {best == open.end() ? settled : best->value,
          avoidable == open.size() ? settled : open[avoidable].value};
}

std::pair<Value, Value> Extremes::of(const algebra::Aggregate& aggregate, const Value& settled,
                                     std::vector<Contribution> open) {
  std::erase_if(open, [](const Contribution& each) { return is_null(each.value); });
  const bool is_max = aggregate.kind == Kind::Max;
  if (is_max || aggregate.kind == Kind::Min) {
    const auto beats = [&](const Value& a, const Value& b) {
      return is_max ? precedes(b, a) : precedes(a, b);
    };
    std::erase_if(open,
                  [&](const Contribution& each) { return !is_null(settled) && !beats(each.value, settled); });
    std::ranges::sort(open, beats, &Contribution::value);
    const auto [best, worst] = of_winners(settled, open);
    return is_max ? std::pair(worst, best) : std::pair(best, worst);
  }
  if (aggregate.distinct) merge_equal_values(open);
  if (aggregate.type.kind == TypeKind::Double)
    return of_doubles(is_null(settled) ? 0 : std::get<double>(settled), open);
  const bool counts = aggregate.kind == Kind::Count;
  std::vector<repair::Weighted> terms;
  terms.reserve(open.size());
  for (const Contribution& each : open) terms.push_back({each.literal, counts ? 1 : unscaled(each.value)});
  const auto [least, greatest] = of_weights(unscaled(settled), std::move(terms));
  if (counts) return {static_cast<std::int64_t>(least), static_cast<std::int64_t>(greatest)};
  return {Decimal{least, aggregate.type.scale}, Decimal{greatest, aggregate.type.scale}};
}

}  // namespace credence::answer
