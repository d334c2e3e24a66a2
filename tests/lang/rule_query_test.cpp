#include <gtest/gtest.h>

#include "support/asking.h"
#include "support/diagnostics.h"

namespace {

using support::certain;
using support::possible;

constexpr std::string_view kKeyed = R"(
  peer p {
    table r(k integer, v text) = {(1, 'a'), (1, 'b'), (2, 'a'), (3, null)};
    table s(v text) = {('a'), (null)};
    primary key r(k);
  }
  peer other { table t(a integer); })";

TEST(RuleQuery, PointsAtFaults) {
  support::expect_faults(
      {
          {"q(x) :- r(x, y), ^y = null.", "comparison with null", "is null"},
          {"q(^z) :- r(x, y).", "occurs in no atom", "put it in an atom"},
          {"q(^_) :- r(x, y).", "'_' cannot stand here", "name the variable"},
          {"q(x) :- r(x, y), not s(^z).", "no positive atom", "write _"},
          {"q(x) :- r(x, _).\n^w(x) :- r(x, _).", "one head", "'q' with 1 argument"},
          {"q(x) :- r(x, _). q(^x) :- s(x).", "unlike types", "must agree"},
          {"q(x) :- ^other.t(x).", "only its own tables", "--peer other"},
          {"q(x) :- ^rr(x, _).", "unknown table", "did you mean 'r'"},
          {"q(x) :- r(x, _) ^s(x).", "expected ',' or '.'", "a rule looks like"},
          {"q(x) ^<- r(x, _).", "expected ':-'", "a rule looks like"},
          {"q(x) :- r(x, y), y = ^\"a\".", "occurs in no atom", "single quotes"},
      },
      [](const std::string& query) { certain(kKeyed, query); });
}

TEST(RuleQuery, AUnionCanBeCertainWhereNoRuleIs) {
  EXPECT_EQ(certain(kKeyed, "q(k) :- r(k, 'a')."), "2");
  EXPECT_EQ(certain(kKeyed, "q(k) :- r(k, 'a'). q(k) :- r(k, 'b')"), "1; 2");
}

TEST(RuleQuery, NullMatchesUnderNotOnlyIfMarked) {
  EXPECT_EQ(certain(kKeyed, "q(k) :- r(k, v), not s(v)."), "3");
  EXPECT_EQ(possible(kKeyed, "q(k) :- r(k, v?), not s(v?)."), "1");
}

TEST(RuleQuery, AsksYesOrNo) {
  EXPECT_EQ(certain(kKeyed, "q :- r(1, _)."), "yes");
  EXPECT_EQ(certain(kKeyed, "q() :- not r(1, 'a')."), "no");
  EXPECT_EQ(possible(kKeyed, "q :- not r(1, 'a')."), "yes");
  EXPECT_EQ(possible(kKeyed, "q :- r(1, 'a'), r(1, 'b')."), "no");
}

TEST(RuleQuery, TakesConstantsInTheHead) {
  EXPECT_EQ(certain(kKeyed, "q(k, 'key', null) :- r(k:k), k>-1, k<2.q(0, v, 2.5) :- s(v), v is not null."),
            "0,a,2.5; 1,key,NULL");
}

}  // namespace
