#include "commands/check/stored_samples.h"

#include "commands/common/matches.h"

namespace credence::commands {

void show_as_stored(mesh::Mesh& mesh, catalog::ConstraintId constraint, std::span<Violation> samples) {
  const catalog::Constraint& declared = mesh.system().constraints[constraint];
  const catalog::TableId table = declared.antecedent.front();
  const catalog::KeyRule& rule = mesh.schema.rule(constraint);
  if (rule.tolerances.empty() || samples.empty()) return;
  std::vector<Tuple> firsts;
  for (const Violation& sample : samples) firsts.push_back(sample.rows.front().values);
  algebra::Select select;
  const algebra::Exprs first = select.add(mesh.stored.upload_numbered(table, firsts)).columns();
  const algebra::Exprs row =
      select.add(mesh.starting.decisions(declared.peer).without_dropped(table, mesh.held.rows(table)))
          .columns();
  select.where =
      algebra::concat(rule.key->applies(row), algebra::same(rule.key->values(row), rule.key->values(first)));
  select.outputs = algebra::concat(row, std::span(first).last(1));
  std::vector<std::vector<Tuple>> blocks(samples.size());
  for (Tuple& found : first_rows(mesh.engine(), algebra::relation(std::move(select)), kAllSamples)) {
    const auto number = static_cast<std::size_t>(std::get<std::int64_t>(found.back()));
    found.pop_back();
    blocks[number].push_back(std::move(found));
  }
  const std::set<std::size_t> claimed = rule.claimed();
  std::vector<Fact*> facts;
  for (auto block = blocks.begin(); Violation & sample : samples) {
    std::vector<Tuple>& stored = *block++;
    if (stored.empty()) continue;
    // A merge can make more variants than there are stored rows.
    sample.rows.resize(std::min(sample.rows.size(), stored.size()));
    sample.backing.resize(std::min(sample.backing.size(), stored.size()));
    for (Fact& fact : sample.rows) {
      const auto best = std::ranges::max_element(stored, {}, [&](const Tuple& each) {
        return std::ranges::count_if(claimed,
                                     [&](std::size_t column) { return each[column] == fact.values[column]; });
      });
      fact.values = std::move(*best);
      fact.source.clear();
      stored.erase(best);
      facts.push_back(&fact);
    }
  }
  find_places(mesh, facts);
}

}  // namespace credence::commands
