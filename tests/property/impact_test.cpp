// The impact of each conflict against the reference's solutions, and decisions against a system without their
// rows.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "property/trial.h"
#include "support/asking.h"

namespace property {
namespace {

using Solutions = std::vector<reference::Instance>;
using Doubts = std::vector<std::int64_t>;

std::vector<credence::Dispute> all_disputes(const credence::Peer& peer) {
  const credence::Rows ids = peer.query("select id from credence.conflicts").rows;
  std::vector<credence::Dispute> disputes;
  for (std::size_t i = 0; i < ids.size(); ++i)
    disputes.push_back(peer.dispute(credence::to_string(ids.at(i, 0))));
  return disputes;
}

const reference::Tuples& rows_in(const reference::Instance& solution, const std::string& table) {
  static const reference::Tuples none;
  const auto found = solution.find(table);
  return found == solution.end() ? none : found->second;
}

Solutions solutions_with(const Solutions& solutions, const credence::Fact& row) {
  Solutions keeping;
  std::ranges::copy_if(solutions, std::back_inserter(keeping), [&](const reference::Instance& each) {
    return rows_in(each, row.peer + "." + row.table).contains(tuple_of(row.values));
  });
  return keeping;
}

// For the query of `grouped_query`: the widths of its count, sum and maximum, and then its disputed groups.
Doubts doubts_among(const Solutions& solutions, const std::string& table) {
  std::map<reference::Cell, std::size_t> listed;
  std::map<reference::Cell, std::array<std::multiset<std::int64_t>, 3>> values;
  for (const reference::Instance& solution : solutions) {
    std::map<reference::Cell, std::vector<reference::Cell>> groups;
    for (const reference::Tuple& row : rows_in(solution, table)) groups[row[0]].push_back(row[1]);
    for (const auto& [group, cells] : groups) {
      ++listed[group];
      std::int64_t sum = 0;
      for (const reference::Cell& cell : cells) sum += cell.value_or(0);
      values[group][0].insert(std::ssize(cells));
      values[group][1].insert(sum);
      if (const reference::Cell greatest = std::ranges::max(cells)) values[group][2].insert(*greatest);
    }
  }
  Doubts doubts(4);
  for (auto& [group, own] : values) {
    if (listed[group] < solutions.size()) {
      ++doubts[3];
      own[0].insert(0);
      own[1].insert(0);
    }
    for (std::size_t i = 0; i < own.size(); ++i)
      doubts[i] += own.at(i).empty() ? 0 : *own.at(i).rbegin() - *own.at(i).begin();
  }
  return doubts;
}

std::string grouped_query(const std::string& table) {
  return "select a, count(*) as n, sum(b) as total, max(b) as top from " + table + " group by a";
}

Doubts numbers_in(const std::vector<credence::Value>& values) {
  Doubts numbers;
  for (const reference::Cell& cell : tuple_of(values)) numbers.push_back(cell.value_or(-1));
  return numbers;
}

void check_gains(const credence::Dispute& dispute, const credence::Impact& impact, const Solutions& solutions,
                 const std::string& table, std::size_t& with_gain) {
  const Doubts whole = doubts_among(solutions, table);
  const auto effect =
      std::ranges::find(impact.effects, dispute.id, [](const auto& each) { return each.dispute.id; });
  for (std::size_t i = 0; i < dispute.rivals.size(); ++i) {
    SCOPED_TRACE(fmt::format("rival {} under {}", i + 1, dispute.constraint));
    const Solutions keeping = solutions_with(solutions, dispute.rivals[i].row);
    const credence::Rival::Fate fate = dispute.rivals[i].fate;
    EXPECT_EQ(fate == credence::Rival::Fate::Certain, keeping.size() == solutions.size());
    EXPECT_EQ(fate == credence::Rival::Fate::Disputed, !keeping.empty() && keeping.size() < solutions.size());
    if (fate != credence::Rival::Fate::Disputed || dispute.state != credence::Dispute::State::Open) continue;
    Doubts gain = doubts_among(keeping, table);
    std::ranges::transform(whole, gain, gain.begin(), std::minus());
    // Under a merge the ways are those of the variants, of which a stored row need not be one.
    if (effect != impact.effects.end() && effect->by_rival[i].empty()) continue;
    EXPECT_EQ(effect == impact.effects.end() ? Doubts(4) : numbers_in(effect->by_rival[i]), gain);
    with_gain += effect == impact.effects.end() ? 0U : 1U;
  }
}

TEST(Impact, IsWhatGoesAmongTheSolutionsThatKeepARival) {
  std::size_t with_gain = 0;
  for_random_systems(50, {"integer"}, [&](const Trial& trial) {
    if (trial.solutions.empty()) return;
    const Solutions solutions(trial.neighborhood_solutions.begin(), trial.neighborhood_solutions.end());
    const std::vector<credence::Dispute> disputes = all_disputes(trial.peer);
    for (const std::string table : {"r", "s", "t"}) {
      if (trial.system[0].keeps_duplicates.contains("p0." + table)) continue;
      SCOPED_TRACE(*trial.query = grouped_query(table));
      const credence::Impact impact = trial.peer.impact(*trial.query, {.limit = disputes.size()});
      std::vector<credence::Value> totals;
      for (const credence::Impact::Measure& each : impact.measures) totals.push_back(each.total);
      EXPECT_EQ(numbers_in(totals), doubts_among(solutions, "p0." + table));
      EXPECT_TRUE(std::ranges::is_sorted(impact.effects, std::greater(),
                                         [](const auto& each) { return numbers_in(each.most); }));
      for (const credence::Dispute& dispute : disputes)
        check_gains(dispute, impact, solutions, "p0." + table, with_gain);
    }
  });
  EXPECT_GT(with_gain, 0U);
}

// A decision that is accepted must give the solutions of the system that never stored the rows which it
// drops.
TEST(Decisions, ActAsIfTheDroppedRowsWereNotStored) {
  std::size_t compared = 0;
  for_random_systems(50, {"integer"}, [&](const Trial& trial) {
    if (trial.solutions.empty()) return;
    const std::vector<credence::Dispute> disputes = all_disputes(trial.peer);
    if (disputes.empty()) return;
    const credence::Dispute& dispute = disputes[trial.dice->below(disputes.size())];
    const support::Folder folder;
    std::string text = text_of(trial.system);
    text.insert(text.find('{') + 1, R"( decisions "d.jsonl";)");
    folder.write("s.cred", text);
    const auto open = [&] { return credence::System::open(folder.path("s.cred")).peer("p0"); };
    credence::Decision made;
    try {
      made = open().decide(
          {dispute.id, 1 + trial.dice->below(dispute.rivals.size()),
           trial.dice->chance(50) ? credence::Choice::Action::Keep : credence::Choice::Action::Drop});
    } catch (const credence::Error& refusal) {
      EXPECT_NE(refusal.code(), credence::ErrorCode::Internal) << refusal.what();
      EXPECT_TRUE(open().decisions().empty());
      return;
    }
    reference::System without = trial.system;
    for (const credence::Fact& row : made.dropped) {
      if (row.peer != "p0" || without[0].stored["p0." + row.table].erase(tuple_of(row.values)) == 0) return;
    }
    if (!without[0].definitions.empty()) return;  // A derived table reads the rows as they are stored.
    const credence::Solutions found = open().solutions({.limit = 100'000});
    std::set<reference::Instance> ours;
    for (std::size_t i = 0; i < found.size(); ++i) ours.insert(instance_of(found.at(i), "p0."));
    EXPECT_EQ(ours, reference::own_part(reference::neighborhood_solutions(without, "p0"), "p0"));
    ++compared;
  });
  EXPECT_GT(compared, 0U);
}

}  // namespace
}  // namespace property
