// A frame that depends on ties, or on keys that vary. Its bounds come from the rows that are in it whenever
// they are present, and from those that only may be.

#include <algorithm>

#include "ranging/frames.h"
#include "ranging/terms.h"
#include "ranging/world.h"

namespace credence::ranging {

using algebra::Frame;

// Of the first argument, for the rows of one partition.
struct Extremes {
  Extremes(Ranger& ranger, const Ordering& ordering, const SheetCall& call) {
    for (std::size_t row = 0; row < ordering.size(); ++row) {
      const Operand value = ordering.sheet().columns[call.values[0]].at(ordering.rows()[row]);
      Enclosure& own =
          values.emplace_back(value.varies() ? ranger.bounds(value, ordering.literals()[row]).outer
                                             : Enclosure::of(value.constant));
      if (call.name() == "count")
        own = own.has_null ? Enclosure::between(std::int64_t{0}, std::int64_t{1})
                           : Enclosure::of(std::int64_t{1});
      if (call.name() != "count" && call.name() != "sum") continue;
      is_bounded =
          is_bounded && (!own.has_value || (own.is_bounded() && is_finite(own.low) && is_finite(own.high)));
      const bool adds = is_bounded && own.has_value;
      losses.push_back(losses.back() + (adds ? std::min(exact_value(own.low), Fraction()) : 0));
      gains.push_back(gains.back() + (adds ? std::max(exact_value(own.high), Fraction()) : 0));
    }
  }

  const Enclosure& within(Span span) {
    if (span == last) return of_last;
    if (span.first != last.first || span.end < last.end)
      std::tie(last, of_last) = std::pair(Span{span.first, span.first}, Enclosure());
    for (; last.end < span.end; ++last.end) of_last.add(values[last.end]);
    return of_last;
  }

  std::vector<Enclosure> values;
  // For a sum: the least and the most that the rows before each can add.
  std::vector<Fraction> losses{0};
  std::vector<Fraction> gains{0};
  bool is_bounded = true;
  Span last;
  Enclosure of_last;
};

namespace {

class FrameTerm final : public Term {
 public:
  FrameTerm(const Ordering& ordering, const SheetCall& call, std::size_t row, Measure* measure,
            Extremes& extremes)
      : Term(call.type_in(ordering.sheet())),
        ordering_(&ordering),
        call_(&call),
        row_(row),
        rule_(call, ordering, row),
        extremes_(&extremes) {
    const Frame& frame = rule_.frame;
    const auto places = [&](std::optional<std::int64_t> offset, int side) -> std::optional<std::size_t> {
      if (!offset || rule_.varies || (frame.unit != Frame::Unit::Rows && *offset * side > 0))
        return std::nullopt;
      return static_cast<std::size_t>(std::max<std::int64_t>(*offset * side, 0));
    };
    region_ = ordering.reach(row, places(frame.from, -1), places(frame.to, 1));
    has_own_ = frame.from.value_or(0) <= 0 && frame.to.value_or(0) >= 0 && !rule_.varies &&
               (frame.exclude == Frame::Exclude::Nothing || frame.exclude == Frame::Exclude::Ties);
    if (measure == nullptr || !adds()) return;
    if (!frame.from && frame.to.value_or(0) >= 0) sure_.push_back({0, ordering.around(row).first});
    if (has_own_) sure_.push_back({row, row + 1});
    if (!frame.to && frame.from.value_or(0) <= 0)
      sure_.push_back({ordering.around(row).end, ordering.size()});
    for (const Span& span : sure_)
      sure_sums_.push_back(measure->over({&span, 1}, span.first == row ? std::optional(row) : std::nullopt));
  }

  Value evaluate(World& world) const override {
    std::vector<Index> present = ordering_->sorted(world, region_);
    std::vector<Span> classes;
    for (std::size_t i = 0; i < present.size(); ++i) {
      if (i == 0 || ordering_->compare(world, present[i - 1], present[i]) != 0) classes.push_back({i, i});
      ++classes.back().end;
    }
    FrameRule rule = rule_;
    if (rule.varies) set_offset(rule, world.value(cell(1, row_)));
    for (const Span& tied :
         rule.picked || rule.frame.unit == Frame::Unit::Rows ? classes : std::vector<Span>()) {
      for (std::size_t drawn = 0; drawn < tied.end - tied.first; ++drawn)
        ordering_->draw(world, std::span(present).subspan(tied.first, tied.end - tied.first), drawn);
    }
    const auto own = static_cast<std::size_t>(std::ranges::find(present, row_) - present.begin());
    const auto peers = std::ranges::find_if(classes, [&](const Span& each) { return own < each.end; });
    const Span frame{edge(world, rule.frame, present, classes, own, false),
                     edge(world, rule.frame, present, classes, own, true)};
    std::vector<Index> members;
    for (const Span& span : without_excluded(frame, rule.frame.exclude, own, *peers))
      members.insert(members.end(), present.begin() + static_cast<std::ptrdiff_t>(span.first),
                     present.begin() + static_cast<std::ptrdiff_t>(span.end));
    if (!rule.picked) return aggregated(world, members);
    if (rule.picked == 0) return Null();
    if (std::abs(*rule.picked) > std::ssize(members)) return world.value(rule.otherwise);
    return world.value(
        cell(0, members[static_cast<std::size_t>(*rule.picked > 0 ? *rule.picked - 1
                                                                  : std::ssize(members) + *rule.picked)]));
  }

  Range bounds(Ranger& ranger, Literal given) const override {
    const bool is_filled = has_own_ && !call_->filter && !extremes_->values[row_].has_null;
    const std::string& name = call_->name();
    Enclosure made = Enclosure::anything();
    if (rule_.picked) {
      made = extremes_->within(region_);
      if (!always_picks())
        made.add(
            ranger.bounds(rule_.varies && call_->values.size() > 2 ? cell(2, row_) : rule_.otherwise, given)
                .outer);
      made.has_null = made.has_null || rule_.varies;
    } else if (name == "min" || name == "max" || name == "median" || name.starts_with("bool_")) {
      made = extremes_->within(region_);
      made.has_null = !is_filled;
    } else if (adds()) {
      made = sum_bounds(ranger, given);
      made.has_null = name == "sum" && !is_filled;
    }
    return {made, {}};
  }

  void push(Pull& pull, double weight) const override {
    if (adds()) ordering_->push(pull, row_, rule_.frame.from && !rule_.frame.to ? -weight : weight);
    for (std::size_t row = region_.first; row < region_.end && pull.has_steps(); ++row) {
      pull.on(cell(0, row), weight);
      pull.on(ordering_->literals()[row], adds() ? weight : 0);
      ordering_->push(pull, row, 0);
    }
  }

 private:
  [[nodiscard]] bool adds() const { return call_->name() == "sum" || call_->name() == "count"; }
  [[nodiscard]] Operand cell(std::size_t argument, std::size_t row) const {
    return ordering_->sheet().columns[call_->values[argument]].at(ordering_->rows()[row]);
  }

  void set_offset(FrameRule& rule, const Value& number) const {
    rule.picked = is_null(number) ? 0 : 1;
    if (is_null(number)) return;
    const std::int64_t offset = std::get<std::int64_t>(number);
    if (call_->name() == "nth_value") {
      rule.picked = std::max<std::int64_t>(offset, 0);
      return;
    }
    rule.frame = {.unit = Frame::Unit::Rows, .from = call_->name() == "lag" ? -offset : offset};
    rule.frame.to = rule.frame.from;
    if (call_->values.size() > 2) rule.otherwise = cell(2, row_);
  }

  [[nodiscard]] bool always_picks() const {
    const Frame& frame = rule_.frame;
    if (rule_.varies || std::abs(rule_.picked.value_or(0)) != 1) return false;
    if (has_own_ || frame.unit != Frame::Unit::Rows || !frame.from || frame.from != frame.to ||
        frame.exclude != Frame::Exclude::Nothing)
      return has_own_;
    return std::cmp_greater_equal(
        *frame.from < 0 ? ordering_->settled_ahead_of(row_).first
                        : ordering_->settled_in({ordering_->around(row_).end, ordering_->size()}),
        std::abs(*frame.from));
  }

  std::size_t edge(World& world, const Frame& frame, std::span<const Index> present,
                   std::span<const Span> classes, std::size_t own, bool is_end) const {
    const std::optional<std::int64_t> offset = is_end ? frame.to : frame.from;
    if (!offset) return is_end ? present.size() : 0;
    const auto moved = [&](std::ptrdiff_t from, std::size_t size) {
      return static_cast<std::size_t>(std::clamp<Int128>(Int128{from} + *offset + (is_end ? 1 : 0), 0, size));
    };
    if (frame.unit == Frame::Unit::Rows) return moved(static_cast<std::ptrdiff_t>(own), present.size());
    if (frame.unit == Frame::Unit::Groups || *offset == 0) {
      const std::size_t found = moved(
          std::ranges::find_if(classes, [&](const Span& each) { return own < each.end; }) - classes.begin(),
          classes.size());
      return found == classes.size() ? present.size() : classes[found].first;
    }
    const Value current = world.value(ordering_->key(row_, 0));
    return static_cast<std::size_t>(std::ranges::count_if(present, [&](Index other) {
      const auto order =
          compare_offset(world.value(ordering_->key(other, 0)), current, *offset, ordering_->directions()[0]);
      return is_end ? order <= 0 : order < 0;
    }));
  }

  Value aggregated(World& world, std::span<const Index> members) const {
    std::vector<std::vector<Value>> rows;
    for (const Index member : members) {
      if (call_->filter &&
          !is_true(world.value(ordering_->sheet().columns[*call_->filter].at(ordering_->rows()[member]))))
        continue;
      std::vector<Value>& values = rows.emplace_back();
      while (values.size() < call_->values.size()) values.push_back(world.value(cell(values.size(), member)));
    }
    return aggregate_of(call_->call, std::move(rows), type());
  }

  Enclosure sum_bounds(Ranger& ranger, Literal given) const {
    if (!extremes_->is_bounded) return Enclosure::anything();
    Enclosure made = Enclosure::between(Null(), Null());
    for (const int direction : {-1, 1}) {
      const std::vector<Fraction>& added = direction > 0 ? extremes_->gains : extremes_->losses;
      Fraction doubtful = added[region_.end] - added[region_.first];
      Fraction sure;
      for (std::size_t i = 0; i < sure_.size(); ++i) {
        doubtful = doubtful - (added[sure_[i].end] - added[sure_[i].first]);
        Enclosure own = ranger.bounds(sure_sums_[i], given).outer;
        if (own.has_null || !own.has_value) own.add(std::int64_t{0});
        if (!own.is_bounded()) return Enclosure::anything();
        sure = sure + exact_value(own.end(direction));
      }
      const Frame& frame = rule_.frame;
      if (frame.unit == Frame::Unit::Rows && frame.from && frame.to && extremes_->within(region_).has_value) {
        const Exact others = std::max(Exact(*frame.to) - *frame.from + (has_own_ ? 0 : 1), Exact());
        const Fraction most = exact_value(extremes_->within(region_).end(direction)) * others * direction;
        doubtful = std::min(doubtful * direction, std::max(most, Fraction())) * direction;
      }
      made.end(direction) = number_of(sure + doubtful, type());
    }
    return made;
  }

  const Ordering* ordering_;
  const SheetCall* call_;
  std::size_t row_;
  FrameRule rule_;
  Extremes* extremes_;
  Span region_;  // No other row is in the frame, or decides which are.
  bool has_own_ = false;
  std::vector<Span> sure_;
  std::vector<Operand> sure_sums_;
};

}  // namespace

Operand frame_term(Ranger& ranger, const Ordering& ordering, const SheetCall& call, std::size_t row,
                   Measure* measure, Extremes*& shared) {
  if (shared == nullptr) shared = &ranger.keep<Extremes>(ranger, ordering, call);
  return ranger.make<FrameTerm>(ordering, call, row, measure, *shared);
}

}  // namespace credence::ranging
