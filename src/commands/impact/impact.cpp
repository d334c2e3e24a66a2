#include "commands/impact/impact.h"

#include "algebra/preparation.h"
#include "algebra/transform.h"
#include "commands/conflicts/naming.h"
#include "commands/impact/gains.h"

namespace credence::commands {
namespace {

// Those of the constraints that decide the query's tables.
std::vector<FoundConflict> open_conflicts(mesh::Mesh& mesh, catalog::PeerId peer,
                                          const std::set<catalog::TableId>& tables,
                                          const std::function<bool(catalog::TableId)>& sees) {
  std::set<catalog::ConstraintId> ids;
  for (const catalog::TableId table : tables) {
    for (const catalog::ConstraintId id : mesh.constraints_on(peer, table)) {
      if (is_listed(mesh.system().constraints[id], peer, sees)) ids.insert(id);
    }
  }
  std::vector<FoundConflict> open;
  for (const catalog::ConstraintId id : ids) {
    for (FoundConflict& conflict : list_conflicts(mesh, id)) {
      if (!conflict.ways.empty()) open.push_back(std::move(conflict));
    }
  }
  return open;
}

// The lineage of each disputed answer, and the keys of each group that is possible. A range is no part of an
// answer.
std::pair<std::vector<repair::Literal>, types::Batch> answers_of(answer::Reasoner& reasoner,
                                                                 const algebra::Query& query) {
  const std::size_t width = algebra::width_of(query.body);
  const std::size_t keys = query.grouping ? query.grouping->keys : 0;
  const lineage::Traced body = reasoner.tracer.trace(query.body);
  algebra::Select shown;
  const algebra::Range row = shown.add(body.rows);
  shown.outputs = algebra::concat(
      algebra::concat(row.columns(query.outputs.size() - query.ranges.size()), row.slice(width - keys, keys)),
      body.literals_in(row));
  lineage::Traced answers = reasoner.formulas.merge({algebra::relation(std::move(shown)), body.literals});
  if (keys == 0) answers.rows = ground::where_literal(answers.rows, algebra::Op::NotEqual, repair::kTrue);
  lineage::Fetched listed = reasoner.formulas.fetch(answers);

  std::vector<repair::Literal> disputed;
  std::vector<std::uint32_t> possible;
  for (std::uint32_t at = 0; at < listed.size(); ++at) {
    const repair::Literal lineage = reasoner.decider.settled(listed.lineages[at]);
    if (lineage != repair::kFalse) possible.push_back(at);
    if (!repair::is_constant(lineage)) disputed.push_back(lineage);
  }
  listed.rows.columns.erase(listed.rows.columns.begin(),
                            listed.rows.columns.end() - static_cast<std::ptrdiff_t>(keys));
  return {std::move(disputed), lineage::gathered(listed.rows, possible)};
}

class Ranking {
 public:
  explicit Ranking(std::vector<FoundConflict> conflicts) : conflicts_(std::move(conflicts)) {
    for (const FoundConflict& conflict : conflicts_) {
      for (const repair::Literal way : conflict.ways) {
        if (positions_.try_emplace(way, ways_.size()).second) ways_.push_back(way);
      }
    }
  }

  [[nodiscard]] const std::vector<repair::Literal>& ways() const { return ways_; }
  void add(std::string column, Gains gains) { measures_.emplace_back(std::move(column), std::move(gains)); }

  Impact result(mesh::Mesh& mesh, std::size_t limit) const {
    // For each conflict with any effect: the most of each measure, and then the least.
    std::vector<std::pair<std::vector<Amount>, const FoundConflict*>> ranked;
    for (const FoundConflict& conflict : conflicts_) {
      std::vector<Amount> amounts = extremes(conflict);
      if (std::ranges::any_of(amounts, [](const Amount& each) { return Amount() < each; }))
        ranked.emplace_back(std::move(amounts), &conflict);
    }
    std::ranges::stable_sort(ranked, [](const auto& a, const auto& b) {
      return std::lexicographical_compare(b.first.begin(), b.first.end(), a.first.begin(), a.first.end());
    });
    Impact impact{.count = ranked.size()};
    for (const auto& [column, gains] : measures_)
      impact.measures.push_back({column, gains.type, gains.value_of(gains.total)});
    for (const auto& [amounts, conflict] : std::span(ranked).first(std::min(limit, ranked.size())))
      impact.effects.push_back(effect_of(mesh, *conflict, amounts));
    return impact;
  }

 private:
  [[nodiscard]] std::vector<Amount> extremes(const FoundConflict& conflict) const {
    std::vector<Amount> amounts(2 * measures_.size());
    for (std::size_t i = 0; i < measures_.size(); ++i) {
      for (const repair::Literal way : conflict.ways) {
        const Amount& gain = measures_[i].second.by_way[positions_.at(way)];
        if (amounts[i] < gain) amounts[i] = gain;
        if (way == conflict.ways.front() || gain < amounts[measures_.size() + i])
          amounts[measures_.size() + i] = gain;
      }
    }
    return amounts;
  }

  Impact::Effect effect_of(mesh::Mesh& mesh, const FoundConflict& conflict,
                           const std::vector<Amount>& amounts) const {
    Impact::Effect effect{.dispute = dispute_of(mesh, conflict),
                          .by_rival = std::vector<std::vector<Value>>(conflict.rivals.size())};
    for (std::size_t i = 0; i < measures_.size(); ++i) {
      const Gains& gains = measures_[i].second;
      effect.most.push_back(gains.value_of(amounts[i]));
      effect.least.push_back(gains.value_of(amounts[measures_.size() + i]));
      for (std::size_t rival = 0; rival < conflict.rivals.size(); ++rival) {
        const auto way = positions_.find(conflict.rivals[rival].literal);
        if (way != positions_.end())
          effect.by_rival[rival].push_back(gains.value_of(gains.by_way[way->second]));
      }
    }
    return effect;
  }

  std::vector<FoundConflict> conflicts_;
  std::vector<repair::Literal> ways_;
  absl::flat_hash_map<repair::Literal, std::size_t> positions_;
  std::vector<std::pair<std::string, Gains>> measures_;
};

}  // namespace

Impact impact(mesh::Mesh& mesh, catalog::PeerId peer, const algebra::Query& compiled, std::size_t limit,
              const std::function<bool(catalog::TableId)>& sees) {
  mesh.reads_only(algebra::columns_read(compiled.body), true);
  const algebra::Query query = algebra::prepared(compiled, true);
  const std::set<catalog::TableId> tables = algebra::peer_tables(query.body);
  const answer::Context context = mesh.prepare(peer, tables);
  Ranking ranking(open_conflicts(mesh, peer, tables, sees));

  answer::Reasoner reasoner(context, {query.counts_rows});
  if (mesh.engine_plan().enabled.has(base::Shortcut::AgreeingRivals))
    reasoner.tracer.restrict_to(algebra::roots_of(query));
  const auto timer = mesh.budget().time(base::Stage::Decide);
  const auto [disputed, keys] = answers_of(reasoner, query);
  Ways ways(reasoner, ranking.ways());
  const algebra::Grouping grouping = query.grouping.value_or(algebra::Grouping());
  for (const algebra::RangeColumn& range : std::span(grouping.ranges).first(query.ranges.size()))
    ranking.add(range.name, ways.of_range(range, keys));
  ranking.add("", ways.of_answers(disputed));
  return ranking.result(mesh, limit);
}

}  // namespace credence::commands
