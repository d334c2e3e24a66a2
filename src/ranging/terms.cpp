#include "ranging/terms.h"

#include <algorithm>
#include <cmath>

#include "lineage/rounding.h"
#include "ranging/linear_ranges.h"
#include "ranging/world.h"
#include "types/value_text.h"

namespace credence::ranging {

namespace {

class ChoiceTerm final : public Term {
 public:
  ChoiceTerm(std::vector<Guarded> alternatives, const Type& type)
      : Term(type), alternatives_(std::move(alternatives)) {}

  Value evaluate(World& world) const override {
    for (const auto& [literal, value] : alternatives_) {
      if (world.holds(literal)) return world.value(value);
    }
    return Null();
  }

  Range bounds(Ranger& ranger, Literal given) const override {
    Range all;
    for (const auto& [literal, value] : alternatives_)
      all.add(ranger.bounds(value, ranger.circuit().both(given, literal)));
    return all;
  }

  // Constants are in ascending order, and null is last.
  void push(Pull& pull, double weight) const override {
    const auto is_given = [](const Guarded& each) {
      return each.value.varies() || !is_null(each.value.constant);
    };
    const auto count = static_cast<double>(std::ranges::count_if(alternatives_, is_given));
    double place = (1 - count) / 2;
    for (const Guarded& each : alternatives_) {
      pull.on(each.value, weight);
      pull.on(each.literal, !each.value.varies() && is_given(each) ? weight * place++ : 0);
    }
    pull.set_rough();
  }

  [[nodiscard]] std::span<const Guarded> alternatives() const override { return alternatives_; }

 private:
  std::vector<Guarded> alternatives_;
};

// A quotient of decimals is linear but for its last digits.
std::optional<Linear> divided(const Linear& dividend, const Fraction& divisor, const Type& type) {
  if (divisor.sign() == 0 || type.kind == TypeKind::Integer) return std::nullopt;
  Linear made = dividend.times(Fraction(1) / divisor);
  if (type.kind == TypeKind::Double) return made;
  const auto [low, high] = rough_ends(made);
  const Fraction unit = lineage::unit_for(lineage::quotient_digits(std::max(-low, high)));
  const auto is_whole = [&](const Fraction& number) { return (number / unit).denominator() == 1; };
  if (!is_whole(made.constant) ||
      !std::ranges::all_of(made.parts, is_whole, &std::pair<Stretch, Fraction>::second))
    made.error = made.error + unit;
  return made;
}

std::optional<Linear> linear_form(const Operation& operation, std::span<const Operand> operands) {
  using enum Operation::Kind;
  if (operation.kind < Add || operation.kind > Widen) return std::nullopt;
  std::optional<Linear> left = Linear::of(operands.front());
  const std::optional<Linear> right = Linear::of(operands.back());
  if (!left || !right) return std::nullopt;
  if (operation.kind == Add || operation.kind == Subtract) left->add(*right, operation.slopes[1]);
  if (operation.kind == Divide)
    return operands[1].varies() ? std::nullopt : divided(*left, right->constant, operation.type);
  if (operation.kind != Multiply) return left;
  if (operands[0].varies() && operands[1].varies()) return std::nullopt;
  return operands[0].varies() ? left->times(right->constant) : right->times(left->constant);
}

class OperationTerm final : public Term {
 public:
  OperationTerm(const Operation& operation, std::span<const Operand> operands)
      : Term(operation.type), operation_(&operation), operands_(operands.begin(), operands.end()) {
    if (std::ranges::any_of(operands, &Operand::varies)) linear_ = linear_form(operation, operands);
  }

  Value evaluate(World& world) const override {
    return computed([&](const Operand& each) { return world.value(each); });
  }

  Range bounds(Ranger& ranger, Literal given) const override {
    const auto varying = std::ranges::count_if(operands_, &Operand::varies);
    if (varying == 0) return {Enclosure::anything(), {}};  // It fails on its operands.
    if (scales()) note_sizes(ranger, given);
    if (operation_->kind == Operation::Kind::Divide) {
      if (std::optional<Range> found = ratio_range(ranger, operands_[0], operands_[1], type(), given))
        return *found;
    }
    if (linear_ && varying > 1) return linear_range(ranger, *this, given);
    std::vector<Enclosure> outer;
    Enclosure sole;
    for (const Operand& each : operands_) {
      const Range own =
          each.varies() ? ranger.bounds(each, given) : Range{Enclosure::of(each.constant), sole};
      outer.push_back(own.outer);
      sole = own.reached;
    }
    if (operation_->kind == Operation::Kind::Compare && varying > 1) compare_difference(ranger, given, outer);
    Range made{enclose(*operation_, outer), {}};
    if (varying > 1) return made;
    const auto reach = [&](const Value& value) {
      made.reached.add(computed([&](const Operand& each) { return each.varies() ? value : each.constant; }));
    };
    if (sole.has_null) reach(Null());
    if (sole.has_value) std::ranges::for_each(std::array{sole.low, sole.high}, reach);
    return made;
  }

  void push(Pull& pull, double weight) const override {
    for (std::size_t i = 0; i < operands_.size(); ++i) pull.on(operands_[i], weight * slope(i));
  }

  [[nodiscard]] const Linear* linear() const override { return linear_ ? &*linear_ : nullptr; }

  [[nodiscard]] Value value_at(const Totals& totals) const override {
    return computed([&](const Operand& each) { return ranging::value_at(each, totals); });
  }

  void narrow(const Term& other, bool holds, Enclosure& values) const override {
    const bool is_left = operands_.front().varies();
    const Term* compared = is_left ? operands_.front().term : operands_.back().term;
    const Value& at = is_left ? operands_.back().constant : operands_.front().constant;
    if (operation_->kind != Operation::Kind::Compare || compared == nullptr || is_null(at)) return;
    if (types::type_of(at).kind != compared->type().kind ||
        types::type_of(at).scale != compared->type().scale)
      return;
    const auto allows = [&](std::weak_ordering order) {
      return satisfies(operation_->comparison, is_left ? order : 0 <=> order) == holds;
    };
    Enclosure allowed{!holds, true, Null(), Null()};
    for (const int side : {-1, 1}) {
      const bool ends_there = compared == &other && values.has_value && is_equal(values.end(side), at);
      if (!allows(side <=> 0) || ends_there)
        allowed.end(side) = allows(std::weak_ordering::equivalent) ? at : stepped(at, -side).value_or(at);
    }
    if (compared == &other) values.clip(allowed);
    if (compared != &other && !is_null(allowed.high)) compared->narrow_up_to(other, allowed.high, values);
  }

 private:
  template <class Read>
  [[nodiscard]] Value computed(const Read& read) const {
    std::vector<Value> values(operands_.size());
    std::ranges::transform(operands_, values.begin(), read);
    return (*operation_)(values);
  }

  // Two sums often share rows, so their difference is narrower than they are.
  void compare_difference(Ranger& ranger, Literal given, std::vector<Enclosure>& outer) const {
    std::optional<Linear> difference = Linear::of(operands_[0]);
    const std::optional<Linear> right = Linear::of(operands_[1]);
    if (!difference || !right || operands_[0].term->type().kind == TypeKind::Double ||
        !enclose(*operation_, outer).varies())
      return;
    difference->add(*right, -1);
    const auto ends = linear_ends(ranger, *difference, given);
    outer = {ends ? Enclosure::between(std::int64_t{ends->first.sign()}, std::int64_t{ends->second.sign()})
                  : Enclosure(),
             Enclosure::of(std::int64_t{0})};
  }

  [[nodiscard]] double slope(std::size_t operand) const {
    if (operation_->kind == Operation::Kind::Compare) {
      const auto outcome = [&](int order) { return satisfies(operation_->comparison, order <=> 0) ? 1 : 0; };
      const int rise = outcome(1) - outcome(-1);
      // An equality is most often one with the first place.
      return (rise != 0 ? rise : outcome(1) - outcome(0)) * (operand == 0 ? 1 : -1);
    }
    if (!scales()) return operation_->slopes.empty() ? 1 : operation_->slopes[operand];
    if (operation_->kind == Operation::Kind::Multiply) return sizes_.at(1 - operand);
    return (operand == 0 ? 1 : -sizes_[0] / sizes_[1]) / sizes_[1];
  }

  [[nodiscard]] bool scales() const {
    return operation_->kind == Operation::Kind::Multiply || operation_->kind == Operation::Kind::Divide;
  }

  void note_sizes(Ranger& ranger, Literal given) const {
    for (std::size_t i = 0; i < sizes_.size(); ++i) {
      const Enclosure own = operands_[i].varies() ? ranger.bounds(operands_[i], given).outer
                                                  : Enclosure::of(operands_[i].constant);
      const auto real = [](const Value& end) { return std::get<double>(converted(end, {TypeKind::Double})); };
      const double middle = own.is_bounded() ? (real(own.low) + real(own.high)) / 2 : 0;
      if (std::isnormal(middle)) sizes_.at(i) = middle;
    }
  }

  mutable std::array<double, 2> sizes_{
      1, 1};  // Of the operands of a product or a quotient, as far as `bounds` has seen them.
  const Operation* operation_;
  std::vector<Operand> operands_;
  std::optional<Linear> linear_;
};

// An operation that fails on a row that may be in no solution is put off until a solution has it.
Operand folded(Ranger& ranger, const Operation& operation, std::span<const Operand> operands, Literal guard) {
  std::vector<Value> values(operands.size());
  std::ranges::transform(operands, values.begin(), &Operand::constant);
  try {
    return operation(values);
  } catch (const Error& error) {
    if (!engine::is_fault_of_value(error) || ranger.is_possible(guard) == Verdict::Yes) throw;
  }
  return ranger.make<OperationTerm>(operation, operands);
}

const Operation& null_test() {
  static const Operation test = Operation::is_null_test();
  return test;
}

// The condition as a choice among constants.
Operand decided(Ranger& ranger, const Operand& condition, Literal guard) {
  const auto is_constant = [](const Guarded& each) { return !each.value.varies(); };
  if (!condition.varies() || (!condition.term->alternatives().empty() &&
                              std::ranges::all_of(condition.term->alternatives(), is_constant)))
    return condition;
  Enclosure values = guard == kTrue ? Enclosure::anything() : ranger.rough_bounds(condition);
  if (values.varies()) values = ranger.bounds(condition, guard).outer;
  if (!values.varies()) return values.has_value ? values.low : Value();
  const Type& type = condition.term->type();
  if (std::optional<std::vector<Guarded>> cases = ranger.cases(condition, guard))
    return choice(ranger, std::move(*cases), type);
  const Literal holds = ranger.choices().add_stand_in(*condition.term, guard);
  Literal lacks = kFalse;
  if (values.has_null) {
    const Operand test = ranger.make<OperationTerm>(null_test(), std::span(&condition, 1));
    lacks = ranger.circuit().both(-holds, ranger.choices().add_stand_in(*test.term, guard));
  }
  return choice(
      ranger, {{holds, Value(true)}, {ranger.circuit().both(-holds, -lacks), Value(false)}, {lacks, Value()}},
      type);
}

// Nothing if no operand is a choice, or if the combinations are too many.
std::optional<Operand> distributed(Ranger& ranger, const Operation& operation,
                                   std::span<const Operand> operands, Literal guard) {
  constexpr std::size_t kMost = 256;
  const auto ways = [](const Operand& each) { return each.varies() ? each.term->alternatives().size() : 0; };
  std::size_t product = 1;
  for (const Operand& each : operands)
    product = std::min(product * std::max(ways(each), std::size_t{1}), kMost + 1);
  const auto first = std::ranges::find_if(operands, ways);
  if (first == operands.end() || (product > kMost && std::ranges::count_if(operands, ways) > 1))
    return std::nullopt;
  std::vector<Guarded> results;
  std::vector<Operand> own(operands.begin(), operands.end());
  for (const auto& [literal, value] : first->term->alternatives()) {
    const Literal narrower = ranger.circuit().both(guard, literal);
    if (!ranger.may_hold(narrower)) continue;
    for (std::size_t i = 0; i < own.size(); ++i)
      own[i] = operands[i].term == first->term ? value : operands[i];
    results.push_back({literal, apply(ranger, operation, own, narrower)});
  }
  return choice(ranger, std::move(results), operation.type);
}

// Each value of its type between its ends.
std::optional<std::vector<Value>> grid_of(const Enclosure& values, const Type& type, std::size_t most) {
  std::vector<Value> all;
  if (values.has_value && !values.is_bounded()) return std::nullopt;
  for (Value next = converted(values.low, type); values.has_value && !is_less(values.high, next);) {
    all.push_back(next);
    if (is_equal(next, values.high)) break;
    const std::optional<Value> after = type.kind == TypeKind::Boolean ? Value(true) : stepped(next, 1);
    if (!after || all.size() >= most) return std::nullopt;
    next = *after;
  }
  if (values.has_null) all.emplace_back();
  return all;
}

}  // namespace

Operand choice(Ranger& ranger, std::vector<Guarded> alternatives, const Type& type) {
  std::vector<Guarded> flat;
  for (const Guarded& each : alternatives) {
    for (Guarded& inner : alternatives_of(each.value)) {
      inner.literal = ranger.circuit().both(each.literal, inner.literal);
      if (inner.literal != kFalse) flat.push_back(std::move(inner));
    }
  }
  const auto order = [](const Guarded& a, const Guarded& b) -> std::weak_ordering {
    const auto number = [](const Operand& value) { return value.varies() ? value.term->number() : 0; };
    return a.value.term != b.value.term ? number(a.value) <=> number(b.value)
                                        : compare(a.value.constant, b.value.constant);
  };
  std::ranges::stable_sort(flat, [&](const Guarded& a, const Guarded& b) { return order(a, b) < 0; });
  alternatives.clear();
  std::vector<Literal> same;
  for (std::size_t i = 0; i < flat.size(); ++i) {
    same.push_back(flat[i].literal);
    if (i + 1 < flat.size() && order(flat[i], flat[i + 1]) == 0) continue;
    const Literal any = ranger.circuit().any_of(same);
    if (ranger.may_hold(any)) alternatives.push_back({any, flat[i].value});
    same.clear();
  }
  if (alternatives.size() <= 1) return alternatives.empty() ? Operand() : alternatives.front().value;
  return ranger.make<ChoiceTerm>(std::move(alternatives), type);
}

Operand or_null(Ranger& ranger, Literal literal, const Operand& value, const Type& type) {
  return literal == kTrue ? value : choice(ranger, {{literal, value}, {-literal, Operand()}}, type);
}

Operand apply(Ranger& ranger, const Operation& operation, std::span<const Operand> operands, Literal guard) {
  const auto is_blank = [](const Operand& each) { return !each.varies() && is_null(each.constant); };
  if (operation.is_strict() && std::ranges::any_of(operands, is_blank)) return {};
  if (std::ranges::none_of(operands, &Operand::varies)) return folded(ranger, operation, operands, guard);
  if (std::optional<Operand> made = distributed(ranger, operation, operands, guard)) return *made;
  if (operation.kind == Operation::Kind::IsNull && operands[0].term->linear() != nullptr) return Value(false);
  Ranger::Applied& last =
      ranger.last_applied(operation, *std::ranges::find_if(operands, &Operand::varies)->term);
  if (!std::ranges::equal(last.operands, operands))
    last = {{operands.begin(), operands.end()}, ranger.make<OperationTerm>(operation, operands)};
  const Operand made = last.result;
  return operation.type.kind == TypeKind::Boolean ? decided(ranger, made, guard) : made;
}

Literal truth(Ranger& ranger, const Operand& condition, Literal guard, bool wanted) {
  if (!condition.varies()) return condition.constant == Value(wanted) ? kTrue : kFalse;
  for (const auto& [literal, value] : alternatives_of(decided(ranger, condition, guard))) {
    if (value.constant == Value(wanted)) return literal;
  }
  return kFalse;
}

Literal are_same(Ranger& ranger, const std::array<Operand, 2>& values, std::array<Literal, 2> literals,
                 Literal guard) {
  static const Operation equality = Operation::comparing(algebra::Op::Equal);
  if (guard == kFalse) return kFalse;
  if (values[0].term == values[1].term)
    return is_equal(values[0].constant, values[1].constant) ? kTrue : kFalse;
  Enclosure shared = ranger.bounds(values[0], literals[0]).outer;
  shared.clip(ranger.bounds(values[1], literals[1]).outer);
  const Literal equal =
      shared.has_value ? truth(ranger, apply(ranger, equality, values, guard), guard) : kFalse;
  if (!shared.has_null) return equal;
  return ranger.circuit().either(equal, ranger.circuit().both(lacks_value(ranger, values[0], guard),
                                                              lacks_value(ranger, values[1], guard)));
}

Literal lacks_value(Ranger& ranger, const Operand& value, Literal guard) {
  return truth(ranger, apply(ranger, null_test(), {&value, 1}, guard), guard);
}

std::vector<Guarded> alternatives_of(const Operand& value) {
  if (!value.varies() || value.term->alternatives().empty()) return {{kTrue, value}};
  return {value.term->alternatives().begin(), value.term->alternatives().end()};
}

void add_members(Ranger& ranger, Literal literal, const Operand& value, std::vector<Guarded>& members) {
  if (literal == kFalse) return;
  if (!value.varies()) {
    if (!is_null(value.constant)) members.push_back({literal, value});
  } else if (value.term->alternatives().empty()) {
    const Literal filled = -lacks_value(ranger, value, literal);
    if (filled != kFalse) members.push_back({ranger.circuit().both(literal, filled), value});
  } else {
    for (const Guarded& each : value.term->alternatives())
      add_members(ranger, ranger.circuit().both(literal, each.literal), each.value, members);
  }
}

std::optional<std::vector<Guarded>> listed(Ranger& ranger, const Operand& value, Literal guard,
                                           std::size_t most) {
  std::vector<Guarded> all;
  for (const auto& [literal, each] : alternatives_of(value)) {
    if (!each.varies()) {
      all.push_back({literal, each});
      continue;
    }
    const Literal narrower = ranger.circuit().both(guard, literal);
    std::optional<std::vector<Guarded>> own = ranger.cases(each, narrower);
    if (!own && most == 0) return std::nullopt;
    if (!own) {
      constexpr std::size_t kMostNamed = std::size_t{Choices::kMostListed} * Choices::kMostListed;
      const auto values =
          grid_of(ranger.bounds(each, narrower).outer, each.term->type(), std::min(most, kMostNamed));
      if (!values) return std::nullopt;
      const std::vector<Literal> literals = values->size() > 1
                                                ? ranger.choices().add_stand_in(*each.term, narrower, *values)
                                                : std::vector{kTrue};
      own.emplace();
      for (const Value& taken : *values) own->push_back({literals[own->size()], taken});
    }
    for (const Guarded& found : *own)
      all.push_back({ranger.circuit().both(literal, found.literal), found.value});
  }
  return all;
}

}  // namespace credence::ranging
