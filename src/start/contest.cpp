#include "start/contest.h"

#include <algorithm>
#include <cmath>

#include "io/sources/csv/spelling.h"
#include "start/evaluation.h"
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

}  // namespace

Contest::Contest(engine::Engine& engine, const Variants& variants, std::span<const catalog::Preference> items,
                 std::vector<Row> competing) {
  algebra::Exprs computed;
  for (const catalog::Preference& each : items) {
    Item& item =
        items_.emplace_back(Item{&each, nullptr, each.value && each.value->op == algebra::Op::Column});
    if (item.is_column) item.values = variants.slot(std::get<algebra::ColumnRef>(each.value->payload).index);
    if (!item.is_column && each.value) computed.push_back(each.value);
  }
  if (computed.empty() || competing.empty()) return;
  std::ranges::sort(competing);
  competing.erase(std::ranges::unique(competing).begin(), competing.end());
  places_.resize(variants.rows());
  for (std::uint32_t place = 0; place < competing.size(); ++place) places_[competing[place]] = place;
  const types::SharedColumns values = evaluate(engine, variants, competing, true, computed);
  for (std::size_t next = 0; Item & item : items_) {
    if (!item.is_column && item.preference->value) item.values = values[next++];
  }
}

void Contest::keep_best(const Item& item, std::vector<Entry>& entries) {
  const auto beats = [&](const Entry& a, const Entry& b) {
    const types::Cell x = value(item, a.row);
    const types::Cell y = value(item, b.row);
    return item.preference->descending && !x.is_null() && !y.is_null() ? types::compare(x, y) > 0
                                                                       : types::compare(x, y) < 0;
  };
  const Entry best = *std::ranges::min_element(entries, beats);
  for (const Entry& each :
       std::span(entries).first(item.values->type().kind == TypeKind::Text ? entries.size() : 0)) {
    if (text_order_ || value(item, each.row).is_null() || !beats(best, each)) continue;
    const std::string_view winner = item.values->text(value(item, best.row).row);
    const std::string_view loser = item.values->text(value(item, each.row).row);
    if (is_misordered(std::min(winner, loser), std::max(winner, loser)))
      text_order_ = {static_cast<std::uint32_t>(&item - items_.data()), std::string(winner),
                     std::string(loser)};
  }
  std::erase_if(entries, [&](const Entry& each) { return beats(best, each); });
}

template <class Weight>
void Contest::keep_majority(const Item& item, std::vector<Entry>& entries) const {
  std::vector<Weight> votes(lost_by_.size());
  std::vector<Weight> weights;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    weights.push_back(item.values ? weight_in<Weight>(value(item, entries[i].row)) : 1);
    if (i + 1 < entries.size() && entries[i + 1].side == entries[i].side) continue;
    votes[entries[i].side] = total(std::span(weights));
    weights.clear();
  }
  const Weight most =
      votes[std::ranges::max(entries, {}, [&](const Entry& each) { return votes[each.side]; }).side];
  std::erase_if(entries, [&](const Entry& each) { return votes[each.side] < most; });
}

void Contest::judge(std::vector<Entry>& entries, const std::function<bool(Row)>& is_outvoted) {
  // A stored row has one vote for a side, however many of its variants are there.
  std::ranges::sort(entries);
  entries.erase(std::ranges::unique(entries).begin(), entries.end());
  lost_by_.assign(entries.back().side + 1, kNoItem);
  if (is_outvoted && !std::ranges::all_of(entries, is_outvoted, &Entry::row)) {
    std::ranges::fill(lost_by_, kByDecision);
    std::erase_if(entries, [&](const Entry& each) { return is_outvoted(each.row); });
    for (const Entry& each : entries) lost_by_[each.side] = kNoItem;
  }
  for (std::uint32_t i = 0; i < items_.size() && entries.front().side != entries.back().side; ++i) {
    const Item& item = items_[i];
    for (const Entry& each : entries) lost_by_[each.side] = i;
    if (!item.preference->is_majority) {
      keep_best(item, entries);
    } else if (item.values && item.values->type().kind == TypeKind::Double) {
      keep_majority<double>(item, entries);
    } else {
      keep_majority<Int128>(item, entries);
    }
    for (const Entry& each : entries) lost_by_[each.side] = kNoItem;
  }
}

}  // namespace credence::start
