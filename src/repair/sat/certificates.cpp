#include "repair/sat/certificates.h"

#include <algorithm>
#include <numeric>

namespace credence::repair {

CertificateSearch::CertificateSearch(const Problem& component, const ReferenceGraph& graph,
                                     const base::Budget& budget)
    : problem_(&component),
      graph_(&graph),
      budget_(&budget),
      verdicts_(component.rows()),
      states_(component.rows()),
      sides_(component.constraints.size(), {kNone, kNone}) {}

// A row's certificate also serves the rows above it. So once many rows have been asked about, the lowest come
// first.
std::optional<bool> CertificateSearch::is_possible(std::span<const Goal> goals) {
  constexpr std::size_t kStepsForEachRow = 8;
  if (!has_swept_ && steps_ > kStepsForEachRow * problem_->rows()) {
    has_swept_ = true;
    std::vector<Row> rows(problem_->rows());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::stable_sort(rows, std::greater(), [&](Row row) { return graph_->rank[row]; });
    for (const Row row : rows) {
      for (const bool is_present : {true, false}) {
        if (!is_stub(row)) decide(std::array{Goal{row, is_present}});
      }
    }
  }
  return decide(goals);
}

std::optional<bool> CertificateSearch::decide(std::span<const Goal> goals) {
  if (goals.size() == 1 && verdict(goals.front())) return verdict(goals.front());
  budget_->check();
  undo(0);
  tasks_.clear();
  ways_.clear();
  least_present_ = kNone;
  has_skipped_ways_ = false;
  const bool agree =
      std::ranges::all_of(goals, [&](const Goal& goal) { return assign(goal.row, goal.is_present); });
  const std::optional<bool> found = agree ? search() : false;
  for (const Row row : found == true ? std::span<const Row>(trail_) : std::span<const Row>())
    verdict({row, states_[row] == State::Present}) = true;
  if (goals.size() == 1) verdict(goals.front()) = found;
  return found;
}

std::optional<bool> CertificateSearch::search() {
  constexpr std::size_t kMostRetreats = 20'000;
  std::vector<Choice> choices;
  std::size_t retreats = 0;
  for (std::size_t next = 0; !only_starving_is_left(next); ++next) {
    ++steps_;
    if (is_done(tasks_[next])) continue;
    choices.push_back({next, ways_.size(), ways_.size(), trail_.size(), tasks_.size(), least_present_});
    add_ways(tasks_[next]);
    while (!take_next_way(choices.back())) {
      ways_.resize(choices.back().first_way);
      choices.pop_back();
      if (choices.empty() && !has_skipped_ways_) return false;
      if (choices.empty() || ++retreats > kMostRetreats) return std::nullopt;
    }
    next = choices.back().task;
  }
  return true;
}

// Such rows are absent once all the rows above them are, and no present row is among those.
bool CertificateSearch::only_starving_is_left(std::size_t next) const {
  constexpr std::size_t kFew = 8;
  return tasks_.size() - next <= kFew &&
         std::ranges::all_of(std::span(tasks_).subspan(next), [&](const Task& task) {
           return states_[task.row] == State::Absent && graph_->starving[task.row] &&
                  graph_->rank[task.row] <= least_present_;
         });
}

bool CertificateSearch::is_done(const Task& task) const {
  if (task.need != kNone) {
    const GroundConstraint& rule = problem_->constraints[task.need];
    for (Index list = rule.witnesses; list < rule.end; ++list) {
      if (states_[row_of(list)] == State::Present) return true;
    }
    return false;
  }
  return !is_stub(task.row) && std::ranges::any_of(graph_->where.lists_of_row[task.row], [&](Index list) {
    const Index side = sides_[graph_->where.constraint_of_list[list]].first;
    return side != kNone && side != list;
  });
}

// A way that leaves only rows to starve ends soonest, and so comes first.
void CertificateSearch::add_way(Way way, std::size_t first) {
  ways_.push_back(way);
  if (way.starved == kNone) return;
  const GroundConstraint& rule = problem_->constraints[way.starved];
  for (Index list = rule.witnesses; list < rule.end; ++list) {
    if (!is_stub(row_of(list)) && !graph_->starving[row_of(list)] && states_[row_of(list)] != State::Absent)
      return;
  }
  std::swap(ways_[first], ways_.back());
}

void CertificateSearch::add_ways_to_meet(Index need) {
  const std::size_t first = ways_.size();
  const GroundConstraint& rule = problem_->constraints[need];
  for (const bool stubs : {false, true}) {
    for (Index list = rule.witnesses; list < rule.end; ++list) {
      if (is_stub(row_of(list)) == stubs) add_way({row_of(list), stubs ? need : kNone}, first);
    }
  }
}

void CertificateSearch::add_ways(const Task& task) {
  constexpr std::size_t kMostWays = 64;
  if (task.need != kNone) {
    add_ways_to_meet(task.need);
    return;
  }
  const std::size_t first = ways_.size();
  const auto has_room = [&] {
    const bool is_full = ways_.size() - first == kMostWays;
    has_skipped_ways_ = has_skipped_ways_ || is_full;
    return !is_full;
  };
  for (const Index own : graph_->where.lists_of_row[task.row]) {
    const Index id = graph_->where.constraint_of_list[own];
    const GroundConstraint& constraint = problem_->constraints[id];
    // A stub is there for a body of one of its rules, and a stored row is gone for a row of another side.
    if (constraint.is_block() == is_stub(task.row)) continue;
    const Index starved = constraint.is_block() ? kNone : id;
    for (Index list = constraint.first; list < constraint.witnesses && has_room(); ++list) {
      for (const Row row : list == own ? std::span<const Row>() : problem_->lists[list]) {
        if (!is_stub(row) && has_room()) ways_.push_back({row, starved});
      }
    }
  }
  for (const Index need : graph_->needs[task.row]) add_way({kNone, need}, first);
}

bool CertificateSearch::take_next_way(Choice& choice) {
  while (choice.next_way < ways_.size()) {
    undo(choice.trail);
    tasks_.resize(choice.tasks);
    least_present_ = choice.least_present;
    const Way way = ways_[choice.next_way++];
    bool agrees = way.present == kNone || assign(way.present, true, false);
    const GroundConstraint rule =
        way.starved == kNone ? GroundConstraint() : problem_->constraints[way.starved];
    // A way that also makes a row present is about the rule's stub, which stays.
    for (Index list = rule.witnesses; agrees && list < rule.end; ++list)
      agrees = (way.present != kNone && is_stub(row_of(list))) || assign(row_of(list), false);
    if (agrees) return true;
  }
  return false;
}

bool CertificateSearch::assign(Row row, bool is_present, bool needs_reason) {
  const State wanted = is_present ? State::Present : State::Absent;
  if (states_[row] != State::Open || verdict({row, is_present}) == false) return states_[row] == wanted;
  states_[row] = wanted;
  trail_.push_back(row);
  if (is_present) least_present_ = std::min(least_present_, graph_->rank[row]);
  if (is_present == is_stub(row) && needs_reason) tasks_.push_back({row});
  if (!is_present || is_stub(row)) return true;
  for (const Index need : graph_->needs[row]) tasks_.push_back({row, need});
  return std::ranges::all_of(graph_->where.lists_of_row[row], [&](Index list) {
    const Index id = graph_->where.constraint_of_list[list];
    if (problem_->constraints[id].is_block() && sides_[id].first == kNone) sides_[id] = {list, row};
    return !problem_->constraints[id].is_block() || sides_[id].first == list;
  });
}

void CertificateSearch::undo(std::size_t trail) {
  for (; trail_.size() > trail; trail_.pop_back()) {
    states_[trail_.back()] = State::Open;
    for (const Index list : graph_->where.lists_of_row[trail_.back()]) {
      std::pair<Index, Row>& side = sides_[graph_->where.constraint_of_list[list]];
      if (side.second == trail_.back()) side = {kNone, kNone};
    }
  }
}

}  // namespace credence::repair
