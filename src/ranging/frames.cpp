#include "ranging/frames.h"

#include <algorithm>
#include <ranges>

#include "ranging/terms.h"

namespace credence::ranging {

using algebra::Frame;

FrameRule::FrameRule(const SheetCall& call, const Ordering& ordering, std::size_t row)
    : frame(call.call.function.frame.value_or(Frame())) {
  if (call.call.is_aggregate()) return;
  const auto argument = [&](std::size_t index) {
    return ordering.sheet().columns[call.values[index]].at(ordering.rows()[row]);
  };
  const Operand number = call.values.size() > 1 ? argument(1) : Value(std::int64_t{1});
  varies = number.varies();
  picked = call.name() == "last_value" ? -1 : 1;
  if (is_null(number.constant)) {
    picked = 0;
    return;
  }
  constexpr std::int64_t kFar = std::int64_t{1} << 40U;
  const std::int64_t offset = std::clamp(std::get<std::int64_t>(number.constant), -kFar, kFar);
  if (call.name() == "nth_value") picked = std::max<std::int64_t>(offset, 0);
  if (call.name() != "lag" && call.name() != "lead") return;
  frame = {.unit = Frame::Unit::Rows, .from = call.name() == "lag" ? -offset : offset};
  frame.to = frame.from;
  if (call.values.size() > 2) otherwise = argument(2);
}

std::weak_ordering compare_offset(const Value& key, const Value& current, std::int64_t offset,
                                  algebra::Direction direction) {
  if (offset == 0 || is_null(key) || is_null(current) || !is_finite(key) || !is_finite(current))
    return compare_keys(key, current, direction);
  const auto number = [](const Value& value) {
    return std::holds_alternative<Date>(value) ? Fraction(std::get<Date>(value).days) : exact_value(value);
  };
  return (number(key) - number(current)) * (direction.descending ? -1 : 1) <=> Fraction(Exact(offset));
}

std::vector<Span> without_excluded(Span frame, Frame::Exclude exclude, std::size_t row, Span peers) {
  frame.end = std::max(frame.first, frame.end);
  if (exclude == Frame::Exclude::Nothing) return {frame};
  const Span gap = exclude == Frame::Exclude::CurrentRow ? Span{row, row + 1} : peers;
  std::vector<Span> spans{{frame.first, std::clamp(gap.first, frame.first, frame.end)}};
  if (exclude == Frame::Exclude::Ties && row >= frame.first && row < frame.end)
    spans.push_back({row, row + 1});
  spans.push_back({std::clamp(gap.end, frame.first, frame.end), frame.end});
  return spans;
}

Frames::Frames(Ranger& ranger, const Ordering& ordering, const SheetCall& call)
    : ranger_(&ranger), ordering_(&ordering), call_(&call), type_(call.type_in(ordering.sheet())) {
  if (call.call.is_aggregate())
    measure_.emplace(ranger, call, ordering.sheet(), ordering.rows(), ordering.literals());
}

namespace {

// For each number, that so many of the rows so far are present.
using Tally = std::map<std::size_t, Literal>;

Tally after_row(Ranger& ranger, const Tally& tally, Literal present) {
  repair::Circuit& circuit = ranger.circuit();
  Tally next;
  for (const auto& [before, literal] : tally) {
    for (const std::size_t after : {before, before + 1}) {
      const Literal way = circuit.both(literal, after > before ? present : -present);
      if (way == kFalse || (present != kTrue && !ranger.may_hold(way))) continue;
      next[after] = next.contains(after) ? circuit.either(next[after], way) : way;
    }
  }
  return next;
}

}  // namespace

// Where the present row with that number is, counted from the front of the span or from its back. Nothing if
// it can be in too many places.
Frames::Edges Frames::nth_present(Span span, std::int64_t number, std::size_t missing) {
  const std::size_t most = base::threshold(48, 3);
  const auto wanted = static_cast<std::size_t>(std::abs(number));
  const std::size_t count = span.end - span.first;
  const Span needed = number > 0 ? Span{span.first, span.first + std::min(wanted, count)}
                                 : Span{span.end - std::min(wanted, count), span.end};
  if (wanted > count) return std::vector{Edge{kTrue, missing}};
  if (ordering_->settled_in(needed) == wanted)
    return std::vector{Edge{kTrue, number > 0 ? needed.end - 1 : needed.first}};
  std::vector<Edge> edges;
  Tally passed{{0, kTrue}};
  std::size_t open = 0;
  for (std::size_t step = 0; step < count && !passed.empty(); ++step) {
    const std::size_t row = number > 0 ? span.first + step : span.end - 1 - step;
    const Literal present = ordering_->literals()[row];
    if (present != kTrue && ++open > most) return std::nullopt;
    passed = after_row(*ranger_, passed, present);
    if (const auto reached = passed.extract(wanted)) edges.push_back({reached.mapped(), row});
  }
  for (const auto& [before, literal] : passed) edges.push_back({literal, missing});
  return edges;
}

// The position of the frame's first row, or of the one after its last.
Frames::Edges Frames::edge(const Frame& frame, std::size_t row, bool is_end) {
  const std::size_t size = ordering_->size();
  const std::optional<std::int64_t> offset = is_end ? frame.to : frame.from;
  const auto only = [](std::size_t position) { return std::vector{Edge{kTrue, position}}; };
  if (!offset) return only(is_end ? size : 0);
  if (frame.unit != Frame::Unit::Rows && *offset == 0)
    return only(is_end ? ordering_->around(row).end : ordering_->around(row).first);
  if (frame.unit == Frame::Unit::Groups) return std::nullopt;
  if (frame.unit == Frame::Unit::Range) {
    const Value current = ordering_->key(row, 0).constant;
    const auto all = std::views::iota(std::size_t{0}, size);
    return only(static_cast<std::size_t>(
        std::ranges::partition_point(all,
                                     [&](std::size_t other) {
                                       const auto order =
                                           compare_offset(ordering_->key(other, 0).constant, current, *offset,
                                                          ordering_->directions()[0]);
                                       return is_end ? order <= 0 : order < 0;
                                     }) -
        all.begin()));
  }
  if (*offset == 0) return only(is_end ? row + 1 : row);
  // Past either end of the partition, an edge is at that end.
  const std::size_t shift = is_end ? 1 : 0;
  Edges edges = *offset < 0 ? nth_present({0, row}, *offset, -shift)
                            : nth_present({row + 1, size}, *offset, size - shift);
  for (std::size_t i = 0; edges && i < edges->size(); ++i) (*edges)[i].position += shift;
  return edges;
}

std::optional<Operand> Frames::picked_in(const FrameRule& rule, std::span<const Span> spans) {
  constexpr std::size_t kMissing = ~std::size_t{0};
  const Edges found =
      spans.size() == 1 ? nth_present(spans[0], rule.picked.value_or(0), kMissing) : std::nullopt;
  if (!found) return std::nullopt;
  std::vector<Guarded> alternatives;
  for (const auto& [literal, position] : *found)
    alternatives.push_back({literal, position == kMissing ? rule.otherwise
                                                          : ordering_->sheet().columns[call_->values[0]].at(
                                                                ordering_->rows()[position])});
  return choice(*ranger_, std::move(alternatives), type_);
}

std::optional<Operand> Frames::value_in(const FrameRule& rule, Span frame, std::size_t row) {
  const std::vector<Span> spans = without_excluded(frame, rule.frame.exclude, row, ordering_->around(row));
  if (!measure_) return picked_in(rule, spans);
  const bool has_own =
      std::ranges::any_of(spans, [&](const Span& span) { return span.first <= row && row < span.end; });
  return measure_->over(spans, has_own ? std::optional(row) : std::nullopt);
}

std::optional<Operand> Frames::by_edges(const FrameRule& rule, std::size_t row) {
  const Edges firsts = edge(rule.frame, row, false);
  const bool is_one_row =
      rule.frame.unit == Frame::Unit::Rows && rule.frame.from && rule.frame.from == rule.frame.to;
  const Edges ends = edge(rule.frame, row, true);
  if (!firsts || !ends) return std::nullopt;
  const bool reads_order =
      rule.picked || (rule.frame.unit == Frame::Unit::Rows && (rule.frame.from || rule.frame.to));
  std::vector<Guarded> alternatives;
  for (std::size_t i = 0; i < firsts->size(); ++i) {
    // The two edges of one row come from the same alternatives.
    for (const Edge& end : is_one_row ? std::span(*ends).subspan(i, 1) : *ends) {
      const Edge& first = (*firsts)[i];
      const Literal both = ranger_->circuit().both(first.literal, end.literal);
      if (reads_order &&
          ordering_->has_ties({std::min(first.position, row), std::max(end.position, row + 1)}))
        return std::nullopt;
      const std::optional<Operand> value = value_in(rule, {first.position, end.position}, row);
      if (!value) return std::nullopt;
      alternatives.push_back({both, *value});
    }
  }
  return alternatives.size() == 1 ? alternatives[0].value : choice(*ranger_, std::move(alternatives), type_);
}

Operand Frames::of(std::size_t row) {
  const FrameRule rule(*call_, *ordering_, row);
  if (rule.picked == 0 && !rule.varies) return {};
  const bool is_whole =
      measure_ && !rule.frame.from && !rule.frame.to && rule.frame.exclude <= Frame::Exclude::CurrentRow;
  const std::optional<Operand> found =
      (ordering_->is_fixed() || is_whole) && !rule.varies ? by_edges(rule, row) : std::nullopt;
  return found ? *found
               : frame_term(*ranger_, *ordering_, *call_, row, measure_ ? &*measure_ : nullptr, extremes_);
}

}  // namespace credence::ranging
