#include "ranging/statistics.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <ranges>

#include "ranging/linear_ranges.h"
#include "ranging/moments.h"
#include "ranging/sums.h"
#include "ranging/world.h"

namespace credence::ranging {

namespace {

using Rows = std::vector<std::vector<Value>>;

bool is_spread(const std::string& name) { return name.starts_with("stddev") || name.starts_with("var"); }

// The sum of the products of the deviations from the means. With the extra digits, it hardly depends on the
// order.
long double comoment(std::span<const double> first, std::span<const double> second) {
  const auto mean = [](std::span<const double> numbers) {
    long double sum = 0;
    for (const long double each : numbers) sum += each - numbers[0];
    return numbers[0] + (sum / static_cast<long double>(numbers.size()));
  };
  const std::array means{mean(first), mean(second)};
  long double sum = 0;
  for (std::size_t i = 0; i < first.size(); ++i) sum += (first[i] - means[0]) * (second[i] - means[1]);
  return sum;
}

Value moment_of(const std::string& name, std::span<const double> first, std::span<const double> second) {
  const std::size_t lost = name.ends_with("_pop") ? 0 : 1;
  if (first.size() <= lost) return Null();
  if (name == "corr") {
    const long double spreads = comoment(first, first) * comoment(second, second);
    return spreads == 0 ? Value() : static_cast<double>(comoment(first, second) / std::sqrt(spreads));
  }
  const long double moment = comoment(first, second) / static_cast<long double>(first.size() - lost);
  return static_cast<double>(name.starts_with("stddev") ? std::sqrt(moment) : moment);
}

std::vector<double> numbers_in(const Rows& rows, std::size_t column) {
  std::vector<double> numbers;
  numbers.reserve(rows.size());
  for (const std::vector<Value>& row : rows) numbers.push_back(std::get<double>(row[column]));
  return numbers;
}

using Counts = std::map<Value, std::size_t, decltype(&is_less)>;

// Of those that tie, the first in the call's order.
Value commonest(Counts counts, const algebra::Call& call) {
  counts.erase(Null());
  if (counts.empty()) return Null();
  const auto count = &Counts::value_type::second;
  return call.order[0].direction.descending
             ? std::ranges::max_element(std::views::reverse(counts), {}, count)->first
             : std::ranges::max_element(counts, {}, count)->first;
}

Operand count_among(Ranger& ranger, std::vector<Guarded> members) {
  for (Guarded& each : members) each.value = Value(std::int64_t{1});
  return total_of(ranger, members, {TypeKind::Integer});
}

class StatisticTerm final : public Term {
 public:
  StatisticTerm(const algebra::Call& call, std::vector<Member> members, const Type& type)
      : Term(type), call_(&call), members_(std::move(members)) {
    for (const Member& each : call.function.name == "mode" ? std::span(members_) : std::span<Member>()) {
      if (each.literal != kTrue || each.values[0].varies()) {
        open_.push_back(&each);
      } else {
        ++settled_counts_[each.values[0].constant];
      }
    }
  }

  Value evaluate(World& world) const override {
    if (is_spread(call_->function.name) && !call_->function.distinct) return spread_in(world);
    if (call_->function.name == "mode") return mode_in(world);
    std::vector<const Member*> present;
    for (const Member& each : members_) {
      if (world.holds(each.literal)) present.push_back(&each);
    }
    Rows rows(present.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (const Operand& each : present[i]->values) rows[i].push_back(world.value(each));
    }
    return aggregate_of(*call_, std::move(rows), type());
  }

  Range bounds(Ranger& ranger, Literal given) const override {
    const std::string& name = call_->function.name;
    const auto is_sure = [&](const Member& each) {
      return each.literal == kTrue && !ranger.bounds(each.values[0], kTrue).outer.has_null;
    };
    const bool has_one = std::ranges::any_of(members_, is_sure);
    if (name == "count")
      return {Enclosure::between(std::int64_t{has_one ? 1 : 0}, static_cast<std::int64_t>(members_.size())),
              {}};
    if (name == "corr" || name.starts_with("covar"))
      return {covariance_bounds(ranger, name, members_, given), {}};
    Enclosure made = Enclosure::anything();
    if (name == "mode") made = leaders(ranger, given);
    if (name == "mode" || name == "sum" || name == "string_agg") made.has_null = !has_one;
    if (is_spread(name) && !call_->function.distinct) made = spread(ranger, given);
    return {made, {}};
  }

  void push(Pull& pull, double weight) const override {
    const bool measures_spread = is_spread(call_->function.name);
    for (const Member& each : members_) {
      const auto* number = std::get_if<double>(&each.values[0].constant);
      const bool spreads = number != nullptr && measures_spread;
      pull.on(each.literal, spreads ? weight * (std::pow(*number - center_, 2) - variance_) : weight);
      for (const Operand& value : each.values) pull.on(value, 0);
      if (!spreads) pull.set_rough();
    }
  }

 private:
  Value mode_in(World& world) const {
    Counts counts = settled_counts_;
    for (const Member* each : open_) {
      if (world.holds(each->literal)) ++counts[world.value(each->values[0])];
    }
    return commonest(std::move(counts), *call_);
  }

  Value spread_in(World& world) const {
    std::vector<double> numbers;
    for (const Member& each : members_) {
      const Value value = world.holds(each.literal) ? world.value(each.values[0]) : Value();
      if (!is_null(value)) numbers.push_back(std::get<double>(value));
    }
    return moment_of(call_->function.name, numbers, numbers);
  }

  Enclosure spread(Ranger& ranger, Literal given) const {
    Enclosure made =
        variance_bounds(ranger, members_, !call_->function.name.ends_with("_pop"), given, center_);
    variance_ = std::get<double>(made.low);
    for (Value* end : {&made.low, &made.high}) {
      if (call_->function.name.starts_with("stddev") && !is_null(*end))
        *end = std::sqrt(std::get<double>(*end));
    }
    return made;
  }

  // The values that the one with the most settled rows does not always beat.
  Enclosure leaders(Ranger& ranger, Literal given) const {
    Enclosure all;
    std::map<Value, std::vector<Guarded>, decltype(&is_less)> by_value(is_less);
    for (const Member& each : members_) {
      if (each.values[0].varies()) all.add(ranger.bounds(each.values[0], each.literal).outer);
      if (!is_null(each.values[0].constant)) by_value[each.values[0].constant].push_back({each.literal, {}});
    }
    const bool is_fixed = all.is_empty();
    const auto settled = [](const auto& entry) {
      return std::ranges::count(entry.second, kTrue, &Guarded::literal);
    };
    const auto leader = std::ranges::max_element(by_value, {}, settled);
    if (leader == by_value.end()) return all;
    const Linear lead = Linear::of(count_among(ranger, leader->second)).value_or(Linear());
    for (const auto& [value, own] : by_value) {
      if (is_fixed && std::ssize(own) < settled(*leader)) continue;
      Linear margin = Linear::of(count_among(ranger, own)).value_or(Linear());
      margin.add(lead, -1);
      const auto ends = is_fixed ? linear_ends(ranger, margin, given) : std::nullopt;
      const bool loses_ties = call_->order[0].direction.descending ? is_less(value, leader->first)
                                                                   : is_less(leader->first, value);
      if (!ends || ends->second.sign() >= (loses_ties ? 1 : 0)) all.add(value);
    }
    return all;
  }

  const algebra::Call* call_;
  std::vector<Member> members_;
  // Of a mode: the members that are the same in every solution, and the others.
  Counts settled_counts_{is_less};
  std::vector<const Member*> open_;
  // What `bounds` has learnt, for `push`.
  mutable double center_ = 0;
  mutable double variance_ = 0;
};

bool is_before(const algebra::Call& call, const std::vector<Value>& a, const std::vector<Value>& b) {
  for (std::size_t i = 0; i < call.order.size(); ++i) {
    const std::size_t column = call.arguments.size() + i;
    if (const auto order = compare_keys(a[column], b[column], call.order[i].direction); order != 0)
      return order < 0;
  }
  return std::ranges::lexicographical_compare(a, b, is_less);
}

}  // namespace

Value aggregate_of(const algebra::Call& call, Rows rows, const Type& type) {
  const std::string& name = call.function.name;
  const std::size_t needed = name == "string_agg" ? 1 : std::max<std::size_t>(call.arguments.size(), 1);
  std::erase_if(rows, [&](const std::vector<Value>& row) {
    return std::ranges::any_of(std::span(row).first(needed), is_null);
  });
  std::ranges::sort(rows, [&](const auto& a, const auto& b) { return is_before(call, a, b); });
  const auto is_same = [](const auto& a, const auto& b) { return std::ranges::equal(a, b, is_equal); };
  if (call.function.distinct) rows.erase(std::ranges::unique(rows, is_same).begin(), rows.end());
  if (name == "count") return static_cast<std::int64_t>(rows.size());
  if (rows.empty()) return Null();
  if (name == "mode") {
    Counts counts(is_less);
    for (const std::vector<Value>& row : rows) ++counts[row[0]];
    return commonest(std::move(counts), call);
  }
  if (name == "min" || name == "bool_and") return rows.front()[0];
  if (name == "max" || name == "bool_or") return rows.back()[0];
  Value all = converted(rows[0][0], type);
  if (name == "median") {
    const double upper = std::get<double>(rows[rows.size() / 2][0]);
    return std::midpoint(std::get<double>(rows[(rows.size() - 1) / 2][0]), upper);
  }
  if (name != "sum" && name != "string_agg")
    return moment_of(name, numbers_in(rows, 0), numbers_in(rows, needed - 1));
  for (const auto& row : std::span(rows).subspan(1)) {
    if (name == "sum") all = sum_of(all, row[0], type);
    if (name != "sum") std::get<std::string>(all) += to_string(row[1]) + to_string(row[0]);
  }
  return all;
}

Operand statistic_of(Ranger& ranger, const algebra::Call& call, std::vector<Member> members,
                     const Type& type) {
  const auto is_settled = [](const Member& each) {
    return each.literal == kTrue && std::ranges::none_of(each.values, &Operand::varies);
  };
  if (!std::ranges::all_of(members, is_settled))
    return ranger.make<StatisticTerm>(call, std::move(members), type);
  Rows rows(members.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (Operand& each : members[i].values) rows[i].push_back(std::move(each.constant));
  }
  return aggregate_of(call, std::move(rows), type);
}

}  // namespace credence::ranging
