"""`query --to` and `export` into files and databases: what arrives, what stays, and what a reader sees meanwhile."""

import contextlib
import itertools
import json
import os
import shutil
import sqlite3
import subprocess
from decimal import Decimal

import feed
import mariadb
import postgres
from harness import ROOT, CommandTest
from targets import ALL_TYPES, NASTY, MysqlCases, PostgresCases, rows_system


class Files(CommandTest):
    def setUp(self):
        super().setUp()
        self.system = self.write("s.cred", ALL_TYPES)

    def publish(self, target, *flags, query="select * from t", code=0):
        return self.run_command("query", self.system, query, "--to", target, *flags, code=code)

    def test_each_kind_of_file_reads_back_as_the_result(self):
        expected = self.json("query", self.system, "select * from t")
        declared = ALL_TYPES[ALL_TYPES.index("table") : ALL_TYPES.index(" = ")]
        for name in ("r.parquet", "r.jsonl", "R.NDJSON", "r.csv", "r.xlsx"):
            with self.subTest(name):
                self.assertEqual(self.publish(name)[0], f"Wrote 3 rows to {name}.\n")
                table = "table t" if name.endswith("parquet") else declared
                again = self.write("again.cred", f'peer p {{ {table} from "{name}"; }}')
                self.assertEqual(self.json("query", again, "select * from t"), expected)
        self.assertIn("amount decimal(38, 2)", self.output("init", "r.parquet"))

    def test_every_kind_of_answer_can_be_written(self):
        self.system = self.write("s.cred", rows_system("(1, 5), (1, 6), (2, 7)"))
        for flags in (["--label"], ["--ranges"], ["--solution"], ["--possible"], []):
            for query in ("select * from t", "select sum(v) as s from t"):
                self.publish("r.csv", *flags, query=query)
                self.assertEqual(
                    (self.folder / "r.csv").read_text(), self.output("query", self.system, query, *flags)
                )
        self.assertIn("more answers that are possible", self.publish("r.csv")[1])
        self.assertEqual(
            self.json("query", self.system, "select * from t", "--to", "r.csv"),
            {"status": "ok", "written": 1, "place": "r.csv", "more_possible": True, "one_solution": False},
        )
        self.publish("r.csv", query="select null::text as lone")
        self.assertEqual((self.folder / "r.csv").read_text(), 'lone\n""\n', "readers skip an empty line")
        self.publish("r.jsonl", query="q :- t(1, _).")
        self.assertEqual(json.loads((self.folder / "r.jsonl").read_text()), {"answer": True})

    def test_an_address_is_never_taken_for_a_path(self):
        before = sorted(os.listdir(self.folder))
        for address in (
            "postgresql+psycopg2://user:hunter2@host/db",
            "POSTGRESQL://user:hunter2@host/db",
            "postgresql:host=x password=hunter2",
            "host=x dbname=y password=hunter2",
            "user:hunter2@host/db",
            "jdbc:postgresql://host/db?password=hunter2",
            "s3://key:hunter2@bucket/r.parquet",
            "sqlite:///r.db",
        ):
            for words in (
                ("query", self.system, "select 1", "--to", address),
                ("export", self.system, "--to", address),
                ("check", self.system, "--save-baseline", address),
                ("check", self.system, "--cache", address),
                ("init", ROOT / "examples/contacts/contacts.csv", "--to", address),
            ):
                out, err = self.run_command(*words, code=2)
                self.assertIn("looks like an address", err)
                self.assertNotIn("hunter2", out + err)
        closed = f"postgresql://user:hunter2@127.0.0.1:{postgres.free_port()}/db"
        self.assertNotIn("hunter2", "".join(self.run_command("export", self.system, "--to", closed, code=5)))
        self.assertEqual(sorted(os.listdir(self.folder)), before)
        for path in ("at-10:30/r.csv", "user=7/r.csv", "./pg:r.csv"):
            self.publish(path)
            self.assertTrue((self.folder / path).is_file())

    def test_what_is_refused_leaves_the_file(self):
        self.write("in/a.csv", "id\n1\n")
        self.system = self.write("s.cred", 'peer p { table t from "in/*.csv"; decisions "d.jsonl"; }')
        self.write("r.csv", "old")
        for words, code, said in (
            (["in/a.csv"], 1, "is a source"),
            (["in/b.csv", "--replace"], 1, "is a source"),
            (["d.jsonl"], 1, "is a source"),
            (["r.txt"], 2, "does not tell what to write"),
            (["r.db"], 2, "add --into"),
            (["r.csv", "--into", "t"], 2, "--into names a table"),
        ):
            self.assertIn(said, self.publish(*words, code=code)[1])
        self.assertIn("two columns", self.publish("r.csv", query="select id, id from t", code=1)[1])
        self.publish("r.csv", query="select 1 / (id - 1) from t", code=1)
        self.assertEqual((self.folder / "r.csv").read_text(), "old")
        self.assertEqual(sorted(os.listdir(self.folder)), ["in", "r.csv", "s.cred", "tmp"])

    def test_a_kill_leaves_the_old_file_or_the_new_with_its_mode(self):
        target = self.folder / "r.csv"
        for call in ("write", "fsync", "rename"):
            for step in itertools.count(1):
                target.write_text("old")
                target.chmod(0o640)
                ended = self.outlives_a_kill(
                    call, step, "query", self.system, "select 1 as a", "--to", "r.csv"
                )
                self.assertIn(target.read_text(), ["a\n1\n"] if ended else ["old", "a\n1\n"])
                self.assertEqual(target.stat().st_mode & 0o777, 0o640)
                if ended:
                    break
            self.assertGreater(step, 1)


class Sqlite(CommandTest):
    def execute(self, script):
        with contextlib.closing(sqlite3.connect(self.folder / "w.db")) as database:
            rows = [database.execute(each).fetchall() for each in script.split(";")]
            database.commit()
            return rows[-1]

    def words(self, values, query="select * from t"):
        return "query", self.write("s.cred", rows_system(values)), query, "--to", "w.db", "--into", "out"

    def test_a_table_keeps_its_views_its_indexes_and_its_neighbors(self):
        self.execute("create table mine(a); insert into mine values (1); create table out(id, v)")
        self.assertIn("Credence has not written it", self.run_command(*self.words("(1, 1)"), code=1)[1])
        self.output(*self.words("(1, 1)"), "--replace")
        self.execute("create view high as select v from out; create index by_id on out(id)")
        self.output(*self.words("(1, 2)", "select id, 0 as more, v from t"))
        self.assertIn("view high", self.run_command(*self.words("(1, 3)", "select id from t"), code=1)[1])
        self.assertEqual(self.execute("select * from high, mine"), [(2, 1)])
        self.assertEqual(self.execute("select name from sqlite_master where type = 'index'"), [("by_id",)])

    def test_an_export_replaces_only_the_one_before_it(self):
        self.output(
            "export",
            self.write("e.cred", "peer p { table a(x integer); table b(x integer); }"),
            "--to",
            "w.db",
        )
        self.output(*self.words("(1, 1)"))
        self.execute("create table mine(a)")
        self.output("export", self.write("e.cred", "peer p { table a(x integer); }"), "--to", "w.db")
        self.assertEqual(
            self.execute("select name from sqlite_master order by 1"),
            [("_changes",), ("a",), ("mine",), ("out",)],
        )

    def test_the_export_of_an_earlier_release_is_replaced(self):
        shutil.copytree(ROOT / "tests/released/0.2.0", self.folder / "old")
        shutil.move(self.folder / "old/export.sqlite", self.folder / "w.db")
        self.execute("delete from town")
        self.output("export", "old/system.cred", "--peer", "hub", "--to", "w.db")
        self.assertEqual(self.execute("select count(*) from town"), [(2,)])

    def test_names_stay_text_and_a_source_is_not_written(self):
        self.output(
            "query", self.write("s.cred", ALL_TYPES), "select * from t", "--to", "w.db", "--into", NASTY
        )
        self.assertEqual(self.execute("select name from sqlite_master"), [(NASTY,)])
        again = "query", "w.db", "select 1", "--to", "w.db", "--into", "other", "--replace"
        self.assertIn("is a source", self.run_command(*again, code=1)[1])

    def test_a_kill_at_any_step_leaves_the_old_rows_or_the_new(self):
        for call in ("pwrite64", "fdatasync", "unlink"):
            for step in itertools.count(1):
                self.output(*self.words("(1, 1), (2, 1)"))
                ended = self.outlives_a_kill(call, step, *self.words("(1, 2)"))
                self.assertIn(self.execute("select v from out"), ([(1,), (1,)], [(2,)]))
                if ended:
                    break
            self.assertGreater(step, 1, call)


class Postgres(PostgresCases, CommandTest):
    def test_three_days_of_a_change_feed(self):
        """The job is the manual's."""
        page = (ROOT / "docs/pipelines.md").read_text()
        job = next(part for part in page.split("```") if part.startswith("sh\n") and "--flagged" in part)[3:]
        shutil.copy(ROOT / "examples/feed/system.cred", self.folder)
        path = f"{os.path.dirname(os.environ['CREDENCE'])}:{os.environ['PATH']}"
        environment = {**self.environment, "WAREHOUSE": self.server.conninfo, "PATH": path}

        def run_job():
            done = subprocess.run(
                ["sh", "-ec", job], cwd=self.folder, env=environment, capture_output=True, text=True
            )
            said = [line.split() for line in done.stdout.splitlines()]
            keys = lambda kind: [w[w.index("key", 5) + 1][:-1] for w in said if w[:1] == [kind]]
            return done.returncode, keys("new"), [w[5][:-1] for w in said if w[:1] == ["gone"]]

        for day, (new, gone, _) in feed.DAYS.items():
            feed.arrive(self.folder, day)
            self.assertEqual(run_job(), (6, new, gone))
            self.assertEqual(run_job(), (0, [], []))
            if day == 1:
                self.execute("create view catalog as select * from product")
            lines = [
                line.split("|") for line in self.execute("select * from catalog order by 1").splitlines()
            ]
            rows = [
                (int(id), name, Decimal(price), sure, varies or None)
                for id, name, price, sure, varies in lines
            ]
            feed.assert_products(self, day, rows)
            in_file = self.output("query", "product.parquet", "select * from product", "--format", "json")
            self.assertEqual([tuple(row) for row in json.loads(in_file, parse_float=Decimal)["rows"]], rows)
            if day == 1:
                self.output("decide", "system.cred", "--keep-where", "price = 54", "--yes")


class Mariadb(MysqlCases, CommandTest):
    start_server = staticmethod(mariadb.server)
