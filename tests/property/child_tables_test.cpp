// Queries to parents, whose children the planner may leave out.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "property/trial.h"
#include "reference/matches.h"
#include "support/asking.h"

namespace property {
namespace {

// Why the shortcut is taken or not. Empty if it does not come up.
std::string decision_for(const credence::Peer& peer, const std::string& query) {
  for (const credence::Plan::Group& group : peer.plan(query).groups) {
    for (const auto& each : group.method.shortcuts) {
      if (each.shortcut == "child-tables") return (each.taken ? "+ " : "- ") + each.reason;
    }
  }
  return {};
}

std::vector<reference::Rule> query_to_parents(support::Dice& dice) {
  const reference::Term x{"x?", {}};
  const reference::Term y{"y?", {}};
  const reference::Term key{"", dice.between(1, 3)};
  const std::string table = dice.pick({"p0.r", "p0.s"});
  return dice.pick<std::vector<reference::Rule>>(
      {{{{x, y}, {{{table, {x, y}}}, {}}, {}}},
       {{{y}, {{{table, {key, y}}}, {}}, {}}},
       {{{x}, {{{table, {x, key}}}, {}}, {}}},
       {{{x}, {{{"p0.r", {x, key}}}, {}}, {{"p0.s", {x, {"_", {}}}}}}},
       {{{x}, {{{"p0.s", {key, x}}}, {}}, {{"p0.r", {x, {"_", {}}}}}}},
       random_rules(dice)});
}

TEST(ChildTables, TheAnswersAreThoseOfTheReference) {
  for (const char* disabled : {"", "child-tables"}) {
    std::set<std::string> decisions;
    for_random_systems(
        *disabled == 0 ? 120 : 15, {"integer", "text"},
        [&](const Trial& trial) {
          for (int i = 0; i < 3 && !trial.solutions.empty(); ++i) {
            const std::vector<reference::Rule> rules = query_to_parents(*trial.dice);
            const std::string query = retyped(text_of(rules), trial.type);
            decisions.insert(decision_for(trial.peer, query));
            expect_answers(
                trial, query, [&](const auto& solution) { return reference::answers(rules, solution); }, 100);
          }
        },
        false, disabled, random_system_with_children);
    EXPECT_EQ(std::ranges::count_if(decisions, [](const std::string& each) { return each.starts_with('+'); }),
              *disabled == 0 ? 3 : 0)
        << "each proviso should come up";
  }
}

// The line without an order may bring one in, with nulls for all but its id.
constexpr const char* kShop = R"(peer p {
  table orders(id integer, status text) = {(1, 'open'), (2, 'open'), (2, 'paid')};
  table line(id integer, orders integer) = {(1, 1), (2, 3)};
  primary key orders(id); primary key line(id); foreign key line(orders) references orders(id);
})";

TEST(ChildTables, AreNotLoadedForAQueryThatCannotSeeAnInsertedParent) {
  const credence::System system = credence::System::parse(kShop);
  const std::string query = "select status, count(*) from orders where status in ('open', 'paid') group by 1";
  EXPECT_EQ(system.peer().plan(query).sources.size(), 1);
  EXPECT_EQ(support::show(system.peer().query(query).rows), "open,1,2");
  EXPECT_EQ(system.statistics().rows, 3);
}

TEST(ChildTables, StayForAQueryThatCouldSeeOne) {
  const credence::Peer peer = credence::System::parse(kShop).peer();
  for (const char* query :
       {"select count(*) from orders", "select count(*) from orders where status is null or status = 'open'",
        "select 1 where not exists (select 1 from orders where id = 3)",
        "select count(*) from (select 3 as n) t left join orders o on o.id = n where o.status is null"})
    EXPECT_TRUE(decision_for(peer, query).starts_with('-')) << query;
  EXPECT_EQ(support::show(peer.query("select count(*) from orders").rows), "2,3");
}

TEST(ChildTables, AnAnswerThatOnlyAChildMakesPossibleIsNotPassedOverInSilence) {
  const credence::Peer peer = credence::System::parse(kShop).peer();
  EXPECT_TRUE(peer.query("select id from orders where id = 3").more_possible);
  EXPECT_TRUE(peer.query("select id from orders").more_possible);
  EXPECT_FALSE(peer.query("select id from orders where id = 1").more_possible);
  EXPECT_FALSE(peer.query("select id from orders where id = 4").more_possible);
}

}  // namespace
}  // namespace property
