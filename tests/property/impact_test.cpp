// The impact of each conflict against what deciding it does, the measures against the reference's solutions,
// and decisions against a system without their rows.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <ranges>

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

Doubts totals_of(const credence::Impact& impact) {
  std::vector<credence::Value> totals;
  for (const credence::Impact::Measure& each : impact.measures) totals.push_back(each.total);
  return numbers_in(totals);
}

// Opens the trial's system with a file for decisions, which is empty at first.
class Deciding {
 public:
  explicit Deciding(const Trial& trial) {
    std::string text = text_of(trial.system);
    folder_.write("s.cred", text.insert(text.find('{') + 1, R"( decisions "d.jsonl";)"));
  }
  [[nodiscard]] credence::System keep_open(std::vector<std::string> disabled) const {
    return credence::System::open(folder_.path("s.cred"),
                                  {.threads = 1, .long_lived = true, .disabled = std::move(disabled)});
  }
  [[nodiscard]] credence::Peer open() const {
    return credence::System::open(folder_.path("s.cred"), {.threads = 1}).peer("p0");
  }

 private:
  support::Folder folder_;
};

void check_fates(const credence::Dispute& dispute, const Solutions& solutions) {
  for (const credence::Rival& rival : dispute.rivals) {
    const Solutions keeping = solutions_with(solutions, rival.row);
    EXPECT_EQ(rival.fate == credence::Rival::Fate::Certain, keeping.size() == solutions.size());
    EXPECT_EQ(rival.fate == credence::Rival::Fate::Disputed,
              !keeping.empty() && keeping.size() < solutions.size());
  }
}

// Returns whether the decision was accepted.
bool check_prediction(const Trial& trial, const credence::Impact& impact) {
  const credence::Impact::Effect& effect = impact.effects[trial.dice->below(impact.effects.size())];
  const std::size_t rival = trial.dice->below(effect.by_rival.size());
  if (effect.by_rival[rival].empty()) return false;
  SCOPED_TRACE(fmt::format("rival {} under {}", rival + 1, effect.dispute.constraint));
  const Deciding system(trial);
  try {
    system.open().decide({effect.dispute.id, rival + 1});
  } catch (const credence::Error& refusal) {
    EXPECT_NE(refusal.code(), credence::ErrorCode::Internal) << refusal.what();
    return false;
  }
  Doubts gain = totals_of(system.open().impact(*trial.query, {.limit = 0}));
  std::ranges::transform(totals_of(impact), gain, gain.begin(), std::minus());
  EXPECT_EQ(numbers_in(effect.by_rival[rival]), gain);
  return true;
}

TEST(Impact, IsWhatADecisionThenDoes) {
  std::size_t predictions = 0;
  for_random_systems(50, {"integer"}, [&](const Trial& trial) {
    if (trial.solutions.empty()) return;
    const Solutions solutions(trial.neighborhood_solutions.begin(), trial.neighborhood_solutions.end());
    const std::vector<credence::Dispute> disputes = all_disputes(trial.peer);
    for (const credence::Dispute& dispute : disputes) check_fates(dispute, solutions);
    std::size_t counted = 0;
    for (const credence::ConstraintReport& each : trial.peer.check(0).constraints)
      counted += each.conflicts.value_or(0);
    EXPECT_EQ(counted, disputes.size());
    for (const std::string table : {"r", "s", "t"}) {
      if (trial.system[0].keeps_duplicates.contains("p0." + table)) continue;
      SCOPED_TRACE(*trial.query = grouped_query(table));
      const credence::Impact impact = trial.peer.impact(*trial.query, {.limit = 2});
      EXPECT_EQ(totals_of(impact), doubts_among(solutions, "p0." + table));
      EXPECT_TRUE(std::ranges::is_sorted(impact.effects, std::greater(),
                                         [](const auto& each) { return numbers_in(each.most); }));
      predictions += !impact.effects.empty() && check_prediction(trial, impact) ? 1U : 0U;
    }
  });
  EXPECT_GT(predictions, 0U);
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
    const Deciding system(trial);
    credence::Decision made;
    try {
      made = system.open().decide(
          {dispute.id, 1 + trial.dice->below(dispute.rivals.size()),
           trial.dice->chance(50) ? credence::Choice::Action::Keep : credence::Choice::Action::Drop});
    } catch (const credence::Error& refusal) {
      EXPECT_NE(refusal.code(), credence::ErrorCode::Internal) << refusal.what();
      EXPECT_TRUE(system.open().decisions().empty());
      return;
    }
    if (made.picks_values) return;
    reference::System without = trial.system;
    for (const credence::Fact& row : made.dropped) {
      if (row.peer != "p0" || without[0].stored["p0." + row.table].erase(tuple_of(row.values)) == 0) return;
    }
    if (!without[0].definitions.empty()) return;  // A derived table reads the rows as they are stored.
    const credence::Solutions found = system.open().solutions({.limit = 100'000});
    std::set<reference::Instance> ours;
    for (std::size_t i = 0; i < found.size(); ++i) ours.insert(instance_of(found.at(i), "p0."));
    EXPECT_EQ(ours, reference::own_part(reference::neighborhood_solutions(without, "p0"), "p0"));
    ++compared;
  });
  EXPECT_GT(compared, 0U);
}

std::string conflict_tables(const credence::Peer& peer) {
  return support::show(peer.query("select * from credence.conflicts").rows) +
         support::show(peer.query("select * from credence.rivals").rows);
}

std::set<std::string> open_ids(const credence::Peer& peer, const std::string& beside) {
  std::set<std::string> ids;
  for (const credence::Dispute& each : all_disputes(peer)) {
    if (each.state == credence::Dispute::State::Open && each.id != beside) ids.insert(each.id);
  }
  return ids;
}

// With whether each is offered.
std::vector<std::pair<credence::Choice, bool>> choices_in(const credence::Peer& peer, const std::string& id) {
  using Action = credence::Choice::Action;
  std::vector<std::pair<credence::Choice, bool>> choices;
  for (const credence::Side& side : peer.dispute(id, 3).sides) {
    for (const auto& [move, action] :
         {std::pair(side.keep, Action::Keep), std::pair(side.drop, Action::Drop)}) {
      if (move)
        choices.emplace_back(
            credence::Choice{
                .conflict = id, .rival = move->rival, .action = action, .counts_side_effects = true},
            move->refusal.empty());
    }
  }
  return choices;
}

// A system that stays open and takes every shortcut, against one that is opened anew and takes none.
void decide_one(const Trial& trial, const Deciding& files, credence::System& kept) {
  const credence::Peer plain = files.keep_open({"all"}).peer("p0", trial.semantics);
  const credence::Peer peer = kept.peer("p0", trial.semantics);
  ASSERT_EQ(conflict_tables(peer), conflict_tables(plain));
  const std::vector<credence::Dispute> disputes = all_disputes(peer);
  if (disputes.empty()) return;
  const std::string id = disputes[trial.dice->below(disputes.size())].id;
  const auto choices = choices_in(peer, id);
  EXPECT_TRUE(std::ranges::equal(choices | std::views::values, choices_in(plain, id) | std::views::values))
      << id;
  const auto& [choice, is_offered] = choices[trial.dice->below(choices.size())];
  const std::set<std::string> before = open_ids(plain, id);
  credence::SideEffects effects;
  try {
    effects = peer.decide(choice).side_effects.value_or(credence::SideEffects{99, 99});
  } catch (const credence::Error& refusal) {
    EXPECT_FALSE(is_offered) << refusal.what();
    return;
  }
  EXPECT_TRUE(is_offered);
  kept = kept.with_current_decisions("p0");
  const std::set<std::string> after = open_ids(kept.peer("p0", trial.semantics), id);
  const auto both = static_cast<std::size_t>(
      std::ranges::count_if(before, [&](const std::string& each) { return after.contains(each); }));
  EXPECT_EQ(std::pair(effects.settled, effects.opened), std::pair(before.size() - both, after.size() - both));
}

TEST(Decisions, AreOfferedExactlyIfAcceptedAndLeaveTheListsAsIfMadeAnew) {
  std::map<std::string, std::uint64_t> uses;
  const auto check = [&](const Trial& trial) {
    if (trial.solutions.empty()) return;
    const Deciding files(trial);
    credence::System kept = files.keep_open({});
    for (int round = 0; round < 3; ++round) decide_one(trial, files, kept);
    for (const auto& [name, count] : kept.statistics().shortcuts) uses[name] += count;
  };
  for (const bool with_options : {false, true}) for_random_systems(12, {"integer"}, check, with_options);
  EXPECT_GT(uses["lasting-rivals"], 0U);
  EXPECT_GT(uses["evident-choices"], 0U);
}

}  // namespace
}  // namespace property
