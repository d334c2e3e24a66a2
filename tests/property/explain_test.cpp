#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "property/random_clauses.h"
#include "property/random_sql.h"
#include "property/random_system.h"
#include "property/trial.h"
#include "reference/matches.h"
#include "reference/solutions.h"
#include "reference/sqlite.h"
#include "support/asking.h"

namespace property {

namespace {

using credence::Account;
using credence::Standing;
using Evaluate = std::function<reference::Tuples(const reference::Instance&)>;

std::string table_of(const credence::Fact& fact) { return fact.peer + "." + fact.table; }

bool holds_in(const reference::Instance& solution, const Account& account) {
  const bool present =
      account.outcome == Account::Outcome::Kept || account.outcome == Account::Outcome::Inserted;
  return solution.at(table_of(account.row)).contains(tuple_of(account.row.values)) == present;
}

// The accounts that are about p0's own solution, reasons included.
void collect_accounts(const std::vector<Account>& accounts, std::vector<Account>& all) {
  for (const Account& account : accounts) {
    if (account.decided_by != "p0") continue;
    all.push_back(account);
    collect_accounts(account.because, all);
  }
}

void expect_loss(const Trial& trial, const credence::Explanation& explanation, const reference::Tuple& answer,
                 const Evaluate& evaluate) {
  const auto fits = [](const reference::Instance& solution, const std::vector<Account>& accounts) {
    return std::ranges::all_of(accounts, [&](const Account& each) { return holds_in(solution, each); });
  };
  std::vector<Account> all;
  collect_accounts(explanation.loss, all);
  EXPECT_TRUE(std::ranges::any_of(trial.neighborhood_solutions, [&](const auto& solution) {
    return fits(solution, all);
  })) << "what is shown is no solution";
  for (const reference::Instance& solution : trial.solutions) {
    EXPECT_FALSE(fits(solution, explanation.loss) && evaluate(solution).contains(answer))
        << "what is shown does not lose the answer";
  }
  for (const Account& account : explanation.loss) {
    const bool is_change =
        account.outcome == Account::Outcome::Deleted || account.outcome == Account::Outcome::Inserted;
    EXPECT_TRUE(!is_change || account.constraint) << "a change has no reason";
    const bool is_ruled =
        account.outcome == Account::Outcome::Overruled || account.outcome == Account::Outcome::Mended;
    EXPECT_TRUE(!is_ruled || !account.rulings.empty()) << "a ruling has no reason";
  }
}

void expect_explanation(const Trial& trial, const std::string& query, const Evaluate& evaluate) {
  SCOPED_TRACE(*trial.query = query);
  const credence::Rows possible = trial.peer.query(query, {.answers = credence::Certainty::Possible}).rows;
  reference::Tuple answer(possible.columns().size());
  std::ranges::generate(answer, [&] { return trial.dice->between(1, 3); });
  if (!possible.empty() && trial.dice->chance(75))
    answer = tuple_of(possible.row(trial.dice->below(possible.size())));
  std::vector<std::optional<std::string>> row;
  for (const reference::Cell& cell : answer)
    row.push_back(cell ? std::optional(std::to_string(*cell)) : std::nullopt);
  if (std::ranges::any_of(possible.columns(),
                          [](const auto& each) { return each.type.kind != credence::TypeKind::Integer; }))
    return;
  SCOPED_TRACE(testing::PrintToString(answer));

  const credence::Explanation explanation = trial.peer.explain(query, row, {.limit = 50});
  const auto giving = std::ranges::count_if(
      trial.solutions, [&](const auto& solution) { return evaluate(solution).contains(answer); });
  EXPECT_EQ(explanation.verdict == Standing::Certain, giving == std::ssize(trial.solutions));
  EXPECT_EQ(explanation.verdict == Standing::Impossible, giving == 0);
  if (!explanation.traced) return;
  EXPECT_TRUE(giving == 0 || !explanation.derivations.empty());
  if (explanation.verdict != Standing::Certain) expect_loss(trial, explanation, answer, evaluate);
}

void expect_conflict(const Trial& trial) {
  const credence::Conflict conflict = trial.peer.conflict().value_or(credence::Conflict());
  EXPECT_FALSE(conflict.constraints.empty());
  reference::System reduced = trial.system;
  for (reference::Peer& peer : reduced) {
    if (peer.name != "p0" && trial.semantics.transport != credence::Transport::All) continue;
    for (reference::Constraint& each : peer.constraints) {
      const auto cites = [&](const credence::Citation& cited) {
        return cited.peer == peer.name && cited.text.starts_with(each.text);
      };
      if (std::ranges::none_of(conflict.constraints, cites))
        each.meaning.clear();  // It still leads to its neighbors.
    }
  }
  // There the tables that those name would still lend their values.
  if (trial.semantics.repair == credence::RepairKind::Delta &&
      trial.semantics.transport != credence::Transport::Cores)
    return;
  EXPECT_TRUE(reference::neighborhood_solutions(reduced, "p0", options_of(trial.semantics)).empty())
      << "the constraints shown can hold together";
  for (const credence::Fact& row : conflict.rows) EXPECT_TRUE(trial.system.front().trusts_more.at(row.peer));
}

void expect_explanations(const Trial& trial) {
  if (trial.solutions.empty()) {
    expect_conflict(trial);
    return;
  }
  EXPECT_FALSE(trial.peer.conflict());
  const std::vector<reference::Rule> rules = random_rules(*trial.dice);
  expect_explanation(trial, text_of(rules),
                     [&](const auto& solution) { return reference::answers(rules, solution); });
  const std::string sql = random_sql(*trial.dice);
  if (trial.dice->chance(30))
    expect_explanation(trial, sql, [&](const auto& solution) { return reference::run_sql(sql, solution); });
}

TEST(Property, ExplanationsShowASolutionThatLosesTheAnswer) {
  for_random_systems(40, {"integer"}, expect_explanations);
}

TEST(Property, ExplanationsHoldUnderClauses) {
  for_random_systems(20, {"integer"}, expect_explanations, false, {},
                     random_system_with_clauses_but_no_copies);
}

TEST(Property, ExplanationsHoldUnderEveryOption) {
  for_random_systems(20, {"integer"}, expect_explanations, true);
}

TEST(Property, TheConstraintsOfAConflictCannotHoldTogether) {
  for (const bool with_options : {false, true}) {
    for_random_systems(
        150, {"integer"},
        [](const Trial& trial) {
          if (trial.solutions.empty()) expect_conflict(trial);
        },
        with_options);
  }
}

void write_instance(const reference::Instance& instance, const support::Folder& folder) {
  for (const auto& [table, rows] : instance) {
    std::string text = std::string("a,b,c").substr(0, (2 * arity(table)) - 1) + "\n";
    for (const reference::Tuple& row : rows) {
      for (const reference::Cell& cell : row) text += (cell ? std::to_string(*cell) : "") + ",";
      text.back() = '\n';
    }
    folder.write(table + ".csv", text);
  }
}

TEST(Property, VerifyAcceptsExactlyTheSolutions) {
  for_random_systems(
      40, {"integer"},
      [](const Trial& trial) {
        if (trial.solutions.empty()) return;
        const bool own_only = trial.dice->chance(25) || trial.semantics.transport == credence::Transport::All;
        const std::set<reference::Instance>& solutions =
            own_only ? trial.solutions : trial.neighborhood_solutions;
        reference::Instance candidate = trial.dice->pick(std::vector(solutions.begin(), solutions.end()));
        for (std::size_t edits = trial.dice->below(3); edits > 0; --edits) {
          auto& [table, rows] =
              *std::next(candidate.begin(), static_cast<std::ptrdiff_t>(trial.dice->below(candidate.size())));
          if (rows.empty() || trial.dice->chance(30)) {
            rows.insert(reference::Tuple(arity(table), trial.dice->between(1, 3)));
          } else {
            rows.erase(trial.dice->pick(std::vector(rows.begin(), rows.end())));
          }
        }
        const support::Folder folder;
        write_instance(candidate, folder);
        const credence::Verdict verdict = trial.peer.verify(folder.path(""));
        EXPECT_EQ(verdict.reason == credence::Verdict::Reason::None, solutions.contains(candidate));
        if (verdict.reason != credence::Verdict::Reason::NotMinimal) return;
        for (const credence::Fact& row : verdict.extra) candidate[table_of(row)].erase(tuple_of(row.values));
        for (const credence::Fact& row : verdict.lacking)
          candidate[table_of(row)].insert(tuple_of(row.values));
        EXPECT_TRUE(solutions.contains(candidate)) << "the smaller change is no solution";
      },
      true);
}

}  // namespace

}  // namespace property
