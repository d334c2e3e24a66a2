#include "commands/common/rulings.h"

#include "commands/common/facts.h"

namespace credence::commands {

namespace {

// Where places decide, it matters which copy of a row won.
std::string place_of_copy(mesh::Mesh& mesh, catalog::TableId table, const start::Variants& variants,
                          start::Row row) {
  return mesh.run.sources().place_at(table, mesh.schema.columns(table),
                                     variants.slot(variants.width())->text(row),
                                     variants.slot(variants.width() + 1)->words()[row]);
}

}  // namespace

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
    if (each.item < start::kByDecision)
      involved.insert(rule.preferences[each.item].columns.begin(), rule.preferences[each.item].columns.end());
    ruling.row =
        unplaced_fact(mesh, table, history.variants().stored_row(row), {involved.begin(), involved.end()});
    ruling.rival = unplaced_fact(mesh, table, history.variants().stored_row(each.rival), ruling.row.involved);
    if (!history.variants().has_places()) continue;
    ruling.row.source = place_of_copy(mesh, table, history.variants(), row);
    ruling.rival.source = place_of_copy(mesh, table, history.variants(), each.rival);
  }
  return shown;
}

void find_places(mesh::Mesh& mesh, std::vector<Ruling>& rulings) {
  std::vector<Fact*> facts;
  for (Ruling& each : rulings) facts.insert(facts.end(), {&each.row, &each.rival});
  find_places(mesh, facts);
}

}  // namespace credence::commands
