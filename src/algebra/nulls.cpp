#include "algebra/nulls.h"

#include <algorithm>
#include <utility>

namespace credence::algebra {

const std::vector<bool>& NullAnalysis::filled(const Relation& rows) {
  if (const auto found = known_.find(rows); found != known_.end()) return found->second;
  std::vector<bool> columns;
  if (const auto* table = std::get_if<std::shared_ptr<const StoredTable>>(&rows->form)) {
    columns = (*table)->filled;
  } else if (const auto* all = std::get_if<UnionAll>(&rows->form)) {
    columns.assign(width_of(rows), true);
    for (const Relation& part : all->parts) {
      const std::vector<bool>& of_part = filled(part);
      for (std::size_t i = 0; i < columns.size(); ++i) columns[i] = columns[i] && of_part[i];
    }
  } else if (const auto* select = std::get_if<Select>(&rows->form)) {
    auto outer =
        std::exchange(scopes_, {});  // The result is kept, so it must hold wherever the relation stands.
    enter(*select);
    for (const Expr& output : select->outputs) columns.push_back(is_filled(output));
    scopes_ = std::move(outer);
  }
  columns.resize(width_of(rows));
  return known_[rows] = std::move(columns);
}

void NullAnalysis::enter(const Select& select) {
  std::map<std::uint64_t, std::vector<bool>> ranges;
  for (const Range& range : select.from)
    ranges[range.id] =
        range.join == Join::Left ? std::vector<bool>(width_of(range.relation)) : filled(range.relation);
  for (const Expr& condition : select.where) {
    const bool is_strict = condition->op == Op::IsNotNull || condition->op == Op::Equal;
    for (const Expr& arg : is_strict ? condition->args : Exprs()) {
      const auto* ref = std::get_if<ColumnRef>(&arg->payload);
      if (ref != nullptr && ranges.contains(ref->range)) ranges[ref->range][ref->index] = true;
    }
  }
  scopes_.push_back(std::move(ranges));
}

bool NullAnalysis::is_filled(const Expr& expr) const {
  const auto each = [&](const Expr& arg) { return is_filled(arg); };
  switch (expr->op) {
    case Op::Column: {
      const auto& ref = std::get<ColumnRef>(expr->payload);
      const auto scope = std::ranges::find_if(scopes_.rbegin(), scopes_.rend(),
                                              [&](const auto& ranges) { return ranges.contains(ref.range); });
      return scope != scopes_.rend() && scope->at(ref.range)[ref.index];
    }
    case Op::Constant: return !std::holds_alternative<Null>(std::get<Constant>(expr->payload).value);
    case Op::Count:
    case Op::CountRows:
    case Op::RowNumber:
    case Op::IsNull:
    case Op::IsNotNull: return true;
    case Op::Add:
    case Op::Negate:
    case Op::Cast:
    case Op::Widen:
    case Op::MinAmong: return std::ranges::all_of(expr->args, each);
    case Op::Coalesce: return std::ranges::any_of(expr->args, each);
    case Op::Case: return expr->args.size() == 3 && each(expr->args[1]) && each(expr->args[2]);
    default: return false;
  }
}

}  // namespace credence::algebra
