#include "ground/memory/violations.h"

#include <array>

#include "ground/memory/matcher.h"
#include "ground/memory/tables.h"

namespace credence::ground::memory {

algebra::Relation sorted_violations(const catalog::Implication& implication, const Workspace& workspace,
                                    const base::Budget& budget) {
  const Rule rule(implication);
  if (!rule.witnesses.empty() || !rule.compares_two_rows() || !can_ground(implication)) return nullptr;
  Tables tables;
  for (const auto& [id, table] : workspace.tables)
    tables.try_emplace(id, workspace.engine->columns_of(table.instance, std::nullopt), false);
  Matchers matchers(rule, tables, {&budget, workspace.size_limit(), true});
  Matcher& antecedent = *matchers.antecedent;
  antecedent.allow_any_order();
  std::array<std::vector<Row>, 2> rows;
  matchers.each_unexcused(kAnyRow, [&] {
    for (std::size_t atom = 0; atom < rows.size(); ++atom) rows.at(atom).push_back(antecedent.row(atom));
    matchers.check_size(rows.front().size());
  });
  types::SharedColumns columns;
  for (std::size_t atom = 0; atom < rows.size(); ++atom) {
    for (const auto& cells : antecedent.table(atom).base())
      columns.push_back(std::make_shared<types::Cells>(cells->gather(rows.at(atom))));
  }
  return workspace.engine->attach(std::move(columns));
}

}  // namespace credence::ground::memory
