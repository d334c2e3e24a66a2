"""The Python package. Debian's Python runs this, since it has pandas."""

import datetime
import os
import pickle
import signal
import subprocess
import sys
import threading
import unittest
import uuid
import warnings
from decimal import Decimal

import credence
import numpy as np
import pandas as pd
from harness import PATIENCE, ROOT, CommandTest
from lake import PLAIN
from servers import ENDLESS, NUMBERS

CUSTOMERS = pd.DataFrame(
    {"id": [1, 2, 2, 3, 3], "city": ["Oslo", "Rome", "Pisa", "Bern", "Graz"], "updated": [1, 1, 2, 5, 5]}
)


def rows(frame):
    return [
        tuple(None if pd.isna(value) else value for value in row) for row in frame.itertuples(index=False)
    ]


def through(values):
    """The column as it comes back, and its type in between."""
    frame = pd.DataFrame({"v": values}).rename_axis("n")
    system = credence.over(frame, key="n")
    return system.query("select n, v from df order by n")["v"], system.columns("df")["v"]


class Types(unittest.TestCase):
    def test_each_type_comes_back_as_it_went_in_with_its_nulls(self):
        for values, dtype, spelled in (
            ([2**63 - 1, None, -(2**63)], "Int64", "integer"),
            ([0.1, None, float("inf"), 5e-324], "Float64", "double"),
            ([True, None, False], "boolean", "boolean"),
            (["", None, "null", "é'\"\n😀", "007"], "string", "text"),
            ([Decimal("-0.01"), None, Decimal("9" * 36 + ".99")], "object", "decimal(38, 2)"),
            ([datetime.date(1, 1, 1), None, datetime.date(9999, 12, 31)], "object", "date"),
            ([datetime.datetime(1969, 12, 31, 23, 59, 59, 999999), None], "datetime64[ns]", "timestamp"),
            ([datetime.datetime(9999, 12, 31, 0, 0, 0, 1), None], "object", "timestamp"),
        ):
            for given in {dtype, "object"}:
                with self.subTest(values=values, given=given):
                    column, declared = through(pd.Series(values, dtype=given))
                    self.assertEqual((str(column.dtype), declared), (dtype, spelled))
                    self.assertEqual([None if pd.isna(each) else each for each in column], values)

    def test_the_other_types_of_pandas(self):
        noon = pd.Timestamp("2024-07-01 12:00", tz="Europe/Oslo")
        for values, expected in (
            (np.array([1, 255], dtype=np.uint8), [1, 255]),
            (np.array([2**64 - 1], dtype=np.uint64), [Decimal(2**64 - 1)]),
            (np.array([0.5, np.nan], dtype=np.float32), [0.5, None]),
            (np.array([True, False]), [True, False]),
            (pd.Categorical(["a", None]), ["a", None]),
            (pd.Categorical([2**60 + 1, None]), [2**60 + 1, None]),
            (pd.Series([noon, None]), [pd.Timestamp("2024-07-01 10:00"), None]),
            (
                pd.Series([noon, datetime.date(2024, 1, 1)], dtype=object),
                [pd.Timestamp("2024-07-01 10:00"), pd.Timestamp("2024-01-01")],
            ),
            ([uuid.UUID(int=1), None], [str(uuid.UUID(int=1)), None]),
            (pd.Series([1, 0.5], dtype=object), [1.0, 0.5]),
            ([Decimal("1E+3"), 2], [1000, 2]),
            ([None, None], [None, None]),
            (pd.Series([], dtype="int64"), []),
        ):
            with self.subTest(values=values):
                self.assertEqual([None if pd.isna(each) else each for each in through(values)[0]], expected)

    def test_what_would_be_rounded_or_guessed_is_refused(self):
        for values, said in (
            (pd.to_datetime(["2024-01-01 00:00:00.000000001"]), "nanoseconds"),
            (pd.Series([2**53 + 1, 0.5], dtype=object), "float and int"),
            ([1, "1"], "int and str"),
            ([Decimal("1e38")], "38 digits"),
            ([Decimal("Infinity")], "infinite"),
            (pd.to_timedelta([1]), "Timedelta"),
            ([[1]], "list"),
            (["\udc80"], "not Unicode"),
        ):
            with self.subTest(said=said), self.assertRaisesRegex(credence.InvalidError, f"column v.*{said}"):
                through(values)

    def test_nan_in_a_result_is_not_null(self):
        found = credence.parse("peer p {}").query("select 'NaN'::float8 as a, null::float8 as a")
        self.assertEqual((list(found.columns), found.isna().values.tolist()), (["a", "a"], [[False, True]]))

    def test_parameters(self):
        system = credence.parse("peer p {}")
        for value in (
            5,
            np.int32(5),
            2**70,
            0.1,
            Decimal("1.50"),
            True,
            "'; --",
            None,
            datetime.date(2024, 1, 31),
        ):
            self.assertEqual(rows(system.query("select $1", [value])), [(value,)])
        zoned = datetime.datetime(2024, 1, 1, 1, tzinfo=datetime.timezone(datetime.timedelta(hours=1)))
        self.assertEqual(rows(system.query("select $1", [zoned])), [(datetime.datetime(2024, 1, 1),)])
        for among, expected in (([1, 2], True), (pd.Series([3]), False), ([], False), ([3, None], None)):
            self.assertEqual(rows(system.query("select 2 = any($1)", [among])), [(expected,)])


class Questions(CommandTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error")

    def test_one_call(self):
        with self.assertWarns(credence.DisputedAnswers) as warned:
            found = credence.query(CUSTOMERS, "select id, city from df", key="id", prefer="updated desc")
        self.assertEqual(
            (rows(found), found.attrs["more_possible"], warned.filename),
            ([(1, "Oslo"), (2, "Pisa")], True, __file__),
        )
        found = credence.query(
            CUSTOMERS,
            "select city from df where id > $1",
            [1],
            key="id",
            prefer="updated desc",
            answers="disputed",
        )
        self.assertEqual(rows(found), [("Bern",), ("Graz",)])
        self.assertEqual(rows(credence.query(CUSTOMERS, "select sum(updated) from df", key=["id"])), [(7, 8)])
        self.assertEqual(rows(credence.query(CUSTOMERS, "q :- df(3, _, 5).", key="id")), [(True,)])

    def test_the_options_of_a_file(self):
        path = self.folder / self.write("t.csv", "id,day\n1,03/04/2024\n")
        with self.assertRaises(credence.Error) as raised:
            credence.query(path, "select day::text from t", key="id")
        self.assertIn("options=\"dates 'dmy'\"", str(raised.exception))
        found = credence.query(path, "select day::text from t", key="id", options="dates 'dmy'")
        self.assertEqual(rows(found), [("2024-04-03",)])

    def test_a_report_with_ranges(self):
        system = credence.over(CUSTOMERS, key="id")
        frame = system.query("select id, city, updated from df", answers="ranges")
        self.assertEqual(frame.attrs["per"], ["id"])
        self.assertEqual(rows(frame[["city_min", "city_max", "_varies"]])[2], ("Bern", "Graz", "city"))
        total = "select sum(updated) as n from df"
        found = credence.query(CUSTOMERS, total, key="id", per=[], effort="all")
        self.assertEqual(rows(found)[0][1:], (7, 8, "certain", "n", None))
        (cell,) = system.explain_cells(total).data["cells"]
        self.assertEqual([each["key"] for each in cell["conflicts"]], ["2"])
        self.assertRaises(credence.UsageError, system.query, total, answers="possible", per="id")

    def test_several_frames_or_a_file(self):
        frames = {"my customers": CUSTOMERS, "sale": pd.DataFrame({"customer": [2, 2], "n": [1, 2]})}
        query = 'select city, n from sale join "my customers" on id = customer'
        keys = {
            "key": {"my customers": "id", "sale": "customer"},
            "prefer": {"my customers": "updated", "sale": "n desc"},
        }
        self.assertEqual(rows(credence.query(frames, query, **keys)), [("Rome", 2)])
        CUSTOMERS.to_csv(self.folder / "c.csv", index=False)
        self.assertEqual(
            rows(credence.query(self.folder / "c.csv", "select id from c", key="id")), [(1,), (2,), (3,)]
        )
        with self.assertWarnsRegex(credence.CredenceWarning, "have no id"):
            credence.over(pd.DataFrame({"id": [1, None]}), key="id")

    def test_a_cache_and_a_scanned_file_that_changes(self):
        self.write("s.cred", 'peer p { table c from "c.parquet"; primary key c(id); }')
        for count in (2, 3, 4):
            script = f"copy (select range as id from range({count})) to 'c.parquet'"
            subprocess.run([PLAIN, script], cwd=self.folder, check=True)
            if count == 2:
                system = credence.open(self.folder / "s.cred", cache=self.folder / "cache")
            self.assertEqual(rows(system.query("select id from c")), [(each,) for each in range(count)])
        self.assertTrue(any((self.folder / "cache").iterdir()))

    def test_a_large_file_that_is_rewritten_or_removed_changes_no_answer(self):
        def write(count):
            select = f"select range as id, md5(range::text) as a from range({count})"
            script = f"copy ({select}) to 'c.parquet' (use_tmp_file false)"
            subprocess.run([PLAIN, script], cwd=self.folder, check=True)

        write(200_000)
        self.assertGreater((self.folder / "c.parquet").stat().st_size, 4 << 20)
        system = credence.over(self.folder / "c.parquet", key="id")
        for last, change in enumerate((lambda: None, lambda: write(1), (self.folder / "c.parquet").unlink)):
            change()
            self.assertEqual(
                rows(system.query(f"select id from c where id = {199_999 - last}")), [(199_999 - last,)]
            )
        self.assertEqual(system.check().violations, 0)

    def test_it_agrees_with_the_command(self):
        CUSTOMERS.to_csv(self.folder / "c.csv", index=False)
        path = self.write(
            "s.cred", 'peer a { table c from "c.csv"; primary key c(id); } peer b { table t(x date); }'
        )
        system = credence.open(self.folder / path)
        self.assertEqual(
            (system.peers, system.using("b").tables(), system.using("b").columns("t")),
            (["a", "b"], ["t"], {"x": "date"}),
        )
        system, asked = system.using("a"), (path, "--peer", "a")

        check = system.check()
        self.assertEqual((check.ok, check.violations, check.tables["disputed"].tolist()), (False, 2, [4]))
        self.assertEqual(
            str(check).replace(f"{self.folder}/", "") + "\n", self.output("check", *asked, code=6)
        )
        explained = system.explain("select id, city from c", [2, "Rome"])
        self.assertEqual(explained.verdict, "disputed")
        self.assertEqual(
            explained.data.keys(),
            self.json("explain", *asked, "select id, city from c", "--row", "2,Rome").keys(),
        )
        self.assertEqual(rows(system.core("c")), [(1, "Oslo", 1)])
        system.export(self.folder / "ours", solution=True)
        self.run_command("export", *asked, "--solution", "--to", "theirs")
        self.assertEqual((self.folder / "ours/c.csv").read_text(), (self.folder / "theirs/c.csv").read_text())

    def test_a_frame_is_a_source_like_any_other(self):
        text = """peer p {
          table t(id integer, since date) from frame "people";
          table u from frame "notes";
          primary key t(id); foreign key u(id) references t(id);
        }"""
        people = pd.DataFrame({"ID": [1.0, 1.0], "since": ["2024-01-31", "2024-02-01"], "other": [0, 0]})
        system = credence.parse(text, frames={"people": people, "notes": pd.DataFrame({"id": [None]})})
        people.loc[0, "since"] = "later"
        self.assertEqual(
            rows(system.query("select max(since) from t")),
            [(datetime.date(2024, 1, 31), datetime.date(2024, 2, 1))],
        )
        self.assertIn("frame people position 1", str(system.check()))
        with self.assertRaisesRegex(credence.InvalidError, "frame people position 0.*later"):
            credence.parse(text, frames={"people": people, "notes": CUSTOMERS}).query("select * from t")
        self.assertIn(
            "only a program can give one", self.run_command("core", self.write("s.cred", text), code=1)[1]
        )

    def test_errors_have_the_codes_of_the_command(self):
        text = f"""peer a {{ table t(x integer) = {{(1)}}; {NUMBERS} }}
          peer b {{ table t(x integer); trust a more; constraint a.t(x) -> false; }}
          peer c {{ table t from postgres "host=127.0.0.1 port=1" table "t"; }}"""
        path = self.write("s.cred", text)
        system = credence.open(self.folder / path)
        for peer, query, kind in (
            ("a", "select nope from t", credence.InvalidError),
            ("a", "select x / 0 from t", credence.InvalidError),
            ("nobody", "select 1", credence.UsageError),
            ("b", "select * from t", credence.InconsistentError),
            ("a", ENDLESS, credence.LimitError),
            ("c", "select * from t", credence.UnreachableError),
        ):
            timeout = 0.5 if query == ENDLESS else PATIENCE
            with self.subTest(query=query), self.assertRaises(kind) as raised:
                system.using(peer, timeout=timeout).query(query)
            error = pickle.loads(pickle.dumps(raised.exception))
            said = self.json(
                "query", path, query, "--peer", peer, "--timeout", str(timeout), code=error.exit_code
            )
            self.assertEqual(error.code, said.get("code", "other"))
        self.assertIn("a.t(x: 1)", str(system.using("b").explain_inconsistency()))
        with self.assertRaises(credence.InvalidError) as raised:
            credence.parse("peer p {\n table }")
        self.assertEqual(raised.exception.location, ("system.cred", 2, 8))
        for mistake in (
            lambda: system.query("select 1"),
            lambda: system.using(repair="best"),
            lambda: system.using("a").query("select 1", answers="all"),
            lambda: system.using("a").query("select $1", "text"),
            lambda: credence.over([1], key="id"),
            lambda: credence.over(CUSTOMERS, key="id", prefer={"t": "id"}),
        ):
            self.assertRaises(credence.UsageError, mistake)

    def test_a_cycle_is_cut_on_request(self):
        system = credence.open(ROOT / "examples/cycle.cred").using("crm")
        self.assertRaises(credence.InvalidError, system.query, "select city from customer")
        with self.assertWarnsRegex(Warning, "would close a cycle"):
            self.assertEqual(
                rows(system.using(cycles="cut").query("select city from customer")), [("Bergen",)]
            )

    def test_other_threads_run_during_a_query_and_ctrl_c_stops_it(self):
        system = credence.parse(f"peer p {{ {NUMBERS} }}").using(timeout=PATIENCE)
        answered = []

        def meanwhile():
            answered.append(rows(system.query("select max(a) from n", answers="solution")))
            os.kill(os.getpid(), signal.SIGINT)

        timer = threading.Timer(0.5, meanwhile)
        self.addCleanup(
            signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler)
        )
        with self.assertRaises(KeyboardInterrupt):
            timer.start()
            system.query(ENDLESS)
        timer.join()
        self.assertEqual(answered, [[(4999,)]])
        self.assertEqual(len(system.query("select a from n")), 5000)

    def test_a_program_that_ends_with_a_system_open_leaves_nothing_behind(self):
        script = "import credence; s = credence.parse('peer p {}'); s.query('select 1'); s.query('select version()')"
        done = subprocess.run([sys.executable, "-B", "-c", script], env=self.environment, capture_output=True)
        self.assertEqual((done.returncode, done.stderr), (0, b""))
