"""Decisions: what they do, when they go stale, and the file that keeps them."""

import itertools
import json
import sqlite3
import subprocess
import sys
from decimal import Decimal

from harness import PATIENCE, ROOT
from servers import ServerTest

ROWS = ["a-1,Oslo,1", "a-1,Bergen,2", "a-1,Pau,2", "b-2,Rome,1", "b-2,Milan,1", "c-3,Lyon,1"]
SYSTEM = """peer p {
  table t(id text, city text, updated integer) from "t.csv";
  primary key t(id) prefer updated desc;
  decisions "decisions.jsonl";
}"""


class DecisionTest(ServerTest):
    def setUp(self):
        super().setUp()
        self.store(ROWS)
        self.write("s.cred", SYSTEM)
        self.file = self.folder / "decisions.jsonl"

    def store(self, rows):
        self.write("t.csv", "\n".join(["id,city,updated", *rows]) + "\n")

    def rows(self, query="select id, city from t", *flags):
        return self.json("query", "s.cred", query, "--peer", "p", *flags)["rows"]

    def rival(self, text, constraint=""):
        """The words that name the rival whose row has this text."""
        ((conflict, number),) = self.rows(
            "select conflict, rival from credence.rivals r join credence.conflicts c on c.id = conflict "
            f"where r.row like '%{text}%' and constraint_name like '{constraint}%'"
        )
        return conflict, str(number)

    def words(self, action, text, constraint=""):
        conflict, number = self.rival(text, constraint)
        return "decide", "s.cred", "--peer", "p", conflict, "--" + action, number

    def decide(self, action, text, *flags):
        return self.json(*self.words(action, text), *flags)["decisions"][0]

    def listed(self):
        return self.json("decide", "s.cred", "--peer", "p", "--list")["decisions"]


class Deciding(DecisionTest):
    def test_keeping_beats_the_preference_and_can_be_undone(self):
        source = (self.folder / "t.csv").read_bytes()
        made = self.decide("keep", "Oslo", "--author", "Zoë", "--note", 'she said\n"Oslo"')
        for flags in ((), ("--disable", "all"), ("--memory-limit", "4GB"), ("--repair", "cardinality")):
            self.assertEqual(self.rows("select id, city from t", *flags), [["a-1", "Oslo"], ["c-3", "Lyon"]])
        self.assertEqual(
            self.rows("select key, state from credence.conflicts"), [["a-1", "decided"], ["b-2", "open"]]
        )
        (line,) = map(json.loads, self.file.read_text().splitlines())
        self.assertEqual((line["version"], line["author"], line["note"]), (1, "Zoë", 'she said\n"Oslo"'))
        self.assertEqual(line["keep"], {"table": "t", "row": {"id": "a-1", "city": "Oslo", "updated": 1}})
        self.assertRegex(line["time"], r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$")
        self.assertEqual((self.folder / "t.csv").read_bytes(), source)
        self.output("decide", "s.cred", "--undo", made["id"])
        self.assertEqual((self.rows(), self.listed()), ([["c-3", "Lyon"]], []))

    def test_dropping_leaves_the_others_to_the_preference(self):
        self.decide("drop", "Pau")
        self.assertEqual(self.rows(), [["a-1", "Bergen"], ["c-3", "Lyon"]])

    def test_a_view_follows_it_and_a_derived_table_does_not(self):
        self.decide("keep", "Rome")
        query = "select city from t where id = 'b-2'"
        self.write("s.cred", SYSTEM.replace("primary", f"view v as {query}; table d as {query}; primary"))
        self.assertEqual(self.rows("select * from v"), [["Rome"]])
        self.assertEqual(self.rows("select * from d"), [["Milan"], ["Rome"]])

    def test_the_reports_name_it(self):
        made = self.decide("keep", "Rome", "--note", "asked them")
        for row, words in (("b-2,Milan", "is dropped"), ("b-2,Rome", "chosen")):
            self.assertRegex(
                self.output("explain", "s.cred", "select id, city from t", "--row", row),
                f"(?s){words}.*decision {made['id']} .*asked them",
            )
        self.assertEqual(self.json("check", "s.cred", code=6)["peers"][0]["tables"][0]["dropped"], 1)
        self.assertEqual(self.json("export", "s.cred", "--to", "out")["dropped"], 1)
        self.assertRegex((self.folder / "out/_changes.csv").read_text(), "t,dropped,certain,.*Milan")
        self.assertIn("decision", self.run_command("rewrite", "s.cred", "select id from t", code=1)[1])

    def test_it_lasts_until_its_rivals_change(self):
        self.decide("keep", "Rome")
        self.store(["z,Bern,1", *reversed(ROWS), "b-2,Milan,1"])
        self.assertIn(["b-2", "Rome"], self.rows())
        for rows, reason in (
            ([*ROWS, "b-2,Turin,1"], "new rival"),
            ([row.replace("Milan", "Milano") for row in ROWS], "changed or gone"),
            ([row for row in ROWS if "Rome" not in row], "changed or gone"),
        ):
            self.store(rows)
            out, err = self.run_command(
                "query", "s.cred", "select city from t where id = 'b-2'", "--possible"
            )
            self.assertIn("Milan", out)
            self.assertIn("1 stale decision", err)
            self.assertRegex(self.output("check", "s.cred", code=6), f"is stale.*{reason}")
        self.store(ROWS)
        self.assertEqual([each["stale"] for each in self.listed()], [None])

    def test_renaming_a_table_is_not_silent(self):
        self.decide("keep", "Oslo")
        self.write("s.cred", SYSTEM.replace(" t(", " u("))
        self.assertIn("1 stale decision", self.run_command("query", "s.cred", "select city from u")[1])
        self.assertIn("no longer has its constraint", self.listed()[0]["stale"])

    def test_every_type_is_recorded_exactly(self):
        self.write(
            "s.cred",
            """peer p {
              table t(k integer, s text, x double, d decimal(38, 2), b boolean, day date, at timestamp) = {
                (9007199254740993, 'this', 0.1, 123456789012345678901234567890123456.78, true, '0001-01-01',
                 '2024-01-31 09:30:00.000001'),
                (9007199254740993, '', 1e300, null, null, null, null),
                (9007199254740993, 'null', 3, 1, false, null, null)};
              primary key t(k); decisions "decisions.jsonl"; }""",
        )
        self.decide("keep", "this")
        self.assertEqual(self.rows("select s from t"), [["this"]])

    def test_a_database_is_a_source_like_any_other(self):
        with sqlite3.connect(self.folder / "t.db") as database:
            database.execute("create table t(id text, city text, updated integer)")
            database.executemany("insert into t values (?, ?, ?)", [row.split(",") for row in ROWS])
        database.close()
        self.decide("keep", "Rome")
        self.write("s.cred", SYSTEM.replace('"t.csv"', 'sqlite "t.db" table t'))
        self.assertIn(["b-2", "Rome"], self.rows())

    def test_a_conflict_with_an_equal_neighbor(self):
        self.write(
            "s.cred",
            """peer p { table t(id text, city text) = {('a', 'Oslo'), ('b', 'Rome')}; trust q same;
                 constraint t(i, x), q.t(i, y) -> x = y; decisions "decisions.jsonl"; }
               peer q { table t(id text, city text) = {('a', 'Bergen'), ('b', 'Milan')}; }""",
        )
        self.decide("keep", "Oslo")
        self.decide("keep", "Milan")
        self.assertEqual(self.rows("select id, city from t", "--label"), [["a", "Oslo", "certain"]])
        self.assertEqual(len(self.json("query", "s.cred", "select * from t", "--peer", "q")["rows"]), 2)


class Refusals(DecisionTest):
    def refusal(self, *words, code):
        before = self.file.read_text() if self.file.exists() else None
        message = self.run_command(*words, code=code)[1]
        self.assertEqual(self.file.read_text() if self.file.exists() else None, before)
        return message

    def test_one_that_no_solution_follows(self):
        self.write(
            "s.cred",
            """peer p { table t(id text, city text) = {('a', 'Oslo'), ('a', 'Bergen'), ('b', 'Rome')};
                 primary key t(id); trust q more; import q.t into t;
                 constraint agreed: t(i, x), q.u(i, y) -> x = y; decisions "decisions.jsonl"; }
               peer q { table t(id text, city text) = {('a', 'Bergen')};
                 table u(id text, city text) = {('b', 'Milan')}; }""",
        )
        self.assertRegex(
            self.refusal(*self.words("keep", "Oslo", "primary"), code=3), "(?s)refused.*Bergen.*import q.t"
        )
        self.assertRegex(
            self.refusal(*self.words("keep", "Rome"), code=3), "(?s)refused.*q.u are trusted more"
        )

    def test_one_against_an_earlier_one(self):
        made = self.decide("keep", "Rome")
        for action, text in (("keep", "Milan"), ("drop", "Rome"), ("keep", "Rome")):
            self.assertIn(made["id"], self.refusal(*self.words(action, text), code=2))

    def test_bad_requests(self):
        conflict = self.rival("Rome")[0]
        for words, message in (
            (("nope", "--keep", "1"), "no conflict 'nope'"),
            ((conflict, "--keep", "3"), "no rival 3"),
            ((conflict, "--keep", "1", "--drop", "2"), "excludes"),
            ((conflict, "--note", "n"), "needs a decision"),
            (("--undo", "nope"), "no decision 'nope'"),
        ):
            self.assertIn(message, self.refusal("decide", "s.cred", *words, code=2))
        self.write("s.cred", SYSTEM.replace('decisions "decisions.jsonl";', ""))
        self.assertIn("add decisions", self.refusal("decide", "s.cred", conflict, "--keep", "1", code=2))

    def test_a_source_is_never_the_file(self):
        words = self.words("keep", "Rome")
        self.write("u.jsonl", "")
        self.write(
            "s.cred",
            SYSTEM.replace(
                'decisions "decisions.jsonl";', 'table u(a text) from "u.jsonl"; decisions "u.jsonl";'
            ),
        )
        self.assertIn("never written", self.refusal(*words, code=1))


class File(DecisionTest):
    def test_a_damaged_line_is_an_error_with_its_number(self):
        self.decide("keep", "Rome")
        line = self.file.read_text()
        for damaged, message in (
            (line[:-20], "no JSON object"),
            ("<<<<<<< HEAD", "no JSON object"),
            (line.replace('"version": 1', '"version": 2'), "version 2"),
            (line.replace('"drop"', '"dorp"'), "dorp"),
            (line.replace('"Milan"', "[1]"), "line 3"),
            (
                line.replace("Rome", "?").replace("Milan", "Rome").replace("?", "Milan"),
                "drops a row that line",
            ),
        ):
            self.file.write_text(f"{line}\n{damaged}\n")
            error = self.run_command("query", "s.cred", "select id from t", code=1)[1]
            self.assertRegex(error, r"decisions.jsonl:[13]:")
            self.assertIn(message, error)

    def test_a_file_from_another_editor_is_read(self):
        self.decide("keep", "Rome")
        self.file.write_bytes(b"\xef\xbb\xbf" + self.file.read_bytes().replace(b"\n", b"\r\n\r\n").rstrip())
        self.decide("keep", "Oslo")
        self.assertEqual(self.rows(), [["a-1", "Oslo"], ["b-2", "Rome"], ["c-3", "Lyon"]])

    def test_writers_at_once_lose_nothing(self):
        self.store([f"{key},{city},1" for key in range(6) for city in ("Oslo", "Rome")])
        ids = [id for (id,) in self.rows("select id from credence.conflicts")]
        writers = [self.start("decide", "s.cred", id, "--keep", "1") for id in ids]
        rivals = [self.start("decide", "s.cred", ids[0], "--keep", "2")]
        codes = [each.wait(PATIENCE) for each in writers + rivals]
        self.assertEqual((codes[1:-1], sorted([codes[0], codes[-1]])), ([0] * 5, [0, 2]))
        self.assertCountEqual([each["conflict"] for each in self.listed()], ids)

    def test_a_kill_at_any_step_leaves_the_old_file_or_the_new(self):
        self.decide("keep", "Rome")
        old = self.file.read_text()
        words = self.words("keep", "Oslo")
        seen = set()
        for call in ("flock", "write,writev", "fsync", "rename"):
            for step in itertools.count(1):
                self.file.write_text(old)
                if self.outlives_a_kill(call, step, *words):
                    break
                self.assertTrue(self.file.read_text().startswith(old))
                seen.add(len(self.listed()))
                self.assertLess(step, 30)
            self.assertGreater(step, 1, call)
        self.assertEqual(seen, {1, 2})


class Served(DecisionTest):
    def test_writing_needs_the_flag_the_token_and_the_same_origin(self):
        conflict, number = self.rival("Rome")
        choice = {"conflict": conflict, "keep": int(number)}
        self.assertIn("--allow-decisions", self.serve(SYSTEM).ask("/v1/decide", choice, 403)["hint"])
        served = self.serve(SYSTEM, "--allow-decisions", "--token-file", self.write("token", "sesame"))
        token = {"Authorization": "Bearer sesame"}
        for route, body in (("/v1/decide", choice), ("/v1/undo", {"id": conflict})):
            served.ask(route, body, 401)
            served.ask(route, body, 403, headers={**token, "Origin": "http://elsewhere.example"})
            served.ask(route, body, 403, headers={**token, "Sec-Fetch-Site": "same-site"})
        served.ask(f"/v1/decide?conflict={conflict}&keep=1", None, 403, headers=token)
        self.assertFalse(self.file.exists())
        served.ask("/v1/decide", choice, headers={**token, "Origin": served.url})
        self.assertIn(
            ["b-2", "Rome"],
            served.ask("/v1/query", {"query": "select id, city from t"}, headers=token)["rows"],
        )

    def test_a_server_sees_what_the_command_decides(self):
        served = self.serve(SYSTEM)
        states = "select state from credence.conflicts where key = 'b-2'"
        self.assertEqual(served.rows(states), [["open"]])
        made = self.decide("keep", "Rome")
        self.assertEqual(served.rows(states), [["decided"]])
        self.output("decide", "s.cred", "--undo", made["conflict"])
        self.assertEqual(served.rows("select city from t"), [["Lyon"]])

    def test_those_on_hidden_tables_are_hidden(self):
        made = self.decide("keep", "Rome")
        served = self.serve(
            SYSTEM.replace("primary", "table u(a text); share u; primary"), "--allow-decisions"
        )
        self.assertEqual(served.ask("/v1/decisions")["decisions"], [])
        served.ask("/v1/undo", {"id": made["id"]}, 400)

    def test_from_a_range_to_decisions_that_outlast_a_restart(self):
        subprocess.run(
            [sys.executable, ROOT / "bench/make-workload", "shop", self.folder, "--rows", "4000"], check=True
        )
        system = (self.folder / "system.cred").read_text().replace("{", '{ decisions "decisions.jsonl";', 1)
        revenue = (self.folder / "queries/revenue.sql").read_text()

        def exactly(served, route, body):
            return json.loads(served.fetch(route, {"query": revenue, **body})[1], parse_float=Decimal)

        def width(served):
            return sum(
                high - low for _, low, high in exactly(served, "/v1/query", {"answers": "possible"})["rows"]
            )

        served = self.serve(system, "--allow-decisions")
        widths = [width(served)]
        ranked = exactly(served, "/v1/impact", {"limit": 3})
        self.assertEqual(ranked["measures"][0], {"column": "revenue", "total": widths[0]})
        for conflict in ranked["conflicts"]:
            now = {each["id"]: each for each in exactly(served, "/v1/impact", {"limit": 20})["conflicts"]}
            gains = [gain[0] for gain in now[conflict["id"]]["by_rival"]]
            served.ask("/v1/decide", {"conflict": conflict["id"], "keep": gains.index(max(gains)) + 1})
            widths.append(width(served))
            self.assertGreater(max(gains), 0)
            self.assertEqual(widths[-2] - widths[-1], max(gains))
        self.assertEqual(len(widths), 4)
        served.stop()
        restarted = self.serve(system)
        self.assertEqual(width(restarted), widths[-1])
        self.assertEqual(
            restarted.rows("select count(*) from credence.conflicts where state = 'decided'"), [[3, 3]]
        )
