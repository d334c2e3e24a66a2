#include <fmt/format.h>
#include <gtest/gtest.h>

#include "engine/duckdb/connection.h"
#include "engine/postgres/connection.h"
#include "property/random_sql.h"
#include "property/random_system.h"
#include "property/trial.h"
#include "reference/sqlite.h"

namespace property {

namespace {

using credence::SqlDialect;

// @ stands for the peer's next neighbor. The first constraints are keys, so that they are picked most.
reference::System system_to_rewrite(support::Dice& dice) {
  const std::vector<std::string> own{"primary key r(a)",
                                     "primary key s(a)",
                                     "primary key t(a)",
                                     "unique r(a)",
                                     "unique s(b)",
                                     "primary key t(a, b)",
                                     "not null s(b)",
                                     "dependency t(a -> b)",
                                     "constraint r(x, y), s(y, x) -> false",
                                     "constraint r(x, y), u(y) -> x < y",
                                     "constraint s(x, y), s(y, _) -> false",
                                     "constraint t(x?, x?, _) -> false"};
  const std::vector<std::string> shared{"import @.r into r",
                                        "constraint @.s(x, y), @.u(y) -> s(y, x)",
                                        "constraint @.u(x) -> t(x, _, _)",
                                        "constraint r(x, y), @.r(x, z) -> y = z",
                                        "constraint t(x, _, y), @.s(x, z) -> y <= z",
                                        "constraint @.u(1), @.u(2) -> false"};
  reference::System system;
  while (system.size() < 2) system = random_system(dice);
  for (std::size_t i = 0; i < system.size(); ++i) {
    std::vector<reference::Constraint>& constraints = system[i].constraints;
    constraints.clear();
    for (std::size_t n = dice.between(i == 0 ? 1 : 0, 4); n > 0; --n)
      constraints.push_back({own[dice.below(dice.chance(55) ? 3 : own.size())]});
    for (std::size_t n = i + 1 < system.size() ? dice.below(3) : 0; n > 0; --n) {
      std::string& text = constraints.emplace_back(reference::Constraint{dice.pick(shared)}).text;
      while (text.find('@') != std::string::npos) text.replace(text.find('@'), 1, system[i + 1].name);
    }
  }
  return system;
}

std::string query_to_rewrite(support::Dice& dice) {
  if (dice.chance(15)) return random_sql(dice);
  if (dice.chance(30))
    return dice.pick(
        {"select count(*), count(b), sum(b), min(b), max(b) from r",
         "select b, count(*), sum(c) from t group by b",
         "select sum(c), max(c) from t where b > 1 group by a",
         "select s.b, count(*), sum(r.a), min(r.a) from r join s on s.a = r.b group by s.b",
         "select count(t.c) filter (where t.b = 1) from t, r, s where r.a = t.b and s.a = r.b and s.b < 3"});
  if (dice.chance(40)) return text_of(random_rules(dice));
  return dice.pick({"select * from r", "select a from r", "select a from r where b > 1",
                    "select a from t where c is not null", "select * from t where a < c", "select b from s",
                    "q :- r(_, 2).", "q(x) :- r(x, y), s(y, _).", "q(z) :- r(_, y), s(y, z).",
                    "q(x) :- r(x, y), s(y, z), t(z, _, _).", "q(y) :- r(x, y?), t(y?, x, _).",
                    "select r.a, t.c from r, t, u where r.b = t.a and t.b = u.a and r.a <= t.c",
                    "select a from s where b in (select a from r)"});
}

std::string tables_of(const reference::System& system) {
  std::string script;
  for (const reference::Peer& peer : system) {
    for (const auto& [table, rows] : peer.stored) {
      const std::string name = (peer.name == "p0" ? "" : peer.name + "_") + table.back();
      script += fmt::format("create temporary table {}({});", name,
                            std::string("a int, b int, c int").substr(0, (7 * arity(table)) - 2));
      for (const reference::Tuple& row : rows) {
        std::vector<std::string> cells;
        for (const reference::Cell& cell : row) cells.push_back(cell ? std::to_string(*cell) : "null");
        script += fmt::format("insert into {0} values ({1}), ({1});", name, fmt::join(cells, ", "));
      }
    }
  }
  return script;
}

// Words, as in "yes", count as 0.
reference::Tuples run_on(SqlDialect dialect, const std::string& tables, const std::string& query) {
  if (dialect == SqlDialect::Sqlite) return reference::run_script(tables + query);
  const credence::base::Budget budget;
  std::vector<std::vector<std::string>> rows;
  if (dialect == SqlDialect::Postgres) {
    credence::engine::PostgresConnection connection(support::text_setting("CREDENCE_POSTGRES", ""), budget);
    connection.run(tables + "set jit = off");
    rows = connection.ask(query);
  } else {
    credence::engine::DuckDbConnection connection(credence::engine::open_duckdb({{"threads", "1"}}), budget);
    connection.run(tables);
    const credence::types::Batch batch =
        connection.fetch(query, duckdb_column_count(connection.run(query).address()));
    rows.resize(batch.size);
    for (const credence::types::Cells& cells : batch.columns) {
      for (std::size_t i = 0; i < batch.size; ++i) rows[i].push_back(credence::to_string(cells.value(i)));
    }
  }
  reference::Tuples tuples;
  for (const std::vector<std::string>& row : rows) {
    reference::Tuple tuple;
    for (const std::string& cell : row)
      tuple.push_back(cell.empty() ? reference::Cell() : std::strtoll(cell.c_str(), nullptr, 10));
    tuples.insert(tuple);
  }
  return tuples;
}

// Returns whether there is a rewriting.
bool expect_rewriting(const credence::Peer& peer, const std::string& tables, const std::string& query,
                      SqlDialect dialect) {
  credence::Rewriting rewriting;
  try {
    rewriting = peer.rewrite(query, dialect);
  } catch (const credence::Error& error) {
    EXPECT_EQ(error.code(), credence::ErrorCode::NoRewriting) << error.what();
    return false;
  }
  SCOPED_TRACE(rewriting.query);
  const bool is_inconsistent = peer.conflict().has_value();
  EXPECT_EQ(
      !rewriting.inconsistency_test.empty() && !run_on(dialect, tables, rewriting.inconsistency_test).empty(),
      is_inconsistent);
  if (is_inconsistent) return true;
  const credence::Rows answers = peer.query(query).rows;
  EXPECT_EQ(run_on(dialect, tables, rewriting.query),
            answers.columns().empty() && !answers.empty() ? reference::Tuples{{0}} : tuples_of(answers));
  return true;
}

// With CREDENCE_POSTGRES it runs on that server, and otherwise on the two embedded databases.
TEST(Rewriting, GivesTheEnginesAnswers) {
  const bool on_server = !support::text_setting("CREDENCE_POSTGRES", "").empty();
  const std::uint64_t first = support::setting("CREDENCE_SEED", 1);
  std::size_t rewritten = 0;
  for (std::uint64_t seed = first; seed < first + support::setting("CREDENCE_SYSTEMS", 40) && !HasFailure();
       ++seed) {
    support::Dice dice(seed);
    const reference::System system = system_to_rewrite(dice);
    const credence::Peer peer = credence::System::parse(text_of(system)).peer("p0");
    for (int i = 0; i < 4; ++i) {
      const std::string query = query_to_rewrite(dice);
      SCOPED_TRACE(fmt::format("CREDENCE_SEED={}\n{}{}", seed, text_of(system), query));
      const SqlDialect embedded = i == 0 ? SqlDialect::DuckDb : SqlDialect::Sqlite;
      rewritten +=
          expect_rewriting(peer, tables_of(system), query, on_server ? SqlDialect::Postgres : embedded) ? 1U
                                                                                                        : 0U;
    }
  }
  fmt::print("{} queries had a rewriting\n", rewritten);
  EXPECT_GT(rewritten, 0);
}

// Three tables in which most keys have rivals, with nulls and negative amounts.
std::pair<std::string, std::string> keyed_system_and_tables(support::Dice& dice) {
  std::string system = "peer p0 {";
  std::string tables;
  for (const std::string name : {"f", "d", "e"}) {
    std::vector<std::string> rows;
    const auto cell = [&](std::int64_t least, std::size_t count) {
      return dice.chance(8) ? "null" : std::to_string(least + static_cast<std::int64_t>(dice.below(count)));
    };
    for (std::size_t n = dice.between(3, name == "f" ? 12 : 6); n > 0; --n)
      rows.push_back(fmt::format("({}, {}, {}, {})", cell(0, name == "f" ? 7 : 3), cell(0, 3), cell(0, 2),
                                 cell(dice.chance(25) ? -4 : 0, 9)));
    system += fmt::format("table {0}(k integer, r integer, g integer, v integer) = {{{1}}}; {2} {0}(k){3};",
                          name, fmt::join(rows, ", "), dice.pick({"primary key", "unique"}),
                          dice.pick({"", "", " prefer g desc", " prefer majority"}));
    tables +=
        fmt::format("create temporary table {0}(k int, r int, g int, v int); insert into {0} values {1};",
                    name, fmt::join(rows, ", "));
  }
  return {system + "}", tables};
}

// The SQL may stop where a negative amount makes the range hard, but must never give another one.
TEST(Rewriting, GivesTheEnginesRanges) {
  const bool on_server = !support::text_setting("CREDENCE_POSTGRES", "").empty();
  std::size_t compared = 0;
  std::size_t stopped = 0;
  for (std::uint64_t seed = 1; seed <= support::setting("CREDENCE_SYSTEMS", 60) && !HasFailure(); ++seed) {
    support::Dice dice(seed);
    const auto [system, tables] = keyed_system_and_tables(dice);
    const std::string query = fmt::format(
        "count(*), count(f.v), sum(f.v), min(f.v), max(f.v) from {}",
        dice.pick({"f", "f where v <> 2", "f join d on d.k = f.r", "d, f where d.k = f.r and d.v > 0",
                   "f join d on d.k = f.r", "f, d, e where d.k = f.r and e.k = d.r and e.v <> 1",
                   "f, d, e where d.k = f.r and e.k = f.g"}));
    const std::string keys = query.find(" d") == std::string::npos
                                 ? dice.pick({"", "g", "g, r"})
                                 : dice.pick({"", "d.g", "f.g", "f.g, d.g"});
    const std::string grouped =
        keys.empty() ? "select " + query : fmt::format("select {0}, {1} group by {0}", keys, query);
    SCOPED_TRACE(fmt::format("seed {}\n{}\n{}", seed, system, grouped));
    const credence::Peer peer = credence::System::parse(system).peer("p0");
    const SqlDialect embedded = seed % 3 == 0 ? SqlDialect::DuckDb : SqlDialect::Sqlite;
    const SqlDialect dialect = on_server ? SqlDialect::Postgres : embedded;
    const std::string rewritten = peer.rewrite(grouped, dialect).query;
    const reference::Tuples expected = tuples_of(peer.query(grouped).rows);
    try {
      EXPECT_EQ(run_on(dialect, tables, rewritten), expected);
      ++compared;
    } catch (const std::exception& error) {
      EXPECT_NE(std::string(error.what()).find("a negative amount"), std::string::npos) << error.what();
      ++stopped;
    }
  }
  EXPECT_GT(compared, 3 * stopped);
}

}  // namespace

}  // namespace property
