#include "lineage/groups.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "base/shortcut.h"
#include "types/value_text.h"

namespace credence::lineage {

namespace {

// A finite double is this number times two to this power, which is never positive for zero.
std::pair<std::int64_t, int> binary_parts(double number) {
  constexpr int kDigits = std::numeric_limits<double>::digits;
  int exponent = 0;
  const auto digits = static_cast<std::int64_t>(std::ldexp(std::frexp(number, &exponent), kDigits));
  if (digits == 0) return {0, 0};
  const int zeros = std::countr_zero(static_cast<std::uint64_t>(digits));
  return {digits / static_cast<std::int64_t>(std::uint64_t{1} << static_cast<unsigned>(zeros)),
          exponent - kDigits + zeros};
}

Exact units_in(const Value& value, int exponent) {
  if (const auto* number = std::get_if<Decimal>(&value)) return number->unscaled;
  if (const auto* number = std::get_if<double>(&value)) {
    const auto [digits, own] = binary_parts(*number);
    return Exact(digits) * Exact::power_of_two(static_cast<unsigned>(own - exponent));
  }
  return is_null(value) ? 0 : std::get<std::int64_t>(value);
}

// Lowers the exponent until the value is a whole number of units. Returns false if it is not finite.
bool make_room(const Value& value, int& exponent) {
  const auto* number = std::get_if<double>(&value);
  if (number != nullptr && std::isfinite(*number))
    exponent = std::min(exponent, binary_parts(*number).second);
  return number == nullptr || std::isfinite(*number);
}

std::vector<Contribution> contributions_to(const Group& group, std::size_t aggregate) {
  const auto arguments = group.aggregation->arguments.find(aggregate);
  std::vector<Contribution> all;
  all.reserve(group.end - group.first);
  for (std::size_t row = group.first; row < group.end; ++row)
    all.push_back({group.aggregation->lineages[row], arguments == group.aggregation->arguments.end()
                                                         ? Value(true)
                                                         : arguments->second.value(row)});
  return all;
}

}  // namespace

bool precedes(const Value& a, const Value& b) {
  const auto is_nan = [](const Value& value) {
    return std::holds_alternative<double>(value) && std::isnan(std::get<double>(value));
  };
  return is_nan(b) ? !is_nan(a) : a < b;
}

bool is_null(const Value& value) { return std::holds_alternative<Null>(value); }

std::optional<base::Fraction> fraction_of(const Value& number) {
  if (const auto* decimal = std::get_if<Decimal>(&number))
    return base::Fraction(decimal->unscaled, types::power_of_ten(decimal->scale));
  int exponent = 0;
  if (!(std::holds_alternative<std::int64_t>(number) || std::holds_alternative<double>(number)) ||
      !make_room(number, exponent))
    return std::nullopt;
  return base::Fraction(units_in(number, exponent), Exact::power_of_two(static_cast<unsigned>(-exponent)));
}

Value Total::value_of(const Exact& units) const {
  if (type.kind == TypeKind::Double) return units.to_double(exponent);
  if (units.magnitude() >= types::power_of_ten(types::kMaxPrecision)) throw types::overflow();
  const Int128 number = units.narrow().value_or(0);
  return type.kind == TypeKind::Integer ? Value(static_cast<std::int64_t>(number))
                                        : Decimal{number, type.scale};
}

Value Total::value_at(std::span<const std::uint8_t> truth) const {
  bool is_filled = settled.has_value();
  for (std::size_t i = 0; i < terms.size() && !is_filled; ++i) is_filled = has_value[i] && truth[i] != 0;
  return is_filled ? value_of(settled.value_or(0) + repair::total_of(terms, truth)) : Value();
}

std::vector<Contribution> Groups::merged(std::vector<Contribution> sorted) {
  std::vector<Contribution> distinct;
  std::vector<Literal> ways;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    ways.push_back(sorted[i].literal);
    if (i + 1 < sorted.size() && !precedes(sorted[i].value, sorted[i + 1].value)) continue;
    distinct.push_back({formulas_->circuit().any_of(ways), std::move(sorted[i].value)});
    ways.clear();
  }
  return distinct;
}

std::optional<Total> Groups::total(const Group& group, std::size_t aggregate) {
  const Measure& measure = group.aggregation->measures.at(aggregate);
  const bool counts = measure.kind == Measure::Kind::Count;
  std::vector<Contribution> open = contributions_to(group, aggregate);
  if (measure.is_distinct) {
    std::erase_if(open, [](const Contribution& each) { return is_null(each.value); });
    std::ranges::stable_sort(open, precedes, &Contribution::value);
    open = merged(std::move(open));
  }
  const Value settled = group.settled(aggregate);
  Total made{.type = group.aggregation->settled.at(aggregate).type(), .defined = group.exists};
  if (!make_room(settled, made.exponent) || !std::ranges::all_of(open, [&](const Contribution& each) {
        return counts || make_room(each.value, made.exponent);
      }))
    return std::nullopt;
  std::vector<Literal> filling;
  made.terms.reserve(open.size());
  for (const auto& [literal, value] : open) {
    made.has_value.push_back(!is_null(value));
    made.terms.push_back({literal, counts ? Exact(is_null(value) ? 0 : 1) : units_in(value, made.exponent)});
    if (is_null(settled) && !is_null(value)) filling.push_back(literal);
  }
  if (!is_null(settled)) {
    made.settled = units_in(settled, made.exponent);
  } else if (group.exists == repair::kTrue || measure.is_distinct || filling.size() < open.size()) {
    made.defined = formulas_->decider().settled(formulas_->circuit().any_of(filling));
  }
  return made;
}

std::vector<Contribution> Groups::challengers(const Group& group, std::size_t aggregate) {
  const bool is_max = group.aggregation->measures.at(aggregate).kind == Measure::Kind::Max;
  const Value settled = group.settled(aggregate);
  std::vector<Contribution> open = contributions_to(group, aggregate);
  std::erase_if(open, [&](const Contribution& each) {
    return is_null(each.value) ||
           (!is_null(settled) && !(is_max ? precedes(settled, each.value) : precedes(each.value, settled)));
  });
  std::ranges::stable_sort(open, precedes, &Contribution::value);
  open = merged(std::move(open));
  if (is_max) std::ranges::reverse(open);
  return open;
}

std::size_t Groups::most_avoidable(std::span<const Contribution> challengers) {
  std::vector<Literal> absent;
  for (const Contribution& each : challengers) absent.push_back(-each.literal);
  std::size_t avoidable = 0;
  for (std::size_t most = absent.size(); avoidable < most;) {
    // Few can be avoided as a rule, so the search begins with short questions.
    const std::size_t tried = std::min(std::midpoint(most, avoidable), (2 * avoidable) + 1);
    if (formulas_->decider().is_possible(formulas_->circuit().all_of(std::span(absent).first(tried)))) {
      avoidable = tried;
    } else {
      most = tried - 1;
    }
  }
  return avoidable;
}

Literal Groups::sum_of(std::span<const repair::Weighted> terms) {
  std::vector<std::pair<Literal, Exact>> key;
  for (const auto& [literal, weight] : terms) {
    if (weight.sign() != 0) key.emplace_back(literal, weight);
  }
  if (key.empty()) return 0;
  Literal& sum = sums_[std::move(key)];
  if (sum == 0) sum = formulas_->circuit().sum_of(terms);
  return sum;
}

std::shared_ptr<repair::Objective> Groups::objective(std::vector<Literal> literals) {
  if (literals.size() < base::threshold(64, 2))
    return std::make_shared<repair::Objective>(formulas_->decider(), std::move(literals));
  std::shared_ptr<repair::Objective>& kept = objectives_[literals];
  if (!kept) kept = std::make_shared<repair::Objective>(formulas_->decider(), std::move(literals));
  return kept;
}

}  // namespace credence::lineage
