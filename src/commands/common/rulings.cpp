#include "commands/common/rulings.h"

#include <cmath>

#include "commands/common/facts.h"
#include "start/lessons.h"

namespace credence::commands {

namespace {

// Where places decide, it matters which copy of a row won.
std::string place_of_copy(mesh::Mesh& mesh, catalog::TableId table, const start::Variants& variants,
                          start::Row row) {
  if (variants.slot(variants.width())->is_null(row)) return {};
  return mesh.stored.place_at(table, variants.slot(variants.width())->text(row),
                              variants.slot(variants.width() + 1)->words()[row]);
}

Weighing weighing_of(const start::Reliability& reliability, const start::Ruling& ruling) {
  const start::Lessons::Scorecard* card = reliability.lessons->scorecard(ruling.column);
  const auto side = [&](start::Row row, float weight) {
    const types::Cell source = reliability.sources[row];
    constexpr double kDigits = 100;
    Weighing::Side shown{std::round(weight * kDigits) / kDigits, to_string(source.cells->value(source.row))};
    if (card == nullptr) return shown;
    const start::Lessons::Record& record = card->records[reliability.lessons->source_of(source)];
    std::tie(shown.known_right, shown.known_wrong) = std::pair(record.right, record.wrong);
    return shown;
  };
  return {side(ruling.row, ruling.weighing.own), side(ruling.rival, ruling.weighing.leader),
          ruling.weighing.leader_is_known, card == nullptr ? 0 : card->known,
          card == nullptr ? 0 : card->decided};
}

Ruling as_shown(mesh::Mesh& mesh, catalog::TableId table, catalog::ConstraintId constraint,
                const start::Ruling& own) {
  const start::Progress& progress = mesh.starting.judged(table).progress;
  const catalog::KeyRule& rule = mesh.schema.rule(constraint);
  std::set<std::size_t> involved = rule.key->reads();
  Ruling ruling{.kind = static_cast<Ruling::Kind>(own.kind), .constraint = cite(mesh.system(), constraint)};
  if (own.column != start::kWholeRow)
    ruling.column = mesh.schema.columns(table)[*involved.insert(own.column).first].name;
  if (own.kind == start::Ruling::Kind::Tolerated) {
    ruling.preference = rule.tolerances[own.item].text;
  } else if (own.item == start::kByDecision) {
    ruling.preference = "a decision";
  } else if (own.item != start::kNoItem) {
    const catalog::Preference& item = rule.preferences[own.item];
    ruling.preference = item.text;
    involved.insert(item.columns.begin(), item.columns.end());
    if (item.source) ruling.weighing = weighing_of(progress.reliabilities[own.step].at(own.item), own);
  }
  const start::Variants& variants = progress.variants;
  ruling.row = unplaced_fact(mesh, table, variants.stored_row(own.row), {involved.begin(), involved.end()});
  ruling.rival = unplaced_fact(mesh, table, variants.stored_row(own.rival), ruling.row.involved);
  if (!variants.has_places()) return ruling;
  ruling.row.source = place_of_copy(mesh, table, variants, own.row);
  ruling.rival.source = place_of_copy(mesh, table, variants, own.rival);
  return ruling;
}

}  // namespace

std::vector<Ruling> rulings_on(mesh::Mesh& mesh, catalog::TableId table, const start::History& history,
                               start::Row row) {
  const std::vector<catalog::ConstraintId> steps = mesh.starting.steps_of(table);
  std::vector<Ruling> shown;
  for (const start::Ruling& each : history.rulings(row))
    shown.push_back(as_shown(mesh, table, steps[each.step], each));
  return shown;
}

std::vector<Ruling> victories_of(mesh::Mesh& mesh, catalog::TableId table, const start::History& history,
                                 std::span<const Value> row) {
  std::vector<Ruling> shown;
  for (std::uint32_t step = 0; const catalog::ConstraintId id : mesh.starting.steps_of(table)) {
    for (const start::Ruling& each : history.victories(row, step++, mesh.schema.rule(id).key->reads()))
      shown.push_back(as_shown(mesh, table, id, each));
  }
  return shown;
}

void find_places(mesh::Mesh& mesh, std::vector<Ruling>& rulings) {
  std::vector<Fact*> facts;
  for (Ruling& each : rulings) facts.insert(facts.end(), {&each.row, &each.rival});
  find_places(mesh, facts);
}

}  // namespace credence::commands
