"""The SQL from `rewrite --dialect spark`, on a real Spark, against Credence's own answers."""

import csv
import io
import os
import random
import subprocess
import tempfile
import unittest
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

from pyspark.sql import SparkSession

ODD = "it's ${env:HOME} \\ `x`"
TABLES = {
    "sale": "id string, customer bigint, sold date, amount decimal(9, 2), `the note` string, updated timestamp_ntz",
    "customer": "id bigint, country string, region bigint",
    "region": "id bigint, name string",
}
QUERIES = (
    "select * from sale",
    "select id, amount from sale where amount > 40.5 and sold >= date '2025-01-20'",
    "select s.id, c.country from sale s join customer c on c.id = s.customer",
    """select id from sale where "the note" = 'it''s ${env:HOME} \\ `x`'""",
    """select id from sale where "the note" like 'it%'""",
    "select count(*) as n, count(amount) as priced, sum(amount) as total, min(sold) as first, "
    "max(amount) as top from sale",
    "select date_trunc('month', sold) as month, sum(amount * 2) as total from sale group by 1",
    "select extract(month from sold) as month, count(*) filter (where amount > 50) as n from sale group by 1",
    "select c.country, sum(s.amount) as total from sale s join customer c on c.id = s.customer "
    "group by 1 order by 2 desc limit 3",
    """select r.name, s."the note", count(*) as n, max(s.updated) as latest from sale s, customer c, region r
       where c.id = s.customer and r.id = c.region group by 1, 2""",
)


def made_rows(rng):
    def maybe(value):
        return None if rng.random() < 0.05 else value

    def sale(number):
        sold = date(2025, 1, 1) + timedelta(rng.randrange(90))
        updated = datetime(2025, 3, 30, rng.randrange(3), 30)
        amount = Decimal(rng.randrange(9000)).scaleb(-2)
        return (
            f"s{number}",
            maybe(rng.randrange(22)),
            sold,
            maybe(amount),
            maybe(rng.choice([ODD, "plain"])),
            updated,
        )

    return {
        "sale": [sale(rng.randrange(250)) for _ in range(300)],
        "customer": [
            (i % 20, maybe(rng.choice(["Norway", "Österreich", "Peru"])), rng.randrange(4)) for i in range(26)
        ],
        "region": [(i % 4, rng.choice(["north", "south"])) for i in range(5)],
    }


def as_text(value):
    """Numbers are compared by their values, since the two give a sum different scales."""
    try:
        return str(Decimal(str(value)).normalize())
    except ArithmeticError:
        return "" if value is None else str(value)


class Spark(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.spark = (
            SparkSession.builder.master("local[2]")
            .config("spark.ui.enabled", "false")
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.driver.bindAddress", "127.0.0.1")
            .config("spark.sql.shuffle.partitions", "2")
            .config("spark.sql.session.timeZone", "UTC")
            .config("spark.sql.warehouse.dir", cls.folder / "warehouse")
            .getOrCreate()
        )
        cls.addClassCleanup(cls.spark.stop)

    def store(self, tables, clause):
        """Spark writes the files, and both read them."""
        for name, rows in tables.items():
            path = str(self.folder / name)
            self.spark.createDataFrame(rows, TABLES[name]).coalesce(1).write.mode("overwrite").parquet(path)
            self.spark.read.parquet(path).createOrReplaceTempView(name)
        keys = "".join(
            f'table {name} from "{name}"; primary key {name}(id){clause if name == "sale" else ""};'
            for name in tables
        )
        (self.folder / "s.cred").write_text(f"peer p {{ {keys} }}")

    def credence(self, *words):
        return subprocess.run(
            [os.environ["CREDENCE"], *words], cwd=self.folder, capture_output=True, text=True
        )

    def on_spark(self, query):
        rewriting = self.credence("rewrite", "s.cred", query, "--dialect", "spark")
        self.assertEqual(rewriting.returncode, 0, rewriting.stderr)
        result = self.spark.sql(rewriting.stdout)
        return [result.columns, *sorted([as_text(value) for value in row] for row in result.collect())]

    def expect_same(self, query):
        header, *rows = csv.reader(io.StringIO(self.credence("query", "s.cred", query).stdout))
        self.assertTrue(rows)
        self.assertEqual(
            self.on_spark(query), [header, *sorted([as_text(value) for value in row] for row in rows)]
        )

    def test_answers_and_ranges(self):
        for clause in ("", " prefer updated desc, majority"):
            self.store(made_rows(random.Random(1)), clause)
            for query in QUERIES:
                with self.subTest(clause=clause, query=query):
                    self.expect_same(query)

    def test_refunds(self):
        def sale(name, customer, amount):
            return name, customer, date(2025, 1, 1), Decimal(amount), "", datetime(2025, 1, 1)

        customers = [(0, "Peru", 0), (1, "Peru", 0), (1, "Chile", 0), (2, "Peru", 0), (2, "Chile", 0)]
        sales = [sale("a", 0, 1), sale("b", 1, 5), sale("c", 1, -7), sale("d", 2, 3), sale("d", 2, -1)]
        query = "select c.country, sum(s.amount) as total from sale s join customer c on c.id = s.customer group by 1"
        self.store({"sale": sales, "customer": customers}, "")
        self.expect_same(query)
        self.store({"sale": [*sales, sale("c", 2, 4)], "customer": customers}, "")
        with self.assertRaisesRegex(Exception, "a negative amount rests on several disputed rows"):
            self.on_spark(query)

    def test_what_spark_computes_otherwise_is_refused(self):
        self.store(made_rows(random.Random(1)), "")
        for value in ('upper("the note")', "cast(amount as integer)", "extract(dow from sold)"):
            refusal = self.credence(
                "rewrite",
                "s.cred",
                f"select {value} as x, count(*) from sale group by 1",
                "--dialect",
                "spark",
            )
            self.assertIn("there is no rewriting: Spark", refusal.stderr)
