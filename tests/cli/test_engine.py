"""Running inside PostgreSQL, and rewriting to plain SQL."""

import contextlib
import os
import re
import signal
import sqlite3
import subprocess
import sys

import postgres
from harness import COMMAND, PATIENCE, ROOT, CommandTest
from servers import until

EXPLAINING = (
    "session_preload_libraries=auto_explain",
    "auto_explain.log_min_duration=0",
    "auto_explain.log_verbose=on",
)
SLEEPING = "select count(*) from pg_stat_activity where wait_event = 'PgSleep'"


class EngineTest(CommandTest):
    def system(self, constraints, **tables):
        declared = "".join(
            f'table {name}{columns} from postgres "{self.server.conninfo}" table "{name}";\n'
            for name, columns in tables.items()
        )
        return self.write("s.cred", f"peer p {{ {declared} {constraints} }}")

    @property
    def engine(self):
        return "--engine", f"postgres:{self.server.conninfo}"

    @contextlib.contextmanager
    def plans(self):
        """Gives a list that holds, afterwards, the lines that the server logged."""
        log = self.server.folder / "log"
        before, lines = log.stat().st_size, []
        yield lines
        lines += log.read_bytes()[before:].decode().splitlines()


class Suites(EngineTest):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(postgres.server(icu_locale="en"))

    def passes(self, command, **settings):
        done = subprocess.run(command, env={**os.environ, **settings}, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def test_conformance(self):
        every = 1 if "CREDENCE_ALL_CASES" in os.environ else 13 * int(os.environ.get("CREDENCE_EVERY", 1))
        cases = ROOT / "tests/conformance"
        self.passes(
            [sys.executable, cases / "run", COMMAND, cases],
            CREDENCE_EVERY=str(every),
            CREDENCE_FLAGS="{} '{}'".format(*self.engine),
        )

    def test_init_carries_over_indexes_and_checks(self):
        self.server.execute(
            """
            create table ruled(id int primary key, mail varchar(80), live boolean, n numeric(6, 2) check (n > 0),
                               tags text check (tags::tsvector is not null), unique nulls not distinct (n));
            create unique index on ruled(lower(mail)) where live"""
        )
        self.addCleanup(self.server.execute, "drop table ruled")
        draft = self.output("init", self.engine[1])
        for line in (
            "unique ruled(lower(mail::text)) where live;",
            "unique ruled(n) nulls not distinct;",
            "check ruled(n > 0::numeric);",
            "-- check ruled(tags",
        ):
            self.assertIn("\n  " + line, draft)

    def test_its_own_shortcuts_fire(self):
        self.server.execute("create table fired(k bigint, v bigint); insert into fired values (1, 1), (1, 2)")
        system = self.system("primary key fired(k);", fired="(k integer, v integer)")
        for shortcut in "tables-in-place", "sorted-grouping":
            words = "query", system, "select k from fired", "--stats", *self.engine
            (on, counts), (off, without) = (
                self.run_command(*words, *flags) for flags in ((), ("--disable", shortcut))
            )
            self.assertEqual((on, off), ("k\n1\n", "k\n1\n"))
            self.assertIn("+ " + shortcut, counts)
            self.assertNotIn(shortcut, without)

    def test_random_systems(self):
        tests = [os.environ["CREDENCE_TESTS"], "--gtest_brief=1"]
        self.passes(
            [*tests, "--gtest_filter=Property.*Reference:Property.Sql*:Property.ExplanationsShow*:Clauses.*"],
            CREDENCE_ENGINE=self.engine[1],
            CREDENCE_SYSTEMS="6",
        )
        for chosen in ("*WithoutShortcut*/all:*/tables_in_place:*/sorted_grouping", "*Snapshots*/InSql"):
            self.passes(
                [*tests, f"--gtest_filter={chosen}"], CREDENCE_ENGINE=self.engine[1], CREDENCE_SYSTEMS="3"
            )
        self.passes([*tests, "--gtest_filter=Rewriting.*"], CREDENCE_POSTGRES=self.server.conninfo)


class InPlace(EngineTest):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(postgres.server(*EXPLAINING, icu_locale="en"))
        cls.server.execute(
            """create table big as select k, nullif(k % 7, 0) as v from generate_series(1, 50000) k;
            insert into big values (1, 5), (2, null);
            create table "odd'; t"(n smallint, "S ""x" varchar(9), f real, b boolean, at timestamptz);
            insert into "odd'; t" values (32767, 'a', 0.1, true, '2024-01-01 01:00+01'),
              (32767, 'B', 0.1, false, null), (1, 'É', null, true, null), (2, 'z\t\\', 2, null, null);
            create table loose as select 1.0 as k union all select 2.5;
            create view slow as select 1 as k from pg_sleep(1e6);
            create view brief as select 1 as k from pg_sleep(1);
            create table late as select 1 as k; analyze;"""
        )

    def test_tables_stay_and_joins_hash(self):
        system = self.system("unique big(k);", big="")
        query = "select count(*) from (select v, k from big except select k, v from big) x"
        with self.plans() as lines:
            out, err = self.run_command("query", system, query, *self.engine, "--stats")
        self.assertEqual(out, self.output("query", system, query))
        self.assertLess(int(re.search(r"bytes received +(\d+)", err)[1]), 2000)
        self.assertTrue(any("Hash Cond" in line and "ARRAY[" in line for line in lines))
        self.assertEqual([line for line in lines if "Join Filter" in line and "DISTINCT FROM" in line], [])

    def test_types_order_and_overflow_are_as_on_the_default_engine(self):
        self.write("t.csv", 's\n"b\t\\N\n"\nC\n')
        system = self.write(
            "s.cred",
            f"""peer p {{ table t from postgres "{self.server.conninfo}" table "odd'; t"; table u from "t.csv";
              dependency t(n -> b); }}""",
        )
        for query, code in (
            ("select * from t", 0),
            ("""select "S ""x" from t union select s from u order by 1""", 0),
            (
                """select min("S ""x"), max(lower("S ""x")), sum(n * n) from t where "S ""x" < 'É' or n = 1""",
                0,
            ),
            ("select n * 9223372036854775807 from t", 1),
        ):
            with self.subTest(query):
                words = "query", system, query, "--label"
                self.assertEqual(self.output(*words, *self.engine, code=code), self.output(*words, code=code))
        self.assertIn("table odd'; t", self.output("check", system, *self.engine, code=6))

    def test_conflicts_impact_and_decisions(self):
        self.server.execute(
            "create table rival as select * from (values ('a', 1), ('a', 5), ('b', 2), ('b', 3)) v(k, n)"
        )
        system = self.system('primary key rival(k); decisions "d.jsonl";', rival="")
        for words in (
            (
                "query",
                system,
                "select id, key, state, rival, fate from credence.conflicts join credence.rivals on conflict = id",
            ),
            ("explain", system, "select sum(n) from rival", "--impact"),
        ):
            self.assertEqual(self.output(*words, *self.engine), self.output(*words))
        widest = self.json(*words)["conflicts"][0]["id"]
        self.output("decide", system, widest, "--keep", "2", *self.engine)
        self.assertEqual(
            self.json("query", system, "select sum(n) from rival", *self.engine)["rows"], [[7, 8]]
        )

    def test_its_shortcuts_can_be_turned_off(self):
        words = "query", self.system("unique big(k);", big=""), "select v from big where k < 4", *self.engine
        self.assertEqual(self.json("plan", *words[1:])["sources"][0]["method"], "in place")
        self.assertNotIn("password", self.output("plan", *words[1:]))
        for name, sign in (("tables-in-place", "on public.big"), ("sorted-grouping", "GroupAggregate")):
            with self.plans() as taken:
                self.assertEqual(self.output(*words), "v\n2\n3\n")
            with self.plans() as lines:
                self.assertEqual(self.output(*words, "--disable", name), "v\n2\n3\n")
            self.assertGreater(sum(sign in line for line in taken), sum(sign in line for line in lines), name)

    def test_a_table_that_needs_converting_is_checked(self):
        self.assertIn(
            "'2.5'", self.run_command("core", self.system("", loose="(k integer)"), *self.engine, code=1)[1]
        )
        self.assertIn(
            "is copied", self.run_command("core", self.system("", loose="(k double)"), *self.engine)[1]
        )

    def test_one_snapshot(self):
        process = self.start(
            "query", self.system("", brief="", late=""), "select * from brief, late", *self.engine
        )
        until(lambda: self.server.execute(SLEEPING) == "1\n")
        self.server.execute("insert into late values (2)")
        self.assertEqual(process.communicate(timeout=PATIENCE)[0], "k,k\n1,1\n")

    def test_a_stop_cancels_and_leaves_nothing(self):
        process = self.start(
            "core",
            self.system(
                "unique big(k); foreign key slow(k) references big(k); table own(a integer) = {(1)}; "
                "constraint own(a), big(a, _) -> false;",
                big="",
                slow="",
            ),
            *self.engine,
        )
        until(lambda: self.server.execute(SLEEPING) == "1\n")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(PATIENCE), 130)
        until(
            lambda: self.server.execute(
                "select count(*) from pg_stat_activity where backend_type = 'client backend'"
            )
            == "1\n"
        )
        self.assertIn("canceling statement due to user request", (self.server.folder / "log").read_text())
        self.assertEqual(
            self.server.execute("select count(*) from pg_class where relpersistence = 't'"), "0\n"
        )

    def test_refusals(self):
        system = self.write("s.cred", "peer p { table t(a integer); }")
        self.run_command("core", system, "--engine", "oracle", code=2)
        _, err = self.run_command("core", system, "--engine", self.engine[1] + "x", code=5)
        self.assertNotIn(postgres.PASSWORD, err)


class Cluster(EngineTest):
    def setUp(self):
        super().setUp()
        self.server = self.enterContext(postgres.server(*EXPLAINING))
        self.shards = [self.enterContext(postgres.server()) for _ in range(2)]
        self.server.execute("create extension postgres_fdw")
        for i, shard in enumerate(self.shards):
            self.server.execute(
                f"""create server s{i} foreign data wrapper postgres_fdw
                  options (host '127.0.0.1', port '{shard.port}', dbname 'postgres');
                create user mapping for tester server s{i} options (user 'tester', password '{postgres.PASSWORD}')"""
            )
        self.add_table("r", "int")
        self.query = "query", self.system("primary key r(k);", r=""), "select k, v from r"

    def add_table(self, name, key_type, key="k"):
        columns = f"(k {key_type}, v text, n int)"
        self.server.execute(f"create table {name}{columns} partition by hash (k)")
        for i, shard in enumerate(self.shards):
            shard.execute(f"create table {name}{i}{columns}")
            self.server.execute(
                f"create foreign table {name}{i} partition of {name} "
                f"for values with (modulus 2, remainder {i}) server s{i}"
            )
        self.server.execute(
            f"insert into {name} select {key}, (k % 9)::text, 0 from generate_series(1, 2000) k "
            f"union all select {key}, 'x', 1 from generate_series(1, 20) k; analyze {name}"
        )

    def test_conflicts_are_found_on_the_shards(self):
        self.add_table("texts", "varchar(20)", "'key ' || k")
        self.add_table("uuids", "uuid", "md5(k::text)::uuid")
        self.add_table("gaps", "text", "nullif(k % 1000, 0) * 10000 + k")
        for table, constraint, words, answers, sign in (
            # With labels the table is grounded, and without them a key goes by key joins.
            ("r", "primary key r(k)", ("select k, v from r", "--label"), 2020, r"count\(\*\) > "),
            ("r", "primary key r(k)", ("select k, n from r",), 1980, r"min\("),
            ("texts", "primary key texts(k)", ("select k, v from texts",), 1980, r"min\(v\) = max"),
            ("texts", "primary key texts(k)", ("select k from texts where v = '3'",), 220, "v = '3'"),
            ("texts", "dependency texts(k -> v)", ("select k, v from texts",), 1980, r"min\(v\) <> max"),
            ("uuids", "primary key uuids(k)", ("select k, v from uuids", "--label"), 2020, r"count\(\*\) > "),
            ("gaps", "primary key gaps(k)", ("select k, v from gaps",), 1978, r"min\(v\) = max"),
            ("gaps", "unique gaps(k)", ("select k, v from gaps",), 1980, r"min\(v\) = max"),
            ("gaps", "unique gaps(k)", ("select k, v from gaps", "--label"), 2020, r"count\(\*\) > "),
        ):
            with self.subTest(constraint, words=words):
                query = "query", self.system(f"{constraint};", **{table: ""}), *words
                with self.plans() as lines:
                    out = self.output(*query, *self.engine)
                self.assertEqual((out, out.count("\n")), (self.output(*query), 1 + answers))
                for i in range(2):
                    remote = rf"Remote SQL: SELECT .* FROM public.{table}{i} .*GROUP BY .*HAVING .*{sign}"
                    self.assertRegex("\n".join(lines), remote)

    def test_a_key_join_sends_only_its_answers(self):
        query = *self.query[:2], "select v from r", *self.engine, "--stats"
        out, err = self.run_command(*query)
        self.assertEqual(out.split(), ["v", *"012345678"])
        self.assertLess(int(re.search(r"bytes received +(\d+)", err)[1]), 100)

    def test_a_shard_that_dies_gives_no_answer(self):
        # It counts its rows at once, and stalls when they are read.
        self.shards[1].execute(
            """alter table r1 rename to kept; create sequence reads;
            create view r1 as select * from kept
              where (select pg_sleep(case when nextval('reads') > 1 then 1e6 else 0 end)) is not null"""
        )
        process = self.start(*self.query, *self.engine)
        until(lambda: self.shards[1].execute(SLEEPING) == "1\n")
        self.shards[1].kill()
        self.assertEqual((process.communicate(timeout=PATIENCE)[0], process.returncode), ("", 5))


class Rewrite(CommandTest):
    PAPER = """peer p1 {
      table "r 1"(x text, y text);
      trust p2 more;
      trust p3 same;
      constraint p2.r(x, y) -> "r 1"(x, y);
      constraint "r 1"(x, y), p3.r(x, z) -> y = z;
      constraint "r 1"('no
      way', _) -> false;
    }
    peer p2 { table r(x text, y text); }
    peer p3 { table r(x text, y text); }"""

    def test_the_papers_example_as_a_view(self):
        words = (
            "rewrite",
            self.write("s.cred", self.PAPER),
            'select x as "a""b", y from "r 1"',
            "--peer",
            "p1",
            "--dialect",
            "sqlite",
        )
        with contextlib.closing(sqlite3.connect(":memory:")) as database:
            for name, rows in {
                '"r 1"': "('a', 'b'), ('s', 't')",
                "p2_r": "('c', 'd'), ('a', 'e')",
                "p3_r": "('a', 'f'), ('s', 'u')",
            }.items():
                database.executescript(
                    f"create table {name}(x text, y text); insert into {name} values {rows}"
                )
            database.execute("create view certain as\n" + self.output(*words))
            self.assertEqual(
                database.execute('select "a""b", y from certain order by 1, 2').fetchall(),
                [("a", "b"), ("a", "e"), ("c", "d")],
            )
            test = self.json(*words)["inconsistency_test"]
            self.assertEqual(database.execute(test).fetchall(), [])
            database.execute("insert into p2_r values ('no\n      way', 'x')")
            self.assertEqual(database.execute(test).fetchall(), [("inconsistent",)])

    def test_it_says_why_there_is_none(self):
        tables = "table r(a integer, b integer); table s(a integer, b integer); primary key r(a);"
        for constraint, query, reason in (
            ("primary key s(a);", "q :- r(x, y), s(y, x).", "cycle"),
            ("", "q(x) :- r(x, y), r(y, _).", "joined with itself"),
            ("", "q(x) :- s(x, _), not r(x, _).", "negation"),
            ("", "select avg(b) from r", "only a count, sum, min or max"),
            ("", "select b from r group by b having count(*) > 1", "joins and conditions alone"),
            ("", "select count(distinct b) from r", "distinct values"),
            ("", "select sum(r.b) from r join s on s.b = r.b", "refers to the others by their whole keys"),
            ("", "select count(*) from r where exists (select from s where s.b = r.a)", "inner joins"),
            ("foreign key s(a) references r(a);", "select * from r", "asks for rows"),
            ("dependency s(a -> b);", "select a from s", "not exactly one key"),
        ):
            self.assertIn(
                reason,
                self.run_command(
                    "rewrite", self.write("s.cred", f"peer p {{ {tables} {constraint} }}"), query, code=1
                )[1],
            )
