#include "commands/common/rulings.h"

#include "algebra/transform.h"
#include "commands/common/facts.h"

namespace credence::commands {

std::vector<Ruling> rulings_on(mesh::Mesh& mesh, catalog::TableId table, const start::History& history,
                               start::Row row) {
  const std::vector<catalog::ConstraintId> steps = mesh.starting.steps_of(table);
  std::vector<Ruling> shown;
  for (const start::Ruling& each : history.rulings(row)) {
    const catalog::KeyRule& rule = mesh.schema.rule(steps[each.step]);
    std::set<std::size_t> involved = rule.key->reads();
    Ruling& ruling = shown.emplace_back(Ruling{.kind = static_cast<Ruling::Kind>(each.kind),
                                               .constraint = cite(mesh.system(), steps[each.step])});
    if (each.column != start::kWholeRow)
      ruling.column = mesh.schema.columns(table)[*involved.insert(each.column).first].name;
    if (each.item == start::kByDecision) ruling.preference = "a decision";
    if (each.item < start::kByDecision) ruling.preference = rule.preferences[each.item].text;
    if (each.item < start::kByDecision && rule.preferences[each.item].value)
      involved.merge(algebra::slots_in(rule.preferences[each.item].value));
    ruling.row =
        unplaced_fact(mesh, table, history.variants().stored_row(row), {involved.begin(), involved.end()});
    ruling.rival = unplaced_fact(mesh, table, history.variants().stored_row(each.rival), ruling.row.involved);
  }
  return shown;
}

void find_places(mesh::Mesh& mesh, std::vector<Ruling>& rulings) {
  std::vector<Fact*> facts;
  for (Ruling& each : rulings) facts.insert(facts.end(), {&each.row, &each.rival});
  find_places(mesh, facts);
}

}  // namespace credence::commands
