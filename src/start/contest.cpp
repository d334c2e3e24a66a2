#include "start/contest.h"

#include <algorithm>
#include <cmath>

#include "io/sources/csv/spelling.h"
#include "types/value_text.h"

namespace credence::start {
namespace {

[[noreturn]] void fail_to_add() {
  throw Error(ErrorKind::Invalid, ErrorCode::Overflow, "the weights of the votes add up to no number");
}

Int128 total(std::span<Int128> weights) {
  Int128 sum = 0;
  for (const Int128 each : weights) {
    if (__builtin_add_overflow(sum, each, &sum)) fail_to_add();
  }
  return sum;
}

// In ascending order, so that rounding does not depend on the order of the rows.
double total(std::span<double> weights) {
  if (std::ranges::any_of(weights, [](double each) { return std::isnan(each); })) fail_to_add();
  std::ranges::sort(weights);
  double sum = 0;
  for (const double each : weights) sum += each;
  if (std::isnan(sum)) fail_to_add();
  return sum;
}

// Whether two texts both spell numbers, or both dates, under some convention that puts them in the other
// order.
bool is_misordered(std::string_view less, std::string_view greater) {
  if (less.find_first_of("0123456789") == std::string_view::npos) return false;
  return std::ranges::any_of(std::array{false, true}, [&](bool other) {
    const auto number = [&](std::string_view text) {
      return types::parse_double(io::standard_amount(text, other).value_or(""));
    };
    if (const auto first = number(less), second = number(greater); first && second) return *first > *second;
    const auto moment = [&](std::string_view text) {
      return types::parse_timestamp(io::standard_moment(text, {other, io::ShortYear::Last}).value_or(""));
    };
    const auto first = moment(less);
    const auto second = first ? moment(greater) : std::nullopt;
    return first && second && *first > *second;
  });
}

template <class Weight>
Weight weight_in(types::Cell cell) {
  if (cell.is_null()) return 0;
  if constexpr (std::is_same_v<Weight, double>) {
    return std::bit_cast<double>(cell.word());
  } else {
    return cell.cells->type().kind == TypeKind::Decimal ? cell.cells->unscaled(cell.row) : cell.word();
  }
}

// Whether the leading side has that share of the votes.
bool has_share(Int128 most, std::span<const Int128> votes, const base::Fraction& share) {
  base::Exact all;
  for (const Int128 each : votes) all += each;
  return share.denominator() * most >= share.numerator() * all;
}

bool has_share(double most, std::span<const double> votes, const base::Fraction& share) {
  std::vector<double> all(votes.begin(), votes.end());
  // Three equal weights of five are 60%, however their sums are rounded.
  constexpr double kRounding = 1 - 1e-12;
  return share.denominator().to_double(0) * most >=
         share.numerator().to_double(0) * total(std::span(all)) * kRounding;
}

}  // namespace

Contest::Contest(const Clause& clause, const Variants& variants, const std::vector<Row>& competing,
                 const Marks& marks, const Context& context)
    : marks_(&marks) {
  for (const catalog::Preference& each : clause.rule->preferences) {
    const auto values_of = [&](const algebra::Expr& expression) {
      return RowValues(*context.engine, variants, competing, expression);
    };
    items_.push_back({&each, values_of(each.source ? each.source : each.value),
                      each.source ? std::make_shared<const Lessons>(clause, each, context) : nullptr,
                      values_of(each.judged_by)});
  }
}

Reliabilities Contest::reliabilities() const {
  Reliabilities all;
  for (std::size_t i = 0; i < items_.size(); ++i) {
    if (items_[i].lessons) all[i] = {items_[i].lessons, items_[i].values};
  }
  return all;
}

void Contest::keep_best(const Item& item, std::vector<Entry>& entries) {
  const auto beats = [&](const Entry& a, const Entry& b) {
    const types::Cell x = item.values[a.row];
    const types::Cell y = item.values[b.row];
    return item.preference->descending && !x.is_null() && !y.is_null() ? types::compare(x, y) > 0
                                                                       : types::compare(x, y) < 0;
  };
  const Entry best = *std::ranges::min_element(entries, beats);
  for (const Entry& each :
       std::span(entries).first(item.values.cells()->type().kind == TypeKind::Text ? entries.size() : 0)) {
    if (text_order_ || item.values[each.row].is_null() || !beats(best, each)) continue;
    const std::string_view winner = item.values.cells()->text(item.values[best.row].row);
    const std::string_view loser = item.values.cells()->text(item.values[each.row].row);
    if (is_misordered(std::min(winner, loser), std::max(winner, loser)))
      text_order_ = {static_cast<std::uint32_t>(&item - items_.data()), std::string(winner),
                     std::string(loser)};
  }
  std::erase_if(entries, [&](const Entry& each) { return beats(best, each); });
}

template <class Weight>
void Contest::keep_majority(const Item& item, std::vector<Entry>& entries) const {
  std::vector<Weight> votes(losses_.size());
  std::vector<Weight> own;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    own.push_back(item.values.cells() == nullptr ? 1 : weight_in<Weight>(item.values[entries[i].row]));
    if (i + 1 < entries.size() && entries[i + 1].side == entries[i].side) continue;
    votes[entries[i].side] = total(std::span(own));
    own.clear();
  }
  const Weight most =
      votes[std::ranges::max(entries, {}, [&](const Entry& each) { return votes[each.side]; }).side];
  const std::optional<base::Fraction>& share = item.preference->least_share;
  if (share && !has_share(most, votes, *share)) return;
  std::erase_if(entries, [&](const Entry& each) { return votes[each.side] < most; });
}

bool Contest::keep_known(const Item& item, std::vector<Entry>& entries) {
  const auto is_kept = [&](const Entry& each) { return marks_->is_kept(each.row); };
  const bool is_decided = std::ranges::any_of(entries, is_kept);
  std::vector<std::uint32_t> sides;
  for (const Entry& each : entries) {
    if (is_decided ? is_kept(each) : is_true(item.is_audited, each.row)) sides.push_back(each.side);
  }
  if (sides.empty()) return false;
  for (const Entry& each : entries) losses_[each.side].weighing.leader_is_known = true;
  std::erase_if(entries, [&](const Entry& each) { return !std::ranges::binary_search(sides, each.side); });
  return true;
}

void Contest::keep_reliable(const Item& item, std::vector<Entry>& entries, std::size_t column) {
  if (keep_known(item, entries)) return;
  const Lessons::Scorecard* card = item.lessons->scorecard(column);
  weights_.assign(losses_.size(), 0);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    sources_.push_back(card == nullptr ? 0 : item.lessons->source_of(item.values[entries[i].row]));
    if (i + 1 < entries.size() && entries[i + 1].side == entries[i].side) continue;
    weights_[entries[i].side] =
        card == nullptr ? static_cast<double>(sources_.size()) : scale_.weigh(*card, sources_);
    sources_.clear();
  }
  const double most = std::ranges::max(weights_);
  for (const Entry& each : entries)
    losses_[each.side].weighing = {static_cast<float>(weights_[each.side]), static_cast<float>(most)};
  const std::optional<base::Fraction>& share = item.preference->least_share;
  if (share && !has_share(most, weights_, *share)) return;
  std::erase_if(entries, [&](const Entry& each) { return weights_[each.side] + Scale::kLeastLead < most; });
}

void Contest::apply(const Item& item, std::vector<Entry>& entries, std::size_t column) {
  if (item.lessons) {
    keep_reliable(item, entries, column);
  } else if (!item.preference->is_majority) {
    keep_best(item, entries);
  } else if (item.preference->value && item.preference->type.kind == TypeKind::Double) {
    keep_majority<double>(item, entries);
  } else {
    keep_majority<Int128>(item, entries);
  }
}

void Contest::judge(std::vector<Entry>& entries, std::size_t column) {
  // A stored row has one vote for a side, however many of its variants are there.
  std::ranges::sort(entries);
  entries.erase(std::ranges::unique(entries).begin(), entries.end());
  losses_.assign(entries.back().side + 1, {});
  const auto narrow = [&](std::uint32_t item, const auto& keep) {
    for (const Entry& each : entries) losses_[each.side].item = item;
    keep();
    for (const Entry& each : entries) losses_[each.side] = {};
  };
  const auto is_outvoted = [&](const Entry& each) { return marks_->is_outvoted(each.row); };
  if (std::ranges::any_of(entries, is_outvoted) && !std::ranges::all_of(entries, is_outvoted))
    narrow(kByDecision, [&] { std::erase_if(entries, is_outvoted); });
  for (std::uint32_t i = 0; i < items_.size() && entries.front().side != entries.back().side; ++i)
    narrow(i, [&] { apply(items_[i], entries, column); });
}

}  // namespace credence::start
