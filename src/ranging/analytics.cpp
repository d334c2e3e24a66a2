#include "ranging/analytics.h"

#include <algorithm>

#include "algebra/transform.h"
#include "ranging/grouping.h"
#include "ranging/sheet.h"
#include "ranging/terms.h"

namespace credence::ranging {

using lineage::Symbolic;
using lineage::Traced;

Symbolic RangingAnalytics::aggregate(const Symbolic& input, const lineage::GroupBy& by) {
  return grouped(*ranger_, input, by);
}

Symbolic RangingAnalytics::windows(const Symbolic& input, const lineage::WindowSelect& select) {
  return windowed(*ranger_, tie_names_, input, select);
}

Symbolic RangingAnalytics::keep_where_last(const Symbolic& rows) {
  const algebra::Exprs others(rows.columns.begin(), rows.columns.end() - 1);
  if (!lineage::varies(rows.columns.back())) return rows.where(rows.columns.back()).projected(others);
  // The other columns go through as they are stored, since they could fail on a row that the condition rules
  // out.
  const algebra::Expr& condition = rows.columns.back();
  const algebra::Expr may_pass = algebra::call(
      algebra::Op::Case,
      {lineage::is_constant(condition), lineage::as_settled(condition), algebra::constant(true)});
  Sheet sheet =
      Sheet::load(*ranger_, {rows.where(may_pass).stored,
                             algebra::concat(Symbolic::of(rows.stored).columns, std::array{condition})});
  for (std::size_t row = 0; row < sheet.size(); ++row) {
    Literal& lineage = sheet.lineages[row];
    if (lineage == kFalse) continue;
    const Literal holds = truth(*ranger_, sheet.columns.back().at(row), lineage);
    if (holds != kTrue) lineage = ranger_->settled(ranger_->circuit().both(lineage, holds));
  }
  sheet.columns.pop_back();
  return Symbolic{std::move(sheet).store(*ranger_).stored, others}.projected(others);
}

Symbolic RangingAnalytics::distinct(const Symbolic& rows) {
  if (rows.is_concrete()) return Symbolic::of(ranger_->formulas().merge(rows.stored));
  lineage::GroupBy by;
  while (by.keys.size() < rows.columns.size()) by.keys.push_back(algebra::slot(by.keys.size()));
  return grouped(*ranger_, rows, by);
}

Symbolic RangingAnalytics::united(std::span<const Symbolic> parts) {
  std::set<std::size_t> varying;
  for (const Symbolic& part : parts) {
    for (std::size_t i = 0; i < part.columns.size(); ++i) {
      if (lineage::varies(part.columns[i])) varying.insert(i);
    }
  }
  std::vector<Traced> stored;
  algebra::Exprs columns;
  for (const Symbolic& part : parts) {
    const Symbolic alike = varying.empty() ? part : Sheet::load(*ranger_, part).store(*ranger_, varying);
    stored.push_back(alike.stored);
    columns = alike.columns;
  }
  return {lineage::united(stored), columns};
}

Symbolic RangingAnalytics::for_join(const Symbolic& rows, const std::set<std::size_t>& columns) {
  if (std::ranges::none_of(columns,
                           [&](std::size_t column) { return lineage::varies(rows.columns[column]); }))
    return rows;
  Sheet sheet = Sheet::load(*ranger_, rows);
  for (const std::size_t column : columns) sheet.split(*ranger_, column, 0);
  return std::move(sheet).store(*ranger_);
}

Traced RangingAnalytics::concrete(const Symbolic& rows) {
  if (rows.is_concrete()) return rows.stored;
  Sheet sheet = Sheet::load(*ranger_, rows);
  for (std::size_t column = 0; column < sheet.columns.size(); ++column)
    sheet.resolve(*ranger_, column, "a column of a recursive query");
  return std::move(sheet).store(*ranger_).stored;
}

Traced RangingAnalytics::possible(const Traced& rows) {
  return ranger_->formulas().filter(rows, [&](Literal lineage) { return ranger_->may_hold(lineage); });
}

}  // namespace credence::ranging
