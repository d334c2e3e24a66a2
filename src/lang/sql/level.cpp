#include "lang/sql/level.h"

#include <fmt/core.h>

#include <algorithm>

#include "algebra/transform.h"
#include "base/names.h"

namespace credence::lang::sql {
namespace {

std::size_t position_in(algebra::Exprs& list, const algebra::Expr& expr) {
  const auto found =
      std::ranges::find_if(list, [&](const algebra::Expr& each) { return algebra::alike(each, expr); });
  if (found != list.end()) return static_cast<std::size_t>(found - list.begin());
  list.push_back(expr);
  return list.size() - 1;
}

}  // namespace

algebra::Expr Stage::feed(const algebra::Expr& value) { return in[position_in(inputs, value)]; }

algebra::Expr Stage::emit(const algebra::Expr& result) {
  const std::size_t position = position_in(results, result);
  if (first_used_alone.contains(position)) results[position] = result;
  return out[position];
}

const Visible* Level::find(const std::string& table, const std::string& name, const base::Span& span,
                           bool among_hidden) const {
  const Visible* found = nullptr;
  for (const Visible& column : columns) {
    const bool in_reach = table.empty() ? !column.only_qualified : base::same_name(column.table, table);
    if (!in_reach || column.is_hidden != among_hidden || !base::same_name(column.field.name, name)) continue;
    if (found != nullptr) {
      span.fail(fmt::format("column '{}' is ambiguous", name),
                found->table == column.table
                    ? "give the columns different names"
                    : fmt::format("write {0}.{2} or {1}.{2}", found->table, column.table, name));
    }
    found = &column;
  }
  return found;
}

const Visible* Level::find_even_hidden(const std::string& table, const std::string& name,
                                       const base::Span& span) const {
  const Visible* shown = find(table, name, span);
  return shown != nullptr ? shown : find(table, name, span, true);
}

bool Level::has_table(const std::string& table) const {
  return std::ranges::any_of(columns,
                             [&](const Visible& column) { return base::same_name(column.table, table); });
}

}  // namespace credence::lang::sql
