// Each shortcut on an input that puts it to use. A test with a shortcut on and off shows nothing unless the
// shortcut fires, so that is asserted too.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <functional>
#include <set>

#include "support/asking.h"

namespace credence {
namespace {

struct ShortcutCase {
  std::string shortcut;
  std::string system;
  std::string query;
  Semantics semantics;
  bool in_sql = false;
  Certainty answers = Certainty::Certain;
  bool is_cached = false;
};

std::string listed_rows(int count, const std::function<std::string(int)>& row) {
  std::string text;
  for (int i = 0; i < count; ++i) text += fmt::format("{}({})", i == 0 ? "" : ", ", row(i));
  return "{" + text + "}";
}

// A peer p with a table t(k, g, v) and these statements.
std::string peer_with(const std::string& rows, const std::string& statements) {
  return fmt::format("peer p {{ table t(k integer, g integer, v integer) = {}; {} }}", rows, statements);
}

std::vector<ShortcutCase> shortcut_cases() {
  const std::string few = "{(1, 1, 1), (1, 1, 2), (2, 1, 3), (2, 2, 4), (3, 2, 5)}";
  const std::string keyed = peer_with(few, "primary key t(k);");
  const std::string many =
      peer_with(listed_rows(24, [](int i) { return fmt::format("{}, 1, {}", i / 2, i * 7 % 11); }),
                "primary key t(k);");
  const std::string distinct_values =
      peer_with(listed_rows(40, [](int i) { return fmt::format("{}, 1, {}", i / 2, (i + 1) / 2); }),
                "primary key t(k);");
  const std::string one_block =
      peer_with(listed_rows(70, [](int i) { return fmt::format("1, 1, {}", i); }), "primary key t(k);");
  const std::string chain =
      peer_with(listed_rows(16, [](int i) { return fmt::format("{}, {}, {}", i / 2, (i + 1) / 2, i); }),
                "unique t(k); unique t(g);");
  const std::string parents = peer_with(few,
                                        "table c(k integer) = {(1), (2)}; primary key t(k); foreign key c(k) "
                                        "references t(k) on delete cascade;");
  const std::string neighbor =
      " peer q { table u(k integer, g integer, v integer) = {(1, 1, 1), (1, 1, 2), (8, 1, 1), (8, 1, 2), (9, "
      "9, 9)}; primary key u(k); }";
  const std::string imports = peer_with(few, "trust q more; import q.u into t; primary key t(k);") + neighbor;
  const std::string ordered = peer_with(few, "constraint t(a, _, x), t(b, _, y), a < b -> x > y;");
  // Two settled rows with one value join each rival.
  const std::string twins =
      peer_with("{(1, 9, 1), (1, 9, 2), (2, 1, 3), (3, 1, 3), (4, 2, 5)}", "primary key t(k);");
  const std::string all = "select * from t";
  return {
      {"resident-tables", keyed, all},
      {"linked-values", peer_with(few, "match t(k) as m when a.g = b.g;"), all},
      {"rows-in-place", keyed, all, {}, false, Certainty::Certain, true},
      {"filtered-blocks", keyed, "select k from t where g = 2", {}, false, Certainty::Certain, true},
      {"narrow-rivals", keyed, "select g from t", {}, false, Certainty::Certain, true},
      {"reference-reasoning",
       peer_with(listed_rows(16, [](int i) { return fmt::format("{}, {}, 1", i + 1, i); }),
                 "primary key t(k); foreign key t(g) references t(k);"),
       "select k, v from t"},
      {"tied-columns", peer_with("{(1, 1, 1), (1, 2, 2), (1, 3, 3)}", "primary key t(k) merge;"),
       "select k, g from t"},
      {"child-tables", parents, all},
      {"ground-in-memory", keyed, all},
      {"imports-as-inserts", imports, all},
      {"key-blocks", keyed, all},
      {"sorted-inequalities", ordered, all},
      {"bicliques", ordered, all},
      {"touched-rows", keyed, all},
      {"clustered-picks", imports, all, {.transport = Transport::Solutions}},
      {"surviving-keys", parents, "select * from c"},
      {"untouched-rows", peer_with(few, "primary key t(k); check t(v <> 2);"), all},
      {"majorities", peer_with(few, "dependency t(g -> k);"), all, {.repair = RepairKind::Cardinality}},
      {"twins", peer_with(few, "dependency t(g -> k);"), all},
      {"components", keyed, all},
      {"list-solutions", keyed, all},
      {"denial-reasoning", chain, all},
      {"key-joins", keyed, "select k, g from t", {}, true},
      {"lookups", keyed, "select v from t where k = 1"},
      {"unread-columns", keyed, "select k from (select k, v + 1 from t) s"},
      {"agreeing-rivals", keyed, "select sum(g) from t"},
      {"plain-subqueries", keyed, "select k from t except select 3"},
      {"condensed-groups", twins, "select count(*), sum(a.v), min(b.v) from t a join t b on a.g = b.k"},
      {"condensed-groups", twins, "select count(*), sum(b.v) from t a join t b on a.g = b.k where a.v > 9"},
      {"condensed-groups",
       twins,
       "select count(*), sum(a.v), max(b.v) from t a join t b on a.g = b.k and b.v > 1",
       {},
       false,
       Certainty::Ranges,
       true},
      {"condensed-groups", keyed, "select a.g, sum(b.v), count(*) from t a join t b on a.g = b.k group by 1"},
      {"partial-sums", keyed, "select * from (select sum(v) from t) s"},
      {"linear-comparisons", keyed, "select g from t group by g having avg(v) > 2"},
      {"extreme-cases", many, "select avg(v) from t"},
      {"counted-ranks", keyed, "select k, rank() over (order by v) from t"},
      {"window-joins", keyed, "select k, count(*) over (partition by g) from t"},
      {"linear-ranges", keyed, "select avg(v) from t", {}, false, Certainty::Ranges},
      {"shared-sums",
       peer_with(listed_rows(200, [](int i) { return fmt::format("{}, 1, {}", i / 2, i * 7 % 11); }),
                 "primary key t(k);"),
       "select k, sum(v) over (order by k) from t",
       {},
       false,
       Certainty::Ranges},
      {"threshold-search", keyed, "select median(v) from t", {}, false, Certainty::Ranges},
      {"ranked-places",
       keyed,
       "select sum(n) from (select sum(v) as n from t group by g order by n limit 1) s",
       {},
       false,
       Certainty::Ranges},
      {"sorted-derivations", keyed, all},
      {"sampled-solutions", chain,
       "select a.k from t a, t b where a.v + 3 = b.v and not exists (select 1 from t c where c.v = a.v + 6)"},
      {"guided-search", many, "select 1 from t having sum(v) > 60"},
      {"threshold-sweep", many, "select count(*) from t where v > (select avg(v) from t)"},
      {"value-matching", distinct_values, "select count(distinct v) from t"},
      {"block-cases", one_block, "select sum(v) from t"},
      {"variable-elimination", distinct_values, "select count(*) from t a, t b where a.v = b.v + 2"},
  };
}

// The answers, and how often the shortcut fired.
std::pair<std::string, std::uint64_t> run_case(const ShortcutCase& each, bool is_on) {
  Options options{.cache = each.is_cached ? "unused-cache" : ""};
  if (!is_on) options.disabled.push_back(each.shortcut);
  if (each.in_sql) options.disabled.emplace_back("resident-tables");
  const System system = System::parse(each.system, "s.cred", options);
  const Peer peer = system.peer("p", each.semantics);
  std::string answers = support::show(peer.query(each.query, {.answers = each.answers}).rows);
  if (each.answers == Certainty::Certain)
    answers += " / " + support::show(peer.query(each.query, {.answers = Certainty::Possible}).rows);
  return {answers, system.statistics().shortcuts[each.shortcut]};
}

TEST(Shortcuts, EachFiresAndChangesNoAnswer) {
  // The tests of the PostgreSQL engine have the first two, and the property tests of decisions the others.
  std::set<std::string> tested{"tables-in-place", "sorted-grouping", "lasting-rivals", "evident-choices"};
  for (const ShortcutCase& each : shortcut_cases()) {
    SCOPED_TRACE(each.shortcut);
    const auto [answers, uses] = run_case(each, true);
    EXPECT_GT(uses, 0U);
    EXPECT_EQ(run_case(each, false), std::pair(answers, std::uint64_t{0}));
    tested.insert(each.shortcut);
  }
  for (const Shortcut& each : shortcuts()) EXPECT_TRUE(tested.contains(std::string(each.name))) << each.name;
}

}  // namespace
}  // namespace credence
