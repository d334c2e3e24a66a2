"""Reports with a value and its range in each cell, through each front end, and the one solution."""

import csv
import io
import random
import subprocess

import postgres
from harness import PATIENCE, CommandTest
from servers import ServerTest, rows

SALES = """('o-1', 'north', 120), ('o-1', 'north', 210), ('o-1', 'north', 210), ('o-2', 'north', 80),
  ('o-3', 'south', 40), ('o-3', 'south', 45), ('o-4', 'north', 500), ('o-4', 'west', 500), ('o-5', 'south', null)"""
SHOP = f"""peer shop {{ table sale(id text, region text, amount integer) = {{{SALES}}};
  primary key sale(id); decisions "decisions.jsonl"; }}"""
TOTALS = "select region, sum(amount) as total from sale group by region"
NOTES = ["_certainty", "_varies", "_bounded"]
# The ends, and what follows them. The value itself is that of the one solution.
ENDS = [
    ["north", 200, 790, "certain", "total", None],
    ["south", 40, 45, "certain", "total", None],
    ["west", 500, 500, "disputed", None, None],
]


def ends(found):
    return [[row[0], *row[2:]] for row in found]


def contested(keys):
    """A table in which each key has two amounts, and a rank has too many cases to list."""
    pick = random.Random(keys)
    values = [(key, key % 7, pick.randrange(1000)) for key in range(keys) for _ in range(2)]
    return f"peer p {{ table t(k integer, g integer, v integer) = {rows(values)}; primary key t(k); }}"


class Command(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("s.cred", SHOP)

    def test_a_report_has_the_ends_and_the_values_of_the_one_solution(self):
        report = self.json("query", "s.cred", TOTALS, "--ranges")
        self.assertEqual(report["columns"], ["region", "total", "total_min", "total_max", *NOTES])
        self.assertEqual((report["per"], ends(report["rows"])), (["region"], ENDS))
        shown = [row[:2] for row in report["rows"] if row[1] is not None]
        self.assertEqual(shown, self.json("query", "s.cred", TOTALS, "--solution")["rows"])

    def test_the_table_draws_one_cell_for_three(self):
        table = self.output("query", "s.cred", "select * from sale", "--ranges", "--format", "table")
        for cell in "(120..210)", "(north or west)", "one for each id":
            self.assertIn(cell, table)

    def test_bad_options_say_what_is_wrong(self):
        for flags, code, words in (
            (("--per", "regoin"), 2, "did you mean 'region'"),
            (("--effort", "-1"), 2, "effort"),
            (("--effort", "nan"), 2, "effort"),
            (("--ranges", "--possible"), 2, "excludes"),
        ):
            self.assertIn(words, self.run_command("query", "s.cred", TOTALS, *flags, code=code)[1])
        unnamed = "select sum(amount) from sale group by region"
        self.assertIn("--per", self.run_command("query", "s.cred", unnamed, "--ranges", code=1)[1])

    def test_a_total_row_asks_what_identifies_it(self):
        both = f"{TOTALS} union all select 'all', sum(amount) from sale"
        self.assertIn("--per", self.run_command("query", "s.cred", both, "--ranges", code=1)[1])
        found = self.json("query", "s.cred", both, "--per", "region")["rows"]
        self.assertEqual(ends(found), [["all", 740, 835, "certain", "total", None], *ENDS])

    def test_explain_names_the_conflicts_that_move_a_cell_and_a_decision_narrows_it(self):
        (cell,) = self.json("explain", "s.cred", TOTALS, "--row", "north", "--column", "total")["cells"]
        self.assertEqual(
            [(each["key"], each["most"]) for each in cell["conflicts"]], [("o-4", [500]), ("o-1", [90])]
        )
        west = self.json("explain", "s.cred", TOTALS, "--ranges", "--row", "west")
        self.assertEqual([each["key"] for each in west["presence"]["conflicts"]], ["o-4"])
        east = self.json("explain", "s.cred", TOTALS, "--ranges", "--row", "east")
        self.assertEqual(east["certainty"], "impossible")
        self.output("decide", "s.cred", cell["conflicts"][1]["id"], "--keep", "1")
        north = self.json("query", "s.cred", TOTALS, "--ranges")["rows"][0]
        self.assertEqual(north[3] - north[2], 500)

    def test_impact_ranks_by_the_width_of_cells(self):
        running = f"select region, sum(total) over (order by region) as so_far from ({TOTALS}) t"
        impact = self.json("explain", "s.cred", running, "--impact", "--ranges")
        self.assertEqual(impact["measures"][0]["total"], 590 + 595 + 95)
        self.assertEqual([each["key"] for each in impact["conflicts"]], ["o-4", "o-1", "o-3"])

    def test_a_rounded_cell_that_no_one_conflict_narrows_still_names_some(self):
        values = [(key, side) for key in range(400) for side in (0, 1)]
        self.write(
            "r.cred", f"peer p {{ table t(k integer, v integer) = {rows(values)}; primary key t(k); }}"
        )
        text = self.output("explain", "r.cred", "select round(sum(v), -2) as n from t", "--ranges")
        self.assertIn("ranges between 0 and 400", text)
        self.assertRegex(text, r"these weigh most:\n  conflict \w+ in t \(\d+\): v is 0 or 1")

    def test_a_bound_is_marked_and_holds_the_exact_range(self):
        self.write("c.cred", contested(9))
        spread = "select stddev_pop(v) as s from t"
        ((_, low, high, *notes),) = self.json("query", "c.cred", spread, "--effort", "0")["rows"]
        ((_, least, most, *exact),) = self.json("query", "c.cred", spread, "--effort", "all")["rows"]
        self.assertEqual((notes, exact), (["certain", "s", "s"], ["certain", "s", None]))
        self.assertTrue(low <= least < most <= high)
        self.assertIn("~", self.output("query", "c.cred", spread, "--effort", "0", "--format", "table"))

    def test_other_answers_point_to_ranges_and_have_the_exact_forms(self):
        self.write("c.cred", contested(300))
        self.assertIn("--ranges", self.run_command("query", "c.cred", "select stddev(v) from t", code=4)[1])
        middle = "select median(v) as m from t"
        (report,) = self.json("query", "c.cred", middle, "--ranges")["rows"]
        self.assertEqual(self.json("query", "c.cred", middle)["rows"], [report[1:3]])
        self.assertIn("--ranges", self.output("query", "s.cred", "select * from sale", "--format", "table"))
        self.assertNotIn("none is disputed", self.output("query", "c.cred", middle, "--format", "table"))

    def test_merge_and_a_memory_limit(self):
        self.write("m.cred", SHOP.replace("sale(id);", "sale(id) merge prefer majority;"))
        merged = [["north", 290, 790, *ENDS[0][3:]], *ENDS[1:]]
        for flags in (), ("--memory-limit", "8GB"):
            self.assertEqual(ends(self.json("query", "m.cred", TOTALS, "--ranges", *flags)["rows"]), merged)

    def test_the_shell(self):
        script = f"\\format csv\n{TOTALS};\n\\ranges\n\\per\n\\ranges select amount from sale\n"
        shown = self.output("shell", "s.cred", stdin=script)
        self.assertIn("500,500,disputed", shown)
        self.assertIn(",40,500,certain,amount,\n", shown)


class OneSolution(CommandTest):
    def total(self, values, *flags):
        self.write("t.csv", "k,v\n" + "".join(f"{key},{value}\n" for key, value in values))
        asked = "query", "t.csv", "select sum(v) from t", "--key", "k", "--solution"
        return self.json(*asked, *flags)["rows"][0][0]

    def test_it_does_not_lean_or_follow_the_order_of_the_file(self):
        values = [(f"key {key}", side) for key in range(2000) for side in (0, 1)]
        total = self.total(values)
        self.assertLess(abs(total - 1000), 100)
        self.assertEqual(self.total(reversed(values), "--threads", "1"), total)
        self.output("export", "t.csv", "--key", "k", "--solution", "--to", "out")
        exported = csv.DictReader(io.StringIO((self.folder / "out/t.csv").read_text()))
        self.assertEqual(sum(int(row["v"]) for row in exported), total)
        with postgres.server() as server:
            self.assertEqual(self.total(values, "--engine", f"postgres:{server.conninfo}"), total)

    def test_most_votes_win(self):
        self.assertEqual(self.total([(key, side) for key in range(50) for side in (0, 1, 1)]), 50)


class Servers(ServerTest):
    def psql(self, served, *commands):
        conninfo = f"host=127.0.0.1 port={served.pg_port} user=u"
        done = subprocess.run(
            ["psql", "-XAtq", conninfo, *(f"--command={each}" for each in commands)],
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        return done.stdout + done.stderr

    def test_http(self):
        served = self.serve(SHOP)
        self.assertEqual(ends(served.rows(TOTALS, answers="ranges")), ENDS)
        self.assertEqual(ends(served.rows(TOTALS, per=["region"], effort="all")), ENDS)
        page = served.ask(
            "/v1/query", {"query": "select id, region from sale", "answers": "ranges", "offset": 3}
        )
        self.assertEqual(
            [(each["row"], each["rivals"]) for each in page["varying"]], [(0, ["north", "west"])]
        )
        (cell,) = served.ask("/v1/cells", {"query": TOTALS, "row": ["south"]})["cells"]
        self.assertEqual((cell["min"], cell["max"], cell["conflicts"][0]["key"]), (40, 45, "o-3"))
        served.ask("/v1/query", {"query": TOTALS, "answers": "possible", "per": "region"}, 400)

    def test_sql_clients(self):
        served = self.serve(SHOP, "--answers", "ranges")
        self.assertIn("|200|790|certain|total|\n", self.psql(served, TOTALS))
        every = self.psql(
            served, "set credence.per = ''", "set credence.effort = 'all'", "select amount from sale"
        )
        self.assertRegex(every, r"^\d*\|40\|500\|certain\|amount\|\n$")
        self.assertIn("ERROR", self.psql(served, "set credence.effort = 'some'"))
