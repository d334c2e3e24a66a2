#include "ranging/measure.h"

#include <algorithm>

#include "algebra/transform.h"
#include "lineage/analytics.h"
#include "ranging/settled_rows.h"
#include "ranging/terms.h"
#include "types/value_text.h"

namespace credence::ranging {

std::size_t column_for(const algebra::Expr& expr, algebra::Exprs& columns) {
  const auto position = static_cast<std::size_t>(
      std::ranges::find_if(columns, [&](const algebra::Expr& each) { return algebra::alike(each, expr); }) -
      columns.begin());
  if (position == columns.size()) columns.push_back(expr);
  return position;
}

SheetCall::SheetCall(const algebra::Expr& expr, algebra::Exprs& columns) : call(expr) {
  // The order in which doubles are added does not matter here.
  if (name() == "sum" && !call.function.frame) call.order.clear();
  for (const algebra::Expr& each : call.arguments) values.push_back(column_for(each, columns));
  if (call.filter) filter = column_for(call.filter, columns);
  for (const algebra::Expr& each : call.partition) partition.push_back(column_for(each, columns));
  for (const algebra::SortKey& key : call.order)
    (call.function.frame ? order : values).push_back(column_for(key.expr, columns));
  if (call.function.frame) call.order.clear();
}

Type SheetCall::type_in(const Sheet& sheet) const {
  static const std::set<std::string> whole{"count", kWeightedCount, "row_number",
                                           "rank",  "dense_rank",   "ntile"};
  if (whole.contains(name())) return {TypeKind::Integer};
  if (values.empty()) return {TypeKind::Double};
  const Type& own = sheet.columns[call.function.within_group ? values.back() : values.front()].values.type();
  return name() == "sum" && own.kind != TypeKind::Double
             ? Type{TypeKind::Decimal, types::kMaxPrecision, own.scale}
             : own;
}

Measure::Measure(Ranger& ranger, const SheetCall& call, const Sheet& sheet, std::span<const Index> rows,
                 std::span<const Literal> literals)
    : ranger_(&ranger), call_(&call), sheet_(&sheet), type_(call.type_in(sheet)) {
  choose_method();
  method_ == Method::Other ? others_.reserve(rows.size()) : members_.reserve(rows.size());
  starts_.reserve(rows.size() + 1);
  settled_.reserve(rows.size() + 1);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    add_row(rows[i], literals[i]);
    const auto own = std::span(members_).subspan(std::min(starts_.back(), members_.size()));
    is_member_.push_back(own.size() == 1 && own[0].literal == literals[i]);
    settled_.push_back(settled_.back() +
                       static_cast<std::size_t>(std::ranges::count(own, kTrue, &Guarded::literal)));
    starts_.push_back(members_.size() + others_.size());
  }
}

void Measure::choose_method() {
  const std::string& name = call_->name();
  const bool is_extreme = name == "min" || name == "max" || name.starts_with("bool_");
  if (call_->call.function.distinct && !is_extreme) return;
  if (name == "count" || name == "sum") method_ = name == "sum" ? Method::Sum : Method::Count;
  if (name == kWeightedCount) method_ = Method::WeightedCount;
  if (name == lineage::kSoleValue) method_ = Method::Sole;
  if (!is_extreme && name != "median" && !name.starts_with("percentile_")) return;
  method_ = Method::Percentile;
  percentile_ = {is_extreme ? Fraction(0) : Fraction(1, 2), !is_extreme && name != "percentile_disc",
                 name == "max" || name == "bool_or" ? -1 : 1};
  if (!call_->call.function.within_group || sheet_->size() == 0) return;
  const Value share = sheet_->columns[call_->values[0]].values.value(0);
  if (is_null(share)) {
    method_ = Method::Other;
    return;
  }
  // The share as it was written, and not the double next to it.
  constexpr Type kWritten{TypeKind::Decimal, types::kMaxPrecision, 18};
  percentile_.share = exact_value(converted(share, kWritten));
  if (percentile_.share < 0 || percentile_.share > 1)
    throw Error(ErrorKind::Invalid, "a percentile must be between 0 and 1");
  percentile_.direction = call_->call.order[0].direction.descending ? -1 : 1;
}

void Measure::add_row(Index row, Literal literal) {
  if (call_->filter && literal != kFalse)
    literal =
        ranger_->circuit().both(literal, truth(*ranger_, sheet_->columns[*call_->filter].at(row), literal));
  if (literal == kFalse) return;
  if (method_ == Method::Other) {
    Member& member = others_.emplace_back(Member{literal, {}});
    for (const std::size_t column : call_->values) member.values.push_back(sheet_->columns[column].at(row));
    return;
  }
  const SheetColumn& column =
      sheet_->columns[call_->call.function.within_group ? call_->values.back() : call_->values.front()];
  if (method_ == Method::Sole) {
    members_.push_back({literal, column.at(row)});
  } else if (method_ != Method::Count) {
    add_members(*ranger_, literal, column.at(row), members_);
  } else if (column.term(row) != nullptr || !column.values.is_null(row)) {
    const Literal filled =
        column.term(row) == nullptr ? kTrue : -lacks_value(*ranger_, column.at(row), literal);
    members_.push_back({ranger_->circuit().both(literal, filled), Value(std::int64_t{1})});
  }
}

Literal Measure::any_in(std::span<const Span> spans) const {
  if (std::ranges::any_of(spans, [&](const Span& span) { return settled_[span.end] > settled_[span.first]; }))
    return kTrue;
  std::vector<Literal> literals;
  for (const Span& span : spans) {
    for (std::size_t i = starts_[span.first]; i < starts_[span.end]; ++i)
      literals.push_back(members_[i].literal);
  }
  return ranger_->settled(ranger_->circuit().any_of(literals));
}

std::vector<Guarded> Measure::members_in(std::span<const Span> spans) {
  const bool is_extreme = method_ == Method::Percentile && percentile_.share.sign() == 0;
  const bool extends = is_extreme && spans.size() == 1 && last_.size() == 1 &&
                       spans[0].first == last_[0].first && spans[0].end >= last_[0].end;
  if (!extends) contenders_.clear();
  for (const Span& span : spans) {
    const auto at = [&](std::size_t row) {
      return members_.begin() + static_cast<std::ptrdiff_t>(starts_[row]);
    };
    contenders_.insert(contenders_.end(), at(extends ? last_[0].end : span.first), at(span.end));
  }
  if (is_extreme) drop_outdone(contenders_, percentile_.direction);
  return contenders_;
}

// Where stand-ins are among the literals, that there are several is found out only on a whole solution, if at
// all.
Operand Measure::sole_value() {
  std::vector<Literal> literals;
  for (const Guarded& each : members_) literals.push_back(each.literal);
  const Operand count = counts_of(*ranger_, literals).sum(*ranger_, 0, literals.size());
  if (is_less(std::int64_t{1}, ranger_->bounds(count, kTrue).outer.high)) {
    const Enclosure reached = ranger_->range(count, kTrue).reached;
    if (reached.has_value && is_less(std::int64_t{1}, reached.high))
      lineage::fail_on_several_rows(*call_->call.function.origin.construct);
  }
  members_.push_back({-ranger_->circuit().any_of(literals), {}});
  return choice(*ranger_, std::move(members_), type_);
}

Operand Measure::value_over(std::span<const Span> spans, bool is_filled, bool is_whole) {
  if (method_ == Method::Sole) return sole_value();
  if (method_ == Method::Other) {
    std::vector<Member> members;
    for (const Span& span : is_whole ? std::span<const Span>() : spans)
      members.insert(members.end(), others_.begin() + static_cast<std::ptrdiff_t>(starts_[span.first]),
                     others_.begin() + static_cast<std::ptrdiff_t>(starts_[span.end]));
    return statistic_of(*ranger_, call_->call, is_whole ? std::move(others_) : std::move(members), type_);
  }
  const Literal any =
      is_filled || method_ == Method::Count || method_ == Method::WeightedCount ? kTrue : any_in(spans);
  Operand value;
  if (method_ == Method::Percentile) {
    value = percentile_of(*ranger_, is_whole ? std::move(members_) : members_in(spans), percentile_, type_);
  } else if (is_whole || spans.size() != 1) {
    value = is_whole ? total_of(*ranger_, members_, type_) : total_of(*ranger_, members_in(spans), type_);
  } else {
    if (sums_ == nullptr) sums_ = &ranger_->keep<SumList>(*ranger_, members_, starts_, type_);
    value = sums_->sum(*ranger_, spans[0].first, spans[0].end);
  }
  return or_null(*ranger_, any, value, type_);
}

Operand Measure::whole(bool is_filled) {
  return value_over(std::array{Span{0, is_member_.size()}},
                    is_filled && std::ranges::count(is_member_, false) == 0, true);
}

Operand Measure::over(std::span<const Span> spans, std::optional<std::size_t> own) {
  const bool is_filled = own && is_member_[*own];
  if (last_.empty() || !std::ranges::equal(spans, last_) || (was_filled_ && !is_filled)) {
    last_value_ = value_over(spans, is_filled, false);
    last_.assign(spans.begin(), spans.end());
    was_filled_ = is_filled;
  }
  return last_value_;
}

}  // namespace credence::ranging
