"""`export --flagged`, `--views` and `--table`, and what an export says that it has left out."""

import csv
import os
import random

from harness import ROOT, CommandTest

FEED = ROOT / "examples/cookbook/feed.cred"
RULES = """
  primary key event(id) prefer seq desc;
  primary key kind(name) merge;
  foreign key event(kind) references kind(name) on delete cascade;
  dependency loose(zip -> city);
  view product as select id, price, price as price_min, kind from event where op <> 'delete';
  view priced as select e.id, k.tax * e.price as tax from event e left join kind k on k.name = e.kind;
  view total as select kind, sum(price) as price, count(*) as n from event group by kind;
  view kinds as select op, kind from event;"""


def draw(dice):
    pick = lambda *values: dice.choice(values)
    kind = lambda: pick("'a'", "'b'", "'c'", "null")
    event = (
        lambda: f"({dice.randrange(9)}, {pick(1, 2)}, '{pick('put', 'put', 'delete')}', {pick(1, 2, 'null')}, {kind()})"
    )
    rows = lambda count, row: "{" + ", ".join(row() for _ in range(count)) + "}"
    return f"""peer p {{
      table event(id integer, seq integer, op text, price integer, kind text) = {rows(16, event)};
      table kind(name text, tax integer) = {rows(5, lambda: f"({kind()}, {pick(1, 2, 'null')})")};
      table loose(zip integer, city text) keep duplicates = {rows(7, lambda: f"({pick(1, 2, 3, 'null')}, {kind()})")};
      {RULES} }}"""


class Flagged(CommandTest):
    def read(self, name):
        with open(self.folder / name, newline="") as file:
            return list(csv.DictReader(file))

    def test_the_rows_are_the_solution_and_the_flags_are_those_of_the_report(self):
        flags = set()
        for seed in range(6):
            system = self.write("s.cred", draw(random.Random(seed)))
            # With a cache, the rows stay in place.
            more = [[], ["--disable", "all"], ["--cache", "cache"]][seed % 3]
            said = self.json("export", system, "--flagged", "--views", "--to", "flagged", *more)
            self.output("export", system, "--solution", "--views", "--to", "solution")
            self.assertCountEqual(self.read("flagged/_changes.csv"), self.read("solution/_changes.csv"))
            for table in said["tables"]:
                with self.subTest(seed=seed, table=table):
                    flagged, plain = self.read(f"flagged/{table}.csv"), self.read(f"solution/{table}.csv")
                    self.assertCountEqual(
                        [list(row.values())[:-2] for row in flagged], [[*row.values()] for row in plain]
                    )
                    columns = "id, price, kind" if table == "product" else "*"
                    report = self.json("query", system, f"select {columns} from {table}", "--ranges")
                    rows = [dict(zip(report["columns"], row)) for row in report["rows"]]
                    identity = lambda row: tuple(
                        "" if row[name] is None else str(row[name]) for name in report["per"]
                    )
                    expected = {identity(row): (row["_certainty"], row["_varies"] or "") for row in rows}
                    found = {
                        identity(row): (row["_certainty"], row["_varies"].replace(", price_min", ""))
                        for row in flagged
                    }
                    self.assertEqual(found, {key: expected[key] for key in found})
                    self.assertEqual(said["left_out"].get(table, 0), len(expected) - len(found))
                    flags |= {(certainty, bool(varies)) for certainty, varies in found.values()}
        self.assertEqual(
            flags, {(word, varies) for word in ("certain", "disputed") for varies in (True, False)}
        )

    def test_the_default_says_what_it_leaves_out(self):
        said = self.output("export", FEED, "--to", "out")
        self.assertIn("event lacks 2 disputed rows.\n--flagged writes one solution", said)
        self.assertIn("--views also writes product.", said)
        said = self.json("export", FEED, "--to", "out", "--views")
        self.assertEqual((said["left_out"], said["omitted_views"]), ({"event": 2, "product": 1}, []))
        self.assertEqual(self.read("out/product.csv"), [{"id": "1", "price": "12"}])
        self.assertNotIn("lacks", self.output("export", FEED, "--to", "out", "--views", "--flagged"))
        self.assertEqual(
            [(row["id"], row["_varies"]) for row in self.read("out/product.csv")], [("1", ""), ("3", "price")]
        )

    def test_the_core_of_a_view_has_its_certain_rows(self):
        system = self.write("s.cred", draw(random.Random(1)))
        self.output("export", system, "--views", "--to", "out")
        for view in ("product", "priced", "total", "kinds"):
            answers = self.output("query", system, f"select * from {view}", "--duplicates")
            self.assertEqual((self.folder / f"out/{view}.csv").read_text(), answers)

    def test_one_table_goes_to_one_file_and_several_to_a_folder(self):
        for _ in range(2):
            said = self.json("export", FEED, "--table", "PRODUCT", "--to", "p.jsonl")
            self.output("export", FEED, "--table", "product", "--table", "event", "--to", "two")
        self.assertEqual((said["tables"], said["deleted"]), ({"product": 1}, None))
        self.assertEqual((self.folder / "p.jsonl").read_text(), '{"id": 1, "price": 12}\n')
        self.assertEqual(sorted(os.listdir(self.folder / "two")), ["event.csv", "product.csv"])
        self.output("export", FEED, "--to", "e.parquet")
        self.assertTrue((self.folder / "e.parquet").is_file())
        self.output("export", FEED, "--to", "spark.parquet", "--as", "parquet")
        self.output("export", FEED, "--to", "all.parquet", "--views")
        for folder in ("spark.parquet", "all.parquet"):
            self.assertTrue((self.folder / folder / "event.parquet").is_file())

    def test_refusals(self):
        taken = self.write("t.cred", "peer p { table t(_varies text); }")
        for words, code, said in (
            ((FEED, "--table", "prodct", "--to", "o"), 2, "product"),
            ((FEED, "--views", "--to", "o.db", "--into", "t"), 2, "choose one with --table"),
            ((FEED, "--flagged", "--neighborhood", "--to", "o"), 2, "--neighborhood"),
            ((FEED, "--as", "csv", "--to", "postgres:dbname=x"), 2, "--as names a kind of file"),
            ((taken, "--flagged", "--to", "o"), 1, "has a column _varies"),
        ):
            self.assertIn(said, self.run_command("export", *words, code=code)[1])
        self.assertEqual(sorted(os.listdir(self.folder)), ["t.cred", "tmp"])
