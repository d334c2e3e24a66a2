"""The commands on data that has no system file, and `check` in a pipeline."""

import contextlib
import gzip
import json
import sqlite3
import subprocess
import zipfile

import mariadb
import postgres
from harness import CommandTest

CUSTOMERS = (
    "id,name,updated\n1,Ann,2024-01-01\n2,Bo,2024-01-01\n2,Bob,2024-03-01\n3,Cy,2024-02-01\n3,Si,2024-02-01\n"
)
NEWEST = "--key", "id", "--prefer", "updated desc"
NAMES = "select name from customers"
IN_SQL = (
    "create table customers(id integer, name text, updated date); insert into customers values "
    + ", ".join(str(tuple(line.split(","))) for line in CUSTOMERS.split()[1:])
)


class WithoutSystemFile(CommandTest):
    def setUp(self):
        super().setUp()
        self.file = self.write("customers.csv", CUSTOMERS)

    def assert_newest(self, source, *flags, **options):
        self.assertEqual(
            self.output("query", source, NAMES, *(flags or NEWEST), **options), "name\nAnn\nBob\n"
        )

    def test_it_means_what_the_system_file_would(self):
        system = self.write(
            "s.cred",
            'peer customers { table customers from "customers.csv"; primary key customers(id) prefer updated desc; }',
        )
        for flags in ([], ["--label"], ["--disputed"], ["--solution"]):
            self.assertEqual(
                self.json("query", self.file, NAMES, *NEWEST, *flags),
                self.json("query", system, NAMES, *flags),
            )
        self.assert_newest(self.file, "--prefer", "updated desc", "--key", "ID")
        self.assertEqual(self.output("query", self.file, NAMES, "--key", "id"), "name\nAnn\n")
        self.assertEqual(self.output("query", self.file, NAMES, *NEWEST, "--disputed"), "name\nCy\nSi\n")
        self.assertEqual(
            self.output("query", self.file, NAMES, *NEWEST, "--prefer", "name"), "name\nAnn\nBob\nCy\n"
        )
        self.assertEqual(self.json("check", self.file, "--key", "id", code=6)["violations"], 2)
        self.assertEqual(self.json("check", self.file, "--key", "id,name")["violations"], 0)
        self.run_command("export", self.file, *NEWEST, "--to", "clean")
        self.assertEqual(
            (self.folder / "clean/customers.csv").read_text(),
            "id,name,updated\n1,Ann,2024-01-01\n2,Bob,2024-03-01\n",
        )
        self.run_command("export", self.file, *NEWEST, "--to", ".", code=1)
        self.assertEqual((self.folder / self.file).read_text(), CUSTOMERS)

    def test_every_kind_of_file(self):
        for kind, path in (("parquet", "parquet"), ("sqlite", "customers.db"), ("xlsx", "shop.xlsx")):
            self.run_command("export", self.file, "--as", kind, "--to", path)
        self.assert_newest("parquet/customers.parquet")
        for source in ("customers.db", "shop.xlsx", "parquet"):
            self.assert_newest(source, "--key", "customers(id)", "--prefer", "updated desc")
        names = CUSTOMERS.split()[0].split(",")
        lines = "".join(
            json.dumps(dict(zip(names, line.split(",")))) + "\n" for line in CUSTOMERS.split()[1:]
        )
        with zipfile.ZipFile(self.folder / "customers.zip", "w") as archive:
            archive.writestr("inner.csv", CUSTOMERS)
        self.write("customers/day=2024-01-01/part.csv", CUSTOMERS)
        for source in (
            self.write("customers.jsonl", lines),
            self.write("customers.csv.gz", gzip.compress(CUSTOMERS.encode())),
            self.write('it\'s "${odd}"; }/customers.txt', CUSTOMERS),
            "customers.zip",
            "customers",
        ):
            self.assert_newest(source)
        self.assertEqual(
            self.output("query", "-", "select name from stdin", *NEWEST, stdin=CUSTOMERS), "name\nAnn\nBob\n"
        )

    def test_databases(self):
        with contextlib.closing(sqlite3.connect(self.folder / "shop.db")) as database:
            database.executescript(IN_SQL)
        self.assert_newest("shop.db")
        server = self.enterContext(postgres.server())
        server.execute(IN_SQL)
        self.assert_newest("postgres:" + server.conninfo)
        server.execute("revoke all on customers from public; create table odd(v int[])")
        said = self.run_command(
            "query", "postgres:" + server.conninfo, NAMES, "--key", "customers(nope)", code=1
        )[1]
        self.assertIn("unknown column 'nope'", said)
        self.assertNotIn(postgres.PASSWORD, said)
        other = self.enterContext(mariadb.server())
        other.execute(IN_SQL)
        self.assert_newest(other.url)

    def test_each_key_has_its_table_and_its_preference(self):
        self.write("shop/customers.csv", CUSTOMERS)
        self.write("shop/order lines.csv", "No,Price (net),customer\n1,5,2\n1,7,2\n")
        keys = (
            "--key",
            "order_lines(No)",
            "--prefer",
            '"Price (net)"',
            "--key",
            "customers(id)",
            "--prefer",
            "updated desc",
        )
        query = 'select name, "Price (net)" as p from order_lines join customers on id = customer'
        self.assertEqual(self.output("query", "shop", query, *keys), "name,p\nBob,5\n")
        self.assertEqual(self.json("check", "shop/order lines.csv", "--key", "Price (net)")["violations"], 0)
        self.assertIn(
            "there are customers and order_lines", self.run_command("check", "shop", "--key", "id", code=2)[1]
        )

    def test_nothing_is_left_out_in_silence(self):
        self.assertIn("no key was given", self.run_command("query", self.file, NAMES)[1])
        self.write(self.file, CUSTOMERS + ",Di,2024-01-01\n")
        self.assertIn("that have no id are left out", self.run_command("query", self.file, NAMES, *NEWEST)[1])

    def test_mistakes(self):
        system = self.write("s.cred", "peer p { table t(a integer); }")
        for words, code, said in (
            ((self.file, "--key", "idd"), 1, "'id'"),
            ((self.file, "--key", "id", "--prefer", "update desc"), 1, "'updated'"),
            ((self.file, "--key", "id", "--prefer", "updated; table x from 'other.csv'"), 1, "cannot go on"),
            ((self.file, "--key", "id); table x(a integer"), 1, "unknown column"),
            ((self.file, "--prefer", "updated"), 2, "--key"),
            ((self.file, "--key", ""), 2, "no column"),
            ((self.file, "--key", "client(id)"), 2, "customers"),
            (("gone.csv", "--key", "id"), 1, "No such file"),
            ((system, "--key", "a"), 2, "no system file"),
        ):
            with self.subTest(words=words):
                self.assertIn(said, self.run_command("check", *words, code=code)[1])

    def test_a_system_file_may_have_any_name(self):
        for name in ("system", "system.txt", "system.csv", "system.json"):
            self.write(name, "-- a, b\npeer p { table t(a integer, b integer) = {(1, 2)}; }\n")
            self.assertEqual(self.run_command("query", name, "select a from t"), ("a\n1\n", ""))


class InPipelines(CommandTest):
    def junit(self, *words, code):
        """The cases that are no plain pass, as another program reads them."""
        self.write("report.xml", self.output("check", *words, "--format", "junit", code=code))
        script = """
import json, junitparser
report = junitparser.JUnitXml.fromfile("report.xml")
cases = {case.name: [type(each).__name__ + ": " + each.message + "\\n" + (each.text or "") for each in case.result]
         for suite in report for case in suite}
print(json.dumps([report.failures + report.errors, cases]))"""
        bad, cases = json.loads(subprocess.check_output(["/usr/bin/python3", "-c", script], cwd=self.folder))
        self.assertEqual(bad > 0, code != 0)
        return {name: "".join(results) for name, results in cases.items()}

    def test_junit(self):
        self.write("t.csv", 'id,note\n1,"<b>&""]]>\x01\uffff"\n1,x\n')
        system = self.write(
            "s.cred",
            'peer p { table t from "t.csv"; primary key t(id); constraint small: t(x, _) -> x < 5; }',
        )
        cases = self.junit(system, code=6)
        self.assertEqual(list(cases), ["has a solution", "primary key t(id)", "small"])
        self.assertIn("Failure: 1 violation in 2 rows", cases["primary key t(id)"])
        self.assertIn('<b>&"]]>', cases["primary key t(id)"])
        self.assertEqual(cases["small"], "")
        self.assertEqual(set(self.junit(system, "--fail-on", "3", code=0).values()), {""})
        self.assertIn("2 of 2 rows", self.junit(system, "--fail-on", "2", code=6)["disputed rows"])
        self.assertIn("Error: cannot read", self.junit("gone.cred", code=1)["check"])
        self.run_command("query", system, "select 1", "--format", "junit", code=2)

    def test_the_threshold_is_reached_at_exactly_that_much(self):
        file = self.write("t.csv", "id,v\n" + "".join(f"{max(i, 6)},{i}\n" for i in range(1000)))
        for threshold, code in {
            "0": 6,
            "7": 6,
            "8": 0,
            "0.7%": 6,
            "0.71%": 0,
            "100%": 0,
            "x": 2,
            "-1": 2,
            "1.5": 2,
            "101%": 2,
        }.items():
            with self.subTest(threshold=threshold):
                self.run_command("check", file, "--key", "id", f"--fail-on={threshold}", code=code)
        self.assertEqual(
            self.json("check", file, "--key", "id", "--fail-on", "1%")["fail_on"],
            {"disputed": 7, "rows": 1000, "reached": False},
        )
        self.run_command("check", file, "--key", "id", "--prefer", "v", "--fail-on", "0")

    def test_an_inconsistent_peer_fails_under_any_threshold(self):
        system = self.write(
            "s.cred",
            "peer a { table t(x integer) = {(1)}; } peer b { trust a more; constraint a.t(x) -> false; }",
        )
        self.assertIn(
            "inconsistent", self.junit(system, "--peer", "b", "--fail-on", "100%", code=6)["has a solution"]
        )
