#include "commands/conflicts/ballots.h"

#include "algebra/transform.h"
#include "commands/conflicts/sourced_rows.h"
#include "commands/conflicts/tables.h"

namespace credence::commands {
namespace {

// What the first `reliable` item of the constraint has learnt. Null if it has none.
std::shared_ptr<const start::Lessons> lessons_of(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  if (mesh.schema.rule(constraint).reliable() == nullptr) return nullptr;
  const catalog::TableId table = mesh.system().constraints[constraint].antecedent.front();
  const std::vector<catalog::ConstraintId> steps = mesh.starting.steps_of(table);
  const auto step = static_cast<std::size_t>(std::ranges::find(steps, constraint) - steps.begin());
  return mesh.starting.judged(table).progress.reliabilities[step].begin()->second.lessons;
}

}  // namespace

Ballots::Ballots(mesh::Mesh& mesh, catalog::ConstraintId constraint)
    : listed_(&conflicts_of(mesh, constraint)),
      rule_(&mesh.schema.rule(constraint)),
      columns_(rule_->claimed()),
      lessons_(lessons_of(mesh, constraint)) {
  const auto vote = std::ranges::find_if(rule_->preferences, &catalog::Preference::is_majority);
  count_votes(mesh, constraint, vote == rule_->preferences.end() || lessons_ ? nullptr : vote->value);
}

void Ballots::count_votes(mesh::Mesh& mesh, catalog::ConstraintId constraint, const algebra::Expr& weight) {
  std::vector<Tuple> rivals;
  for (const FoundConflict& conflict : listed_->conflicts) {
    firsts_.push_back(rivals.size());
    for (const FoundConflict::Row& row : conflict.rivals) rivals.push_back(row.values);
  }
  votes_.resize(rivals.size());
  if (rivals.empty()) return;
  SourcedRows stored(mesh, constraint);
  algebra::Select& copies = stored.select;
  const algebra::Range rival = copies.add(
      mesh.stored.upload_numbered(mesh.system().constraints[constraint].antecedent.front(), rivals));
  const std::size_t width = rivals.front().size();
  copies.where = algebra::same(rival.columns(width), stored.row);
  copies.outputs = {stored.source, rival[width],
                    algebra::cast(weight ? algebra::fill_slots(weight, stored.row) : algebra::integer(1),
                                  {TypeKind::Double})};
  const types::Batch found = mesh.engine().fetch(algebra::sorted(algebra::relation(std::move(copies)), 3));
  for (std::size_t i = 0; i < found.size; ++i) {
    const types::Cell source{found.columns.data(), i};
    if (i == 0 || !types::is_same(source, {source.cells, i - 1}))
      sources_.push_back({source_name(source.cells->value(i)), lessons_ ? lessons_->source_of(source) : 0});
    std::vector<Vote>& own = votes_[static_cast<std::size_t>(found.columns[1].words()[i])];
    if (own.empty() || own.back().source + 1 != sources_.size()) own.push_back({sources_.size() - 1});
    ++own.back().copies;
    if (!found.columns[2].is_null(i)) own.back().weight += std::bit_cast<double>(found.columns[2].words()[i]);
  }
}

std::vector<ValueSide> Ballots::sides(std::size_t conflict, std::size_t column) {
  const std::vector<FoundConflict::Row>& rivals = listed_->conflicts[conflict].rivals;
  std::vector<ValueSide> all;
  std::map<std::string, std::size_t> by_value;
  for (std::size_t i = 0; i < rivals.size(); ++i) {
    const Value& value = rivals[i].compared()[column];
    if (std::holds_alternative<Null>(value) && (rule_->merges || rule_->right)) continue;
    const bool is_as_before = !all.empty() && *all.back().value == value;
    const std::size_t side = is_as_before
                                 ? all.size() - 1
                                 : by_value.try_emplace(mesh::row_key({&value, 1}), all.size()).first->second;
    if (side == all.size()) all.push_back({&value});
    all[side].rivals.push_back(i);
  }
  const start::Lessons::Scorecard* card = lessons_ ? lessons_->scorecard(column) : nullptr;
  for (ValueSide& side : all) {
    std::vector<start::Lessons::Source> voters;
    for (const std::size_t rival : side.rivals) {
      for (const Vote& vote : votes(conflict, rival)) {
        side.weight += vote.weight;
        if (card != nullptr) voters.insert(voters.end(), vote.copies, sources_[vote.source].judged);
      }
    }
    if (card != nullptr) side.weight = scale_.weigh(*card, voters);
  }
  return all;
}

}  // namespace credence::commands
