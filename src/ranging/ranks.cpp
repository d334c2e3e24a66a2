#include "ranging/ranks.h"

#include <algorithm>

#include "ranging/terms.h"
#include "ranging/world.h"

namespace credence::ranging {

namespace {

constexpr Type kRankType{TypeKind::Integer};

std::int64_t whole(const Value& value) { return std::get<std::int64_t>(value); }

const Operation& addition() {
  static const Operation made{
      .kind = Operation::Kind::Add,
      .type = kRankType,
      .apply = [](std::span<const Value> args) { return sum_of(args[0], args[1], kRankType); },
      .slopes = {1, 1}};
  return made;
}

// The formulas go on beyond the ranks that a count allows, since ranges do not know of that.
const Operation& formula_of(const std::string& name) {
  const auto share = [](std::int64_t skipped) {
    return Operation::monotone({TypeKind::Double}, {1, -1}, [skipped](std::span<const Value> args) -> Value {
      return std::min(1.0, static_cast<double>(whole(args[0]) - skipped) /
                               static_cast<double>(std::max<std::int64_t>(whole(args[1]) - skipped, 1)));
    });
  };
  static const std::map<std::string, Operation> all{
      {"percent_rank", share(1)},
      {"cume_dist", share(0)},
      {"ntile", Operation::monotone(kRankType, {1, -1, 1}, [](std::span<const Value> args) -> Value {
         return tile_of(whole(args[0]), whole(args[1]), whole(args[2]));
       })}};
  return all.at(name);
}

}  // namespace

std::int64_t tile_of(std::int64_t number, std::int64_t count, std::int64_t tiles) {
  if (tiles <= 0) throw Error(ErrorKind::Invalid, "the argument of ntile must be greater than zero");
  count = std::max(count, number);
  const std::int64_t size = count / tiles;
  const std::int64_t in_larger = count % tiles * (size + 1);
  return number <= in_larger ? ((number - 1) / (size + 1)) + 1
                             : (count % tiles) + ((number - in_larger - 1) / size) + 1;
}

// A rank that depends on ties, or on keys that vary.
class Ranks::Rank final : public Term {
 public:
  Rank(const Ordering& ordering, std::size_t row, Kind kind, Operand ahead, std::int64_t beyond)
      : Term(kRankType),
        ordering_(&ordering),
        row_(row),
        kind_(kind),
        ahead_(std::move(ahead)),
        beyond_(beyond) {}

  Value evaluate(World& world) const override {
    if (kind_ == Kind::Dense) return dense(world);
    std::int64_t rank = whole(world.value(ahead_)) + 1;
    std::vector<Index> tied;
    const Span around = ordering_->around(row_);
    for (std::size_t other = around.first; other < around.end && rank < beyond_; ++other) {
      if (!world.holds(ordering_->literals()[other])) continue;
      const std::weak_ordering order = ordering_->compare(world, other, row_);
      if (order < 0) ++rank;
      if (order == 0) tied.push_back(static_cast<Index>(other));
    }
    if (kind_ == Kind::ThroughPeers) return rank + std::ssize(tied) - 1;
    for (std::size_t drawn = 0; kind_ == Kind::Number && rank < beyond_ && drawn < tied.size();
         ++drawn, ++rank) {
      ordering_->draw(world, tied, drawn);
      if (tied[drawn] == row_) break;
    }
    return std::min(rank, beyond_);
  }

  Range bounds(Ranger& ranger, Literal given) const override {
    if (ordering_->is_fixed()) return among_ties(ranger, given);
    const Enclosure ahead = ranger.bounds(ahead_, given).outer;
    if (!ahead.has_value) return {};
    const Span around = ordering_->around(row_);
    const auto [settled, apart] = ordering_->settled_ahead_of(row_);
    const std::int64_t least =
        kind_ == Kind::Dense
            ? static_cast<std::int64_t>(apart)
            : whole(ahead.low) +
                  static_cast<std::int64_t>(settled - ordering_->settled_in({0, around.first}));
    const std::int64_t most = whole(ahead.high) + static_cast<std::int64_t>(around.end - around.first);
    return {Enclosure::between(std::min(least + 1, beyond_), std::min(most, beyond_)), {}};
  }

  void push(Pull& pull, double weight) const override {
    pull.on(ahead_, weight);
    const Span around = ordering_->around(row_);
    const auto others = static_cast<double>(around.end - around.first);
    for (std::size_t other = around.first; other < around.end && pull.has_steps(); ++other) {
      ordering_->push(pull, other, other == row_ ? weight * others : -weight);
      if (other != row_) pull.on(ordering_->literals()[other], weight);
    }
  }

  void narrow_up_to(const Term& other, const Value& most, Enclosure& values) const override {
    if (kind_ != Kind::Dense && !ordering_->is_fixed() && ordering_->key(row_, 0).term == &other &&
        whole(most) > 0 && whole(most) < beyond_)
      values.clip(ordering_->keys_up_to(static_cast<std::size_t>(whole(most))));
  }

 private:
  // The row can come first among its ties or last, whichever of them are there.
  Range among_ties(Ranger& ranger, Literal given) const {
    const Range first = ranger.bounds(ahead_, given);
    const Range last = ranger.bounds(ordering_->count(ranger, {0, ordering_->around(row_).end}), given);
    const auto between = [&](const Enclosure& ahead, const Enclosure& through) {
      return ahead.has_value && through.has_value
                 ? Enclosure::between(std::min(whole(ahead.low) + 1, beyond_),
                                      std::min(whole(through.high), beyond_))
                 : Enclosure();
    };
    return {between(first.outer, last.outer), between(first.reached, last.reached)};
  }

  Value dense(World& world) const {
    const std::vector<Index> present = ordering_->sorted(world, {0, ordering_->around(row_).end});
    std::int64_t rank = 1;
    for (std::size_t i = 0; ordering_->compare(world, present[i], row_) < 0; ++i)
      rank += ordering_->compare(world, present[i], present[i + 1]) < 0 ? 1 : 0;
    return std::min(rank, beyond_);
  }

  const Ordering* ordering_;
  std::size_t row_;
  Kind kind_;
  Operand ahead_;  // The count of the rows before those around it.
  std::int64_t beyond_;
};

Ranks::Ranks(Ranger& ranger, const Ordering& ordering, const SheetCall& call)
    : ranger_(&ranger), ordering_(&ordering), call_(&call) {
  if (call.name() == "row_number" || call.name() == "rank" || call.name() == "dense_rank") {
    last_wanted_ = call.call.function.last_wanted;
  } else {
    count_ = ordering.count(ranger, {0, ordering.size()});
  }
}

bool Ranks::knows(const std::string& function) {
  return function == "row_number" || function == "ntile" || function == "cume_dist" ||
         function.ends_with("rank");
}

Operand Ranks::dense_rank(std::size_t row) {
  if (classes_ == nullptr) {
    std::vector<Literal> literals(ordering_->size(), kFalse);
    for (std::size_t first = 0; first < ordering_->size(); first = ordering_->around(first).end)
      literals[first] = ranger_->circuit().any_of(
          ordering_->literals().subspan(first, ordering_->around(first).end - first));
    classes_ = &counts_of(*ranger_, literals);
  }
  return classes_->sum(*ranger_, 0, ordering_->around(row).first);
}

Operand Ranks::rank(std::size_t row, Kind kind) {
  const Span around = ordering_->around(row);
  if (!ordering_->is_fixed() || (kind == Kind::Number && ordering_->has_ties(around))) {
    const std::int64_t beyond =
        std::max<std::int64_t>(last_wanted_.value_or(std::numeric_limits<std::int64_t>::max() - 1), 0) + 1;
    return ranger_->make<Rank>(*ordering_, row, kind, ordering_->count(*ranger_, {0, around.first}), beyond);
  }
  if (kind == Kind::ThroughPeers) return ordering_->count(*ranger_, {0, around.end});
  const Operand ahead = kind == Kind::Dense
                            ? dense_rank(row)
                            : ordering_->count(*ranger_, {0, kind == Kind::Number ? row : around.first});
  return apply(*ranger_, addition(), std::array{ahead, Operand(std::int64_t{1})}, ordering_->literals()[row]);
}

std::optional<Operand> Ranks::of(std::size_t row) {
  const std::string& name = call_->name();
  const auto [settled, apart] = ordering_->settled_ahead_of(row);
  if (last_wanted_ && std::cmp_greater_equal(name == "dense_rank" ? apart : settled, *last_wanted_))
    return std::nullopt;
  static const std::map<std::string, Kind> kinds{
      {"row_number", Kind::Number}, {"ntile", Kind::Number},     {"rank", Kind::Rank},
      {"percent_rank", Kind::Rank}, {"dense_rank", Kind::Dense}, {"cume_dist", Kind::ThroughPeers}};
  std::vector<Operand> operands{rank(row, kinds.at(name)), count_};
  if (!count_.varies() && is_null(count_.constant)) return operands[0];
  if (name == "ntile")
    operands.push_back(ordering_->sheet().columns[call_->values[0]].at(ordering_->rows()[row]));
  return apply(*ranger_, formula_of(name), operands, ordering_->literals()[row]);
}

}  // namespace credence::ranging
