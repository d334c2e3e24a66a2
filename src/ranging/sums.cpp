#include "ranging/sums.h"

#include <algorithm>
#include <numeric>

#include "ranging/linear_ranges.h"
#include "ranging/programs.h"
#include "ranging/world.h"
#include "types/value_text.h"

namespace credence::ranging {

class SumList::Sum final : public Term {
 public:
  Sum(const SumList& list, const Mark& first, const Mark& end)
      : Term(list.type_),
        list_(&list),
        settled_(end.settled - first.settled),
        open_{&list.open_, first.open, end.open},
        loose_(std::span(list.loose_).subspan(first.loose, end.loose - first.loose)),
        linear_{Fraction(settled_, list.units_in_one_), {{open_, Fraction(1, list.units_in_one_)}}, 0} {}

  Value evaluate(World& world) const override {
    Exact units = settled_;
    for (const auto& [literal, weight] : open_.terms()) {
      if (world.holds(literal)) units += weight;
    }
    std::optional<double> endless;
    for (const auto& [literal, member] : loose_) {
      const Value value = world.holds(literal) ? world.value(member) : Value(std::int64_t{0});
      if (is_finite(value)) {
        units += rounded(exact_value(value) * list_->units_in_one_, Rounding::Nearest);
      } else {
        endless = endless.value_or(0) + std::get<double>(value);
      }
    }
    return endless ? *endless : value_of(units);
  }

  Range bounds(Ranger& ranger, Literal given) const override {
    if (loose_.empty()) return linear_range(ranger, *this, given);
    // Each loose member is taken at its own end.
    Range made{Enclosure::between(Null(), Null()), {}};
    std::vector<Enclosure> members;
    for (const auto& [literal, member] : loose_) {
      const Enclosure& own = members.emplace_back(ranger.bounds(member, literal).outer);
      if (own.has_value && (!own.is_bounded() || !is_finite(own.low) || !is_finite(own.high))) return made;
    }
    for (const int direction : {-1, 1}) {
      std::vector<repair::Weighted> terms(open_.terms().begin(), open_.terms().end());
      for (std::size_t i = 0; i < loose_.size(); ++i) {
        if (!members[i].has_value) continue;
        terms.push_back(
            {loose_[i].literal, rounded(exact_value(members[i].end(direction)) * list_->units_in_one_,
                                        direction > 0 ? Rounding::Up : Rounding::Down)});
      }
      const std::optional<Peak> peak =
          ranger.programs().greatest({0, {{{&terms, 0, terms.size()}, direction}}, 0}, given, {}, false);
      if (!peak) return {};
      made.outer.end(direction) = value_of(settled_ + (peak->ceiling * direction).floor());
    }
    return made;
  }

  void push(Pull& pull, double weight) const override {
    const double unit = weight / list_->units_in_one_.to_double(0);
    for (const auto& [literal, own] : open_.terms()) pull.on(literal, unit * own.to_double(0));
    for (const auto& [literal, member] : loose_) {
      pull.on(member, weight);
      pull.on(literal, weight);
    }
  }

  [[nodiscard]] const Linear* linear() const override { return loose_.empty() ? &linear_ : nullptr; }
  [[nodiscard]] Value value_at(const Totals& totals) const override {
    return value_of(settled_ + totals.of(open_));
  }

  static Value value_of(const SumList& list, const Exact& units) {
    if (list.type_.kind == TypeKind::Double) return approximately(Fraction(units, list.units_in_one_));
    const Value whole = number_of(units, {list.type_.kind, list.type_.precision, 0});
    return list.type_.kind == TypeKind::Decimal ? Decimal{std::get<Decimal>(whole).unscaled, list.type_.scale}
                                                : whole;
  }

 private:
  [[nodiscard]] Value value_of(const Exact& units) const { return value_of(*list_, units); }

  const SumList* list_;
  Exact settled_;
  Stretch open_;
  std::span<const Guarded> loose_;
  Linear linear_;
};

SumList::SumList(Ranger& ranger, std::span<const Guarded> members, std::span<const std::size_t> marks,
                 const Type& type)
    : type_(type), units_in_one_(types::power_of_ten(type.scale)) {
  if (type.kind == TypeKind::Double) choose_unit(members);
  Exact settled;
  std::size_t next = 0;
  marks_.reserve(marks.size());
  for (const std::size_t mark : marks) {
    for (; next < mark; ++next) add(ranger.circuit(), members[next], settled);
    marks_.push_back({settled, open_.size(), loose_.size()});
  }
}

void SumList::choose_unit(std::span<const Guarded> members) {
  const auto fit = [&](const Exact& denominator) {
    if (denominator != 1 && units_in_one_ / denominator * denominator != units_in_one_)
      units_in_one_ = units_in_one_ / Exact::gcd(units_in_one_, denominator) * denominator;
  };
  for (const Guarded& member : members) {
    const std::optional<Linear> form = Linear::of(member.value);
    // Fine enough for any double that is not tiny.
    constexpr unsigned kFineBits = 100;
    fit(form ? form->constant.denominator() : Exact::power_of_two(kFineBits));
    for (const auto& [stretch, factor] : form.value_or(Linear()).parts) fit(factor.denominator());
  }
}

void SumList::add(repair::Circuit& circuit, const Guarded& member, Exact& settled) {
  const auto put = [&](Literal literal, const Exact& weight) {
    if (literal == kTrue) settled += weight;
    if (!repair::is_constant(literal) && weight.sign() != 0) open_.push_back({literal, weight});
  };
  if (!member.value.varies() && type_.kind != TypeKind::Double) {
    const Value own = converted(member.value.constant, type_);
    put(member.literal,
        type_.kind == TypeKind::Decimal ? std::get<Decimal>(own).unscaled : std::get<std::int64_t>(own));
    return;
  }
  const std::optional<Linear> form = Linear::of(member.value);
  const Linear scaled = form.value_or(Linear()).times(units_in_one_);
  const auto is_whole = [](const Fraction& number) { return number.denominator() == 1; };
  if (!form || form->error.sign() != 0 || !is_whole(scaled.constant) ||
      !std::ranges::all_of(scaled.parts, is_whole, &std::pair<Stretch, Fraction>::second)) {
    loose_.push_back(member);
    return;
  }
  put(member.literal, scaled.constant.numerator());
  for (const auto& [stretch, factor] : scaled.parts) {
    for (const auto& [literal, weight] : stretch.terms())
      put(circuit.both(member.literal, literal), weight * factor.numerator());
  }
}

Operand SumList::sum(Ranger& ranger, std::size_t first, std::size_t end) const {
  const Mark& from = marks_[first];
  const Mark& to = marks_[end];
  if (from.open == to.open && from.loose == to.loose) return Sum::value_of(*this, to.settled - from.settled);
  return ranger.make<Sum>(*this, from, to);
}

Operand total_of(Ranger& ranger, std::span<const Guarded> members, const Type& type) {
  return ranger.keep<SumList>(ranger, members, std::array{std::size_t{0}, members.size()}, type)
      .sum(ranger, 0, 1);
}

const SumList& counts_of(Ranger& ranger, std::span<const Literal> literals) {
  std::vector<Guarded> members;
  members.reserve(literals.size());
  for (const Literal literal : literals) members.push_back({literal, Value(std::int64_t{1})});
  std::vector<std::size_t> marks(literals.size() + 1);
  std::iota(marks.begin(), marks.end(), 0);
  return ranger.keep<SumList>(ranger, members, marks, Type{TypeKind::Integer});
}

}  // namespace credence::ranging
