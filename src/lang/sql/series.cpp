// generate_series, as a recursion. Where all steps are equally long, the value number n brings in the sixteen
// from 16 n + 1 on, so a long series takes only a few rounds. Months are not equally long, and are added one
// after the other, as PostgreSQL does.

#include <fmt/core.h>

#include "algebra/transform.h"
#include "lang/sql/casts.h"
#include "lang/sql/operators.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {

namespace {

class Series {
 public:
  Series(std::vector<Typed> args, const base::Span& span) : span_(span), ends_{args[0], args[1]} {
    step_ = args.size() > 2 ? args[2] : typed_constant(std::int64_t{1});
    const bool counts_time = step_.type.interval || (step_.untyped && !args[0].type.is_number());
    if (counts_time) {
      step_ = coerce(step_, kInterval, span);
      for (Typed& end : ends_) end = coerce(end, kTimestamp, span);
    } else {
      args.resize(3, step_);
      if (!unify(args, "generate_series", span).is_number() || args[0].type.is(TypeKind::Double))
        span.fail("generate_series counts in integers or decimals, or in times by an interval",
                  "for days, give it interval '1 day' as its third argument");
      ends_ = {args[0], args[1]};
      step_ = args[2];
    }
    if (algebra::has_columns(step_.expr)) refuse(span, "a step that is not a constant");
    ends_[0] = cast(ends_[0], apply_operator("+", ends_[0], step_, span).type, span);
    if (step_.constant() != nullptr && *step_.constant() == Value(std::int64_t{0}))
      span.fail("the step of generate_series cannot be zero", "give another");
  }

  // Each row has its value, the start, the stop and its number.
  [[nodiscard]] Rows rows() const {
    const algebra::WorkingTable table{algebra::Range(nullptr).id, 4};
    algebra::Select seed;
    const algebra::Range given = seed.add(algebra::relation(algebra::Select{.outputs = exprs_of(ends_)}));
    seed.from.front().lateral = !algebra::outer_columns(given.relation).empty();
    seed.outputs = {given[0], given[0], given[1], algebra::integer(0)};
    seed.where = {is_within(seed.outputs)};

    algebra::Select step;
    const algebra::Range last = step.add(algebra::relation(table));
    step.outputs = last.columns();
    if (has_months()) {
      step.outputs[0] = moved(last[0], step_);
    } else {
      constexpr std::int64_t kBranches = 16;
      std::vector<algebra::Relation> digits;
      for (std::int64_t digit = 1; digit <= kBranches; ++digit)
        digits.push_back(algebra::relation(algebra::Select{.outputs = {algebra::integer(digit)}}));
      step.outputs[3] = algebra::call(
          algebra::Op::Add, {algebra::call(algebra::Op::Multiply, {last[3], algebra::integer(kBranches)}),
                             step.add(algebra::union_all(digits))[0]});
      step.outputs[0] = moved(last[1], apply_operator("*", step_, {step.outputs[3], kInteger}, span_));
    }
    step.where = {is_within(step.outputs)};

    algebra::Select closed{.construct = algebra::Construct{"generate_series", span_}};
    closed.outputs =
        closed
            .add(algebra::relation(algebra::Recursion{table, algebra::relation(std::move(seed)),
                                                      algebra::relation(std::move(step)), false}))
            .columns(1);
    return {algebra::relation(std::move(closed)), {{"generate_series", {nullptr, ends_[0].type}}}};
  }

 private:
  [[nodiscard]] bool has_months() const {
    return algebra::contains(step_.expr, [](const algebra::Expr& part) {
      const auto* fixed = std::get_if<algebra::Constant>(&part->payload);
      const std::string text = fixed == nullptr ? "" : to_string(fixed->value);
      return text.find("month") != std::string::npos || text.find("year") != std::string::npos;
    });
  }

  [[nodiscard]] algebra::Expr moved(const algebra::Expr& value, const Typed& by) const {
    return cast(apply_operator("+", {value, ends_[0].type}, by, span_), ends_[0].type, span_).expr;
  }

  [[nodiscard]] algebra::Expr is_within(const algebra::Exprs& row) const {
    const auto holds = [&](algebra::Op op, const algebra::Expr& left, const Typed& right) {
      return compare(op, {left, ends_[0].type}, right, span_);
    };
    const Typed start{row[1], ends_[0].type};
    const Typed stop{row[2], ends_[1].type};
    using enum algebra::Op;
    return algebra::any_of(
        {algebra::all_of({holds(Greater, moved(row[1], step_), start), holds(LessEqual, row[0], stop)}),
         algebra::all_of({holds(Less, moved(row[1], step_), start), holds(GreaterEqual, row[0], stop)})});
  }

  base::Span span_;
  std::array<Typed, 2> ends_;
  Typed step_;
};

}  // namespace

Rows series(std::vector<Typed> args, const base::Span& span) {
  if (args.size() < 2 || args.size() > 3)
    span.fail("generate_series takes a start, a stop and perhaps a step", "as in generate_series(1, 12)");
  return Series(std::move(args), span).rows();
}

}  // namespace credence::lang::sql
