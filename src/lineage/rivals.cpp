#include "lineage/rivals.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "algebra/transform.h"
#include "ground/repaired_table.h"
#include "types/cell.h"

namespace credence::lineage {

using algebra::Relation;
using algebra::Select;

namespace {

// Whether each solution has exactly one of the rows, which are of one component.
bool are_alternatives(const repair::Space& space, const repair::Component& component,
                      std::span<const repair::Literal> rows) {
  if (component.searched != nullptr)
    return component.searched->keeps_one_row() && rows.size() == component.size &&
           std::ranges::adjacent_find(rows) == rows.end();
  std::uint64_t covered = 0;
  for (const repair::Literal row : rows) {
    const std::uint64_t presence = space.presence(repair::variable_of(row));
    if ((covered & presence) != 0) return false;
    covered |= presence;
  }
  return std::cmp_equal(std::popcount(covered), component.solutions);
}

}  // namespace

Relation with_agreeing_rivals_settled(Formulas& formulas, const Relation& possible,
                                      const std::set<std::size_t>& read) {
  const std::size_t width = algebra::width_of(possible) - 1;
  if (read.size() == width) return nullptr;
  std::vector<std::size_t> columns(read.begin(), read.end());
  columns.push_back(width);
  const Relation narrow = algebra::project(possible, columns);
  const repair::Space& space = formulas.space();
  // The variables of a component are consecutive.
  Fetched open = formulas.fetch({ground::where_literal(narrow, algebra::Op::NotEqual, repair::kTrue), 1},
                                std::array{read.size()});
  if (std::ranges::any_of(
          open.lineages, [](repair::Literal each) { return each <= repair::kTrue || repair::is_gate(each); }))
    return nullptr;
  const auto component_at = [&](std::size_t row) {
    return space.component_of(repair::variable_of(open.lineages[row]));
  };
  const std::vector<std::size_t> values = first_columns(read.size());

  constexpr std::size_t kFarthest =
      256;  // Beyond that, looking for the rivals of a row would take quadratic time.
  std::vector<bool> is_merged(open.size());
  std::vector<std::uint32_t> kept;
  std::vector<repair::Literal> lineages;
  std::vector<std::size_t> alike;
  std::vector<repair::Literal> literals;
  for (std::uint32_t row = 0; row < open.size(); ++row) {
    if (is_merged[row]) continue;
    alike.clear();
    literals.clear();
    const repair::Index component = component_at(row);
    for (std::size_t other = row;
         other < std::min(open.size(), row + kFarthest) && component_at(other) == component; ++other) {
      if (is_merged[other] || !open.agree(row, other, values)) continue;
      alike.push_back(other);
      literals.push_back(open.lineages[other]);
    }
    const bool settles = are_alternatives(space, space.component(component), literals);
    for (const std::size_t other : alike) is_merged[other] = settles;
    kept.push_back(row);
    lineages.push_back(settles ? repair::kTrue : open.lineages[row]);
  }
  if (kept.size() == open.size()) return nullptr;

  Select wide{.outputs = algebra::Exprs(width + 1, algebra::integer(0))};
  const algebra::Range row =
      wide.add(algebra::union_all({ground::where_literal(narrow, algebra::Op::Equal, repair::kTrue),
                                   formulas.upload(gathered(open.rows, kept), lineages).rows}));
  for (std::size_t i = 0; i < columns.size(); ++i) wide.outputs[columns[i]] = row[i];
  return algebra::relation(std::move(wide));
}

}  // namespace credence::lineage
