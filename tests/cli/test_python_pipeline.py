"""What the Python package has for a pipeline. Debian has no library for Arrow, so tests/current tries those."""

import subprocess
import sys
import warnings
from html.parser import HTMLParser

import credence
import feed
import pandas as pd
from harness import ROOT, CommandTest
from targets import ALL_TYPES

MARKUP = "<img src=x onerror=alert(1)>"


class Parsed(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.marked = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.is_marked = "background" in dict(attributes).get("style", "")

    def handle_data(self, data):
        self.texts.append(data)
        self.marked += [data] if self.is_marked else []


class Pipeline(CommandTest):
    def open(self):
        self.write("system.cred", (ROOT / "examples/feed/system.cred").read_text())
        return credence.open(self.folder / "system.cred")

    def test_three_days_of_a_change_feed(self):
        known, target = self.folder / "known.txt", self.folder / "product.parquet"
        for day, (new, gone, _) in feed.DAYS.items():
            feed.arrive(self.folder, day)
            system = self.open()
            system.export(target, tables="product", flagged=True)
            published = credence.query(target, "select * from product", key="id").astype(object)
            feed.assert_products(self, day, published.where(published.notna(), None).values.tolist())
            check = system.check(baseline=known, save_baseline=known)
            self.assertEqual(
                [[each["key"] for each in some] for some in (check.new, check.gone)], [new, gone]
            )
            self.assertEqual(
                (check.ok, system.check(baseline=known).ok, system.check().ok), (False, True, False)
            )
            if day == 1:
                system.decide(check.new[0]["id"], keep=2, author="Ann")
        self.assertEqual([system.check(fail_on=each).ok for each in (4, 5, "90%")], [False, True, True])

    def test_a_decision_shows_at_once_and_no_source_is_read_again(self):
        feed.arrive(self.folder, 1)
        system = self.open()
        other_view = system.using(timeout=60)
        total = "select sum(price) as total from product"
        (chair,) = system.impact(total).conflicts["id"]
        self.assertIn("54.00", str(system.conflict(chair)))
        feed.arrive(self.folder, 2)
        made = system.decide(chair, drop=1, note="asked").data["decisions"]
        self.assertEqual(other_view.query(total).values.tolist(), [[284, 284]])
        self.assertEqual(
            [system.conflicts(state)["key"].tolist() for state in ("open", "decided")], [["4"], ["3"]]
        )
        self.assertFalse(system.decide_where("name = 'Shelf'").data["written"])
        system.decide_where("name = 'Shelf'", yes=True)
        self.assertEqual(len(system.decisions().data["decisions"]), 2)
        system.undo(made[0]["id"])
        self.assertEqual(system.query(total).values.tolist(), [[275, 284]])
        for choice in ({}, {"keep": 1, "drop": 2}, {"keep": -1}, {"keep": "1"}, {"keep": 3}):
            self.assertRaises(credence.UsageError, system.decide, chair, **choice)

    def test_publish_plan_and_init(self):
        frame = pd.DataFrame({"id": [*range(50), 7], "city": ["Oslo"] * 50 + ["Rome"]})
        system, target = credence.over(frame, key="id"), self.folder / "r.csv"
        with self.assertWarns(credence.DisputedAnswers):
            self.assertEqual(
                system.publish("select * from df where id = any($1)", target, [[6, 7]]).data["written"], 1
            )
        self.assertEqual(target.read_text(), "id,city\n6,Oslo\n")
        self.assertIn("one row for each id", str(system.plan("select * from df", answers="ranges")))
        draft = credence.init({"contact": frame})
        self.assertIn("primary key contact(id);", draft)
        self.assertEqual(credence.parse(draft, frames={"contact": frame}).tables(), ["contact"])
        contacts = ROOT / "examples/contacts/contacts.csv"
        self.assertEqual(credence.init(contacts, folder=self.folder), self.output("init", contacts))

    def test_a_result_goes_through_arrow_and_back(self):
        system = credence.parse(ALL_TYPES)
        result = system.query("select * from t", output="arrow")
        again = credence.over({"t": result}, key="id")
        self.assertEqual(again.columns("t"), system.columns("t"))
        pd.testing.assert_frame_equal(again.query("select * from t"), system.query("select * from t"))
        self.assertRaisesRegex(credence.UsageError, "output cannot be", system.using, output="excel")

    def test_neither_pandas_nor_numpy_is_needed(self):
        script = """import sys
sys.modules["pandas"] = sys.modules["numpy"] = None
import credence
system = credence.parse("peer p { table t(a integer) = {(1), (2)}; }")
result = system.query("select * from t where a = any($1)", [range(2)])
print(credence.query(result, "select * from df", key="a"), len(system.check().tables))"""
        self.assertEqual(
            subprocess.check_output([sys.executable, "-B", "-c", script], text=True), "a\n1\n1 row. 1\n"
        )

    def test_a_notebook_shows_the_doubt_and_values_stay_text(self):
        frame = pd.DataFrame({"id": [1, 1, *range(2, 100)], MARKUP: [MARKUP, "b"] + ["c"] * 98})
        system = credence.over(frame, key="id")
        report = Parsed(system.ranges("select * from df")._repr_html_())
        self.assertRegex("".join(report.marked), r"^[^(]*(\(1\)>)? \(<img .*> or b\)$")
        self.assertIn("99 rows, one for each id: all certain. 1 cell varies", report.texts[-1])
        self.assertIn("The first 60 are shown", report.texts[-1])
        with warnings.catch_warnings(action="ignore"):
            rows = system.query("select * from df", output="arrow")
        for each in (
            system.ranges("select * from df"),
            rows,
            system.check(),
            system.explain("select * from df", [1, "b"]),
        ):
            drawn = Parsed(each._repr_html_())
            self.assertNotIn("img", drawn.tags)
            self.assertIn(MARKUP, "".join(drawn.texts))
        self.assertIn("table", Parsed(system.impact("select * from df")._repr_html_()).tags)
