"""Frames of polars, pyarrow, DuckDB and the current pandas, in and out."""

import datetime
import json
import subprocess
import sys
import unittest
import uuid
from decimal import Decimal

import credence
import duckdb
import feed
import pandas as pd
import polars as pl
import postgres
import pyarrow as pa
import pyarrow.parquet as pq
from harness import ROOT, CommandTest

MOMENT = datetime.datetime(1969, 12, 31, 23, 59, 58)
LONG = "é, and too long to lie in a view"
EVERY_TYPE = pa.table(
    {
        "n": [1, 2, 3],
        "i": [2**63 - 1, None, -(2**63)],
        "s": pa.array(["", None, LONG], pa.large_string()),
        "f": [0.1, None, float("-inf")],
        "d": pa.array([Decimal("-0.01"), None, Decimal("9" * 36 + ".99")], pa.decimal128(38, 2)),
        "b": [True, None, False],
        "day": [datetime.date(1, 1, 1), None, datetime.date(9999, 12, 31)],
        "at": [MOMENT, None, datetime.datetime(9999, 12, 31, 0, 0, 0, 1)],
    }
)


def through(array):
    """The values as they come back, and their type in between."""
    system = credence.over(pa.table({"n": range(len(array)), "v": array}), key="n", output="pyarrow")
    return system.query("select n, v from df order by n")["v"].to_pylist(), system.columns("df")["v"]


class Arrow(unittest.TestCase):
    def test_each_library_gives_and_takes_every_type(self):
        frames = EVERY_TYPE, pl.DataFrame(EVERY_TYPE), duckdb.from_arrow(EVERY_TYPE), EVERY_TYPE.to_reader()
        for frame in (*frames, EVERY_TYPE.to_batches()[0], EVERY_TYPE.to_pandas(types_mapper=pd.ArrowDtype)):
            with self.subTest(type(frame)):
                result = credence.query(frame, "select * from df order by n", key="n", output="arrow")
                result.to_pyarrow().validate(full=True)
                self.assertEqual(result.to_pyarrow(), EVERY_TYPE)
        self.assertTrue(result.to_polars().equals(pl.DataFrame(EVERY_TYPE)))
        self.assertEqual(duckdb.sql("select * from result").fetchall(), pl.DataFrame(EVERY_TYPE).rows())
        self.assertIsInstance(credence.query(pl.DataFrame(EVERY_TYPE), "select 1", key="n"), pd.DataFrame)

    def test_the_other_types_of_arrow_also_in_slices_and_chunks(self):
        key = uuid.UUID(int=2**127 + 10)
        for values, given, expected, spelled in (
            *(
                ([1, 127], t(), None, "integer")
                for t in (pa.int8, pa.uint8, pa.int16, pa.uint16, pa.int32, pa.uint64)
            ),
            ([2**32 - 1, 0], pa.uint32(), None, "integer"),
            ([2**64 - 1, 0], pa.uint64(), None, "decimal(20, 0)"),
            ([-1.5, 2**-24], pa.float16(), None, "double"),
            ([-1.5, 0.25], pa.float32(), None, "double"),
            (["short", LONG], pa.string_view(), None, "text"),
            (["", LONG], pa.string(), None, "text"),
            (["a", LONG], pa.dictionary(pa.uint8(), pa.string()), None, "text"),
            ([None, None], pa.null(), None, "text"),
            *(
                ([Decimal("-1.5"), 2], t(5, 1), None, "decimal(5, 1)")
                for t in (pa.decimal32, pa.decimal64, pa.decimal256)
            ),
            ([MOMENT.date()] * 2, pa.date64(), None, "date"),
            *(([MOMENT] * 2, pa.timestamp(unit), None, "timestamp") for unit in ("s", "ms", "ns")),
            ([MOMENT] * 2, pa.timestamp("us", "Europe/Oslo"), None, "timestamp"),
            ([datetime.time(9, 30)] * 2, pa.time32("s"), ["09:30:00"] * 2, "text"),
            ([key.bytes] * 2, pa.uuid(), [str(key)] * 2, "text"),
            *(
                ([[1, None], []], t(pa.int8()), ["[1,null]", "[]"], "text")
                for t in (pa.list_, pa.large_list, pa.list_view)
            ),
            ([[1, 2], [3, 4]], pa.list_(pa.int8(), 2), ["[1,2]", "[3,4]"], "text"),
            ([[("k", 1)], []], pa.map_(pa.string(), pa.int8()), ['{"k":1}', "{}"], "text"),
            (
                [{'"': ["x"]}, {'"': None}],
                pa.struct({'"': pa.list_(pa.string())}),
                ['{"\\"":["x"]}', '{"\\"":null}'],
                "text",
            ),
        ):
            with self.subTest(str(given)):
                whole = pa.array([values[1], None, *values], given)
                found = through(pa.chunked_array([whole.slice(2), whole.slice(0, 0), whole.slice(1, 1)]))
                self.assertEqual(found, ([*(expected or values), None], spelled))

    def test_what_does_not_fit_is_refused_by_name(self):
        for array, said in (
            (pa.array([1], pa.timestamp("ns")), "nanoseconds"),
            (pa.array([b"x"]), "binary"),
            (pa.array([1], pa.duration("s")), "duration"),
            (pa.array([1], pa.decimal256(50, 0)), "at most 38 digits"),
            (pa.array([2**62], pa.timestamp("s")), "outside the years"),
            (pa.array([2**31 - 1], pa.date32()), "is no date"),
        ):
            self.assertRaisesRegex(credence.InvalidError, f"column v .*{said}", through, array)
        for frame, said in ((pl.LazyFrame({"n": [1]}), "collect"), (pl.Series([1]), "single column")):
            self.assertRaisesRegex(credence.UsageError, said, credence.over, frame, key="n")

        def batches():
            yield pa.record_batch({"n": [1]})
            raise OSError("the disk went away")

        broken = pa.RecordBatchReader.from_batches(pa.schema({"n": pa.int64()}), batches())
        self.assertRaisesRegex(credence.InvalidError, "went away", credence.over, broken, key="n")

    def test_a_result_of_many_batches_and_an_empty_one(self):
        frame = pl.DataFrame({"n": range(300_001)}).with_columns(
            s=pl.col("n").cast(str), b=pl.col("n") % 3 == 0
        )
        system = credence.over(frame, key="n", output="polars")
        self.assertTrue(system.query("select * from df order by n").equals(frame))
        self.assertEqual(system.query("select * from df where n < 0").schema, frame.schema)
        self.assertEqual(system.check().tables["certain"].to_list(), [300_001])

    def test_a_nested_column_reads_as_it_does_from_parquet(self):
        frame = pl.DataFrame({"after": [{"id": 1, "tags": ["oak"]}], "n": [1]})
        query = "select after->>'id' as id, after->'tags'->>0 as tag from df"
        self.assertEqual(credence.query(frame, query, key="n", output="polars").rows(), [("1", "oak")])

    def test_pandas_is_not_imported_for_polars(self):
        script = """import sys, credence, polars
found = credence.query(polars.DataFrame({"n": [1, 1]}), "select n from df", key="n", output="polars")
assert found.rows() == [(1,)] and not {"pandas", "pyarrow"} & set(sys.modules)"""
        subprocess.run([sys.executable, "-B", "-c", script], check=True)


class CurrentPandas(unittest.TestCase):
    def test_any_column_is_an_array_parameter(self):
        frame = pd.DataFrame({"n": [1, 2, 3], "name": ["Ann", None, "nan"]})
        system = credence.over(frame, key="n")
        names = frame.name[:2]
        for given in (
            names.unique(),
            names,
            pl.Series(["Ann", None]),
            pa.array(["Ann", None]),
            names.astype("category").array,
        ):
            self.assertEqual(
                system.query("select n from df where name = any($1)", [given])["n"].tolist(), [1]
            )

    def test_columns_that_arrow_holds(self):
        for values, given in (
            ([2**64 - 1, None], pa.uint64()),
            ([7, None], pa.uint64()),
            ([LONG, None], pa.string_view()),
        ):
            column = pd.Series(pd.arrays.ArrowExtensionArray(pa.array(values, given)))
            found = credence.query(
                pd.DataFrame({"n": [1, 2], "v": column}), "select n, v from df order by n", key="n"
            )
            self.assertEqual([None if pd.isna(each) else each for each in found["v"]], values)

    def test_the_types_of_a_result(self):
        found = credence.query(EVERY_TYPE, "select * from df order by n", key="n")
        self.assertEqual(
            credence.query(found, "select * from df order by n", key="n", output="pyarrow")["at"],
            EVERY_TYPE["at"],
        )


class Pipeline(CommandTest):
    def test_three_days_of_a_change_feed_on_polars(self):
        """The job is the manual's."""
        server = self.enterContext(postgres.server())
        page = (ROOT / "docs/pipelines.md").read_text()
        job = next(part for part in page.split("```") if part.startswith("python\n"))[len("python\n") :]
        self.environment["WAREHOUSE"] = server.conninfo
        decide = "\nsystem.decide(check.new[0]['id'], keep=2)"
        keys = "([each['key'] for each in some] for some in (check.new, check.gone))"
        report = f"\nimport json; print(json.dumps([check.ok, *{keys}]))"
        for day, (new, gone, _) in feed.DAYS.items():
            feed.arrive(self.folder, day)
            script = job[: job.index("if not check.ok")] + report + (decide if day == 1 else "")
            said = subprocess.check_output(
                [sys.executable, "-B", "-c", script], cwd=self.folder, env=self.environment
            )
            self.assertEqual(json.loads(said), [False, new, gone])
            rows = pl.DataFrame(pq.read_table(self.folder / "product.parquet")).rows()
            feed.assert_products(self, day, rows)
            shown = ["|".join("" if each is None else str(each) for each in row) for row in rows]
            self.assertEqual(server.execute("select * from product order by 1").splitlines(), shown)
        subprocess.run([sys.executable, "-B", "-c", job], cwd=self.folder, env=self.environment, check=True)
