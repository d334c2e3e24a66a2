// A figure is what `decide` would do. For a conflict that stands alone, that is what goes among the solutions
// that keep the rival, and one tracing of the query gives it for all such conflicts. Where rivals are in
// other conflicts too, the solutions that lack the dropped rows are still solutions after the decision, but
// there may be more. They then give an estimate from above, by which the conflicts are tried in turn.

#include "commands/impact/impact.h"

#include <absl/container/inlined_vector.h>
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "base/names.h"
#include "commands/conflicts/naming.h"
#include "commands/impact/trial.h"

namespace credence::commands {
namespace {

using repair::Literal;
// One for each measure. Most queries have one range and their answers, and the conflicts are many.
using Amounts = absl::InlinedVector<Amount, 2>;

// Those of the constraints that decide the query's tables.
std::vector<FoundConflict> open_conflicts(mesh::Mesh& mesh, catalog::PeerId peer,
                                          const std::set<catalog::TableId>& tables,
                                          const std::function<bool(catalog::TableId)>& sees) {
  std::set<catalog::ConstraintId> ids;
  for (const catalog::TableId table : tables) {
    for (const catalog::ConstraintId id : mesh.repairs.constraints_on(peer, table)) {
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

// One way to decide a conflict.
struct Option {
  std::size_t rival = 0;
  Choice::Action action = Choice::Action::Keep;
  // The estimate is the best gain among the solutions that make one of them true.
  absl::InlinedVector<Literal, 1> ways;
  bool is_exact = false;
  Amounts gains;
};

struct Ranked {
  const FoundConflict* conflict = nullptr;
  std::vector<Option> options;
  absl::InlinedVector<Amount, 4> extremes;  // The most of each measure, and then the least.
  bool has_rough_gains = false;             // See long_ratios.h.

  void find_extremes() {
    const std::size_t measures = options.front().gains.size();
    extremes.assign(options.front().gains.begin(), options.front().gains.end());
    extremes.insert(extremes.end(), options.front().gains.begin(), options.front().gains.end());
    for (const Option& option : options) {
      for (std::size_t i = 0; i < measures; ++i) {
        extremes[i] = std::max(extremes[i], option.gains[i]);
        extremes[measures + i] = std::min(extremes[measures + i], option.gains[i]);
      }
    }
  }
  [[nodiscard]] bool has_effect() const {
    return std::ranges::any_of(extremes, [](const Amount& each) { return Amount() < each; });
  }
  [[nodiscard]] bool is_exact() const { return std::ranges::all_of(options, &Option::is_exact); }
};

bool is_ahead(const Ranked& a, const Ranked& b) {
  return std::ranges::lexicographical_compare(b.extremes, a.extremes, std::less());
}

// Conflicts that tie keep the order in which they were listed.
bool is_later(const Ranked* a, const Ranked* b) {
  return a < b ? is_ahead(*b, *a) : a > b && !is_ahead(*a, *b);
}

// Whether the ways are all of one component, of which each solution has exactly one, and no preference of
// another constraint could act differently once a rival is gone.
bool stands_alone(mesh::Mesh& mesh, const repair::Space& space, const FoundConflict& conflict) {
  for (const FoundConflict::Row& row : conflict.rivals) {
    if (!mesh.system().is_judged(row.table)) continue;
    if (mesh.starting.steps_of(row.table) != std::vector{conflict.constraint}) return false;
    // A decision changes which of the values that are alike stays, and what the sources weigh elsewhere.
    const catalog::KeyRule& rule = mesh.schema.rule(conflict.constraint);
    if (!rule.tolerances.empty() || rule.reliable() != nullptr) return false;
  }
  const std::vector<Literal> ways = repair::distinct_open(conflict.ways);
  if (ways.size() < 2 || ways.front() < 0 || repair::is_gate(ways.back())) return false;
  const repair::Component component = space.component(space.component_of(repair::variable_of(ways.front())));
  if (ways.front() != repair::literal_of(component.first) || ways.size() != component.size ||
      ways.back() != repair::literal_of(component.first + component.size - 1))
    return false;
  if (component.searched != nullptr) return component.searched->keeps_one_row();
  return component.solutions == component.size && std::ranges::all_of(ways, [&](Literal each) {
           return std::has_single_bit(space.presence(repair::variable_of(each)));
         });
}

std::vector<Option> options_for(mesh::Mesh& mesh, answer::Tracing& reasoner, const FoundConflict& conflict) {
  const bool is_alone = stands_alone(mesh, reasoner.decider.space(), conflict);
  const bool is_merged = !conflict.tied_columns.empty();
  std::vector<Option> options;
  options.reserve(conflict.rivals.size());
  for (std::size_t i = 0; i < conflict.rivals.size(); ++i) {
    const FoundConflict::Row& rival = conflict.rivals[i];
    if (rival.fate != Rival::Fate::Disputed) continue;
    Literal way = rival.literal;
    std::vector<Literal> absent;
    for (std::size_t other = 0; !is_alone && !is_merged && other < conflict.rivals.size(); ++other) {
      if (disagree(conflict, i, other)) absent.push_back(-conflict.rivals[other].literal);
    }
    if (!absent.empty() && reasoner.decider.is_possible(reasoner.circuit.all_of(absent)))
      way = reasoner.circuit.all_of(absent);
    options.push_back({i, Choice::Action::Keep, {way}, is_alone});
  }
  if (options.size() == 1 && !is_merged)
    options.push_back({options[0].rival, Choice::Action::Drop, {-conflict.rivals[options[0].rival].literal}});
  if (!options.empty()) return options;
  // Under a merge, it may be that no stored row is among the variants.
  for (std::size_t i = 0; i < conflict.rivals.size(); ++i)
    options.push_back({i, Choice::Action::Keep, {conflict.ways.begin(), conflict.ways.end()}});
  return options;
}

// Rivals on one side lead to the same decision, which is tried once.
void try_options(mesh::Question& question, const DoubtOf& doubt_of, std::span<const Gains> measures,
                 Ranked& ranked) {
  const FoundConflict& conflict = *ranked.conflict;
  for (auto option = ranked.options.begin(); option != ranked.options.end(); ++option) {
    const auto same = std::find_if(ranked.options.begin(), option, [&](const Option& earlier) {
      for (std::size_t i = 0; i < conflict.rivals.size(); ++i) {
        if (disagree(conflict, earlier.rival, i) != disagree(conflict, option->rival, i)) return false;
      }
      return earlier.action == option->action;
    });
    if (same != option) {
      option->gains = same->gains;
    } else if (const auto after = doubt_after(question, doubt_of, conflict,
                                              {.rival = option->rival + 1, .action = option->action})) {
      for (std::size_t i = 0; i < measures.size(); ++i) option->gains[i] = measures[i].total - (*after)[i];
    }
  }
  ranked.find_extremes();
}

Impact::Effect effect_of(mesh::Mesh& mesh, std::span<const Gains> measures, const Ranked& ranked) {
  const auto values = [&](std::span<const Amount> amounts) {
    std::vector<Value> list;
    for (const Gains& measure : measures) list.push_back(measure.value_of(amounts[list.size()]));
    return list;
  };
  Impact::Effect effect{dispute_of(mesh, *ranked.conflict),
                        values(std::span(ranked.extremes).subspan(measures.size())), values(ranked.extremes),
                        std::vector<std::vector<Value>>(ranked.conflict->rivals.size())};
  for (const Option& option : ranked.options) {
    if (option.action == Choice::Action::Keep) effect.by_rival[option.rival] = values(option.gains);
  }
  return effect;
}

// The gains of options among the solutions as they are, from one tracing of the query.
class Estimator {
 public:
  Estimator(Doubt& doubt, std::span<const Ranked> all) : doubt_(&doubt) {
    std::vector<Literal> ways;
    for (const Ranked& ranked : all) {
      for (const Option& option : ranked.options)
        std::ranges::copy_if(option.ways, std::back_inserter(ways),
                             [&](Literal way) { return positions_.try_emplace(way, ways.size()).second; });
    }
    measures_ = doubt.measure(std::move(ways));
  }

  [[nodiscard]] std::span<const Gains> measures() const { return measures_; }

  void fill_in(Ranked& ranked) const {
    ranked.has_rough_gains = false;
    for (Option& option : ranked.options) {
      option.gains.assign(measures_.size(), Amount());
      for (const Literal way : option.ways) {
        const std::size_t position = positions_.at(way);
        for (std::size_t i = 0; i < measures_.size(); ++i) {
          option.gains[i] = std::max(option.gains[i], measures_[i].by_way[position]);
          ranked.has_rough_gains = ranked.has_rough_gains || measures_[i].estimates.contains(position);
        }
      }
    }
    ranked.find_extremes();
  }

  void refine(Ranked& ranked) {
    for (const Option& option : ranked.options) {
      for (const Literal way : option.ways) doubt_->make_exact(measures_, positions_.at(way), way);
    }
    fill_in(ranked);
  }

 private:
  Doubt* doubt_;
  absl::flat_hash_map<Literal, std::size_t> positions_;
  std::vector<Gains> measures_;
};

// Those with an estimated effect. They are not sorted, since only the first few are read.
std::vector<Ranked*> heap_of_effective(const Estimator& estimator, std::span<Ranked> all) {
  std::vector<Ranked*> heap;
  for (Ranked& each : all) {
    estimator.fill_in(each);
    if (each.has_effect()) heap.push_back(&each);
  }
  std::ranges::make_heap(heap, is_later);
  return heap;
}

}  // namespace

ConflictRanking::ConflictRanking(mesh::Question& question, const std::function<bool(catalog::TableId)>& sees)
    : question_(&question),
      conflicts_(open_conflicts(question.mesh(), question.plan().peer, question.plan().repaired, sees)) {}

Impact ConflictRanking::by(const DoubtOf& doubt_of, std::size_t limit) const {
  mesh::Mesh& mesh = question_->mesh();
  const std::shared_ptr<Doubt> doubt = doubt_of(*question_);
  std::vector<Ranked> all;
  all.reserve(conflicts_.size());
  for (const FoundConflict& conflict : conflicts_)
    all.push_back({&conflict, options_for(mesh, doubt->tracing(), conflict)});
  Estimator estimator(*doubt, all);
  const std::span<const Gains> measures = estimator.measures();
  std::vector<Ranked*> waiting = heap_of_effective(estimator, all);

  Impact found{.count = waiting.size()};
  std::vector<Ranked> best;
  std::vector<Ranked> idle;
  // Each trial costs a query, and in a large tangle the estimates can all be too high.
  constexpr std::size_t kTrialsForEach = 3;
  std::size_t trials = 0;
  std::size_t untried = 0;
  for (; !waiting.empty(); waiting.pop_back()) {
    std::ranges::pop_heap(waiting, is_later);
    Ranked& next = *waiting.back();
    if (limit == 0 || (best.size() >= limit && !is_ahead(next, best[limit - 1]))) break;
    if ((next.has_rough_gains || !next.is_exact()) &&
        trials++ / kTrialsForEach >= std::max(limit, ImpactOptions().limit)) {
      ++untried;
      continue;
    }
    if (next.has_rough_gains) estimator.refine(next);
    if (!next.is_exact()) try_options(*question_, doubt_of, measures, next);
    if (next.has_effect()) {
      best.insert(std::ranges::upper_bound(best, next, is_ahead), next);
    } else {
      idle.push_back(next);
    }
  }
  if (best.empty() && doubt->narrows_in_steps()) best = std::exchange(idle, {});
  found.count -= idle.size();
  if (untried > 0) {
    mesh.run.warn(
        WarningCode::PartialRanking,
        fmt::format("the ranking leaves out {} that could belong in it, since conflicts that "
                    "interact or bear on more than a sum must be tried one by one; raise --limit to try more",
                    base::counted(untried, "conflict")));
  }
  for (const Gains& measure : measures)
    found.measures.push_back(
        {measure.column, measure.type, measure.value_of(measure.total), measure.counts_cells});
  for (const Ranked& ranked : std::span(best).first(std::min(limit, best.size())))
    found.effects.push_back(effect_of(mesh, measures, ranked));
  return found;
}

}  // namespace credence::commands
