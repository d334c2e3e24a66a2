"""Decisions: what they do, when they go stale, and the file that keeps them."""

import fcntl
import itertools
import json
import os
import sqlite3
import subprocess
import sys
import unittest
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


class Lasting(DecisionTest):
    MODES = (), ("--cache", "cache")

    def cities(self, key, *flags):
        """The possible ones, and whether a warning tells of a stale decision."""
        out, err = self.run_command(
            "query", "s.cred", f"select city from t where id = '{key}'", "--possible", *flags
        )
        return out.split()[1:], "stale decision" in err

    def test_a_rejected_row_stays_rejected_beside_a_new_rival(self):
        self.store(["a,Oslo,2", "a,Bergen,3"])
        self.decide("keep", "Oslo")
        for clause, flags in itertools.product(("prefer", "merge prefer"), self.MODES):
            self.write("s.cred", SYSTEM.replace("prefer", clause))
            for newcomer, cities in (
                ("a,Pau,1", ["Oslo"]),
                ("a,Pau,2", ["Oslo", "Pau"]),
                ("a,Pau,4", ["Pau"]),
            ):
                self.store([newcomer, "a,Bergen,3", "a,Oslo,2"])
                self.assertEqual(self.cities("a", *flags), (cities, False))

    def test_it_is_stale_without_its_kept_row_and_spent_without_any(self):
        self.decide("keep", "Rome")
        for rows, cities, stale, spent in (
            (["b-2,Rome,1"], ["Rome"], False, False),
            (["b-2,Milan,1"], ["Milan"], True, False),
            (["b-2,Milan,1", "b-2,Roma,1"], ["Milan", "Roma"], True, False),
            (["b-2,Turin,1"], ["Turin"], False, True),
        ):
            self.store([*rows, "z,Bern,1"])
            for flags in self.MODES:
                self.assertEqual(self.cities("b-2", *flags), (cities, stale))
                (listed,) = self.json("decide", "s.cred", *flags)["decisions"]
                self.assertEqual((listed["stale"] is not None, listed["spent"]), (stale, spent))

    def test_a_drop_holds_while_its_row_is_there(self):
        self.decide("drop", "Milan")
        for rows, cities in ((["b-2,Milan,1"], []), (["b-2,Rome,1"], ["Rome"])):
            self.store([*rows, "z,Bern,1"])
            for flags in self.MODES:
                self.assertEqual(self.cities("b-2", *flags), (cities, False))
        self.assertTrue(self.listed()[0]["spent"])

    def test_it_outlasts_a_new_column_and_a_reworded_constraint(self):
        self.decide("keep", "Oslo")
        self.write(
            "t.csv", "\n".join(["tag,id,city,updated", *(f"{i},{row}" for i, row in enumerate(ROWS * 2))])
        )
        for key in (
            "primary key t(id)",
            "unique t(id) merge",
            "dependency t(id -> city) prefer updated desc",
            "constraint c: t(id: i, city: x), t(id: i, city: y) -> x = y",
        ):
            self.write(
                "s.cred",
                f'peer p {{ table t from "t.csv"; not null t(city); {key}; decisions "decisions.jsonl"; }}',
            )
            for flags in self.MODES:
                self.assertEqual(self.cities("a-1", *flags), (["Oslo"], False), key)

    def test_a_choice_of_values_does_not_move_to_another_column(self):
        self.store(["a,Oslo,1", "a,Bergen,2"])
        self.write(
            "s.cred",
            SYSTEM.replace("primary key t(id) prefer updated desc", "dependency t(id -> updated) merge"),
        )
        self.decide("keep", "Oslo")
        self.write(
            "s.cred",
            SYSTEM.replace("primary key t(id) prefer updated desc", "dependency t(id -> city) merge"),
        )
        self.assertEqual(self.cities("a"), (["Bergen", "Oslo"], True))

    def test_a_later_decision_may_prefer_a_new_rival(self):
        self.decide("keep", "Rome")
        self.store([*ROWS, "b-2,Turin,1"])
        self.decide("keep", "Turin")
        self.assertEqual(self.cities("b-2"), (["Turin"], False))
        self.assertEqual(len(self.json("decide", "s.cred", "--undo", self.rival("Turin")[0])["decisions"]), 2)

    def test_a_file_in_which_a_stale_decision_was_overturned_keeps_its_meaning(self):
        self.decide("keep", "Rome")
        first = self.file.read_text()
        self.file.unlink()
        self.store([*ROWS, "b-2,Turin,1"])
        self.decide("keep", "Milan")
        self.file.write_text(first + self.file.read_text())
        self.assertEqual(self.cities("b-2"), (["Milan"], False))


class Bulk(DecisionTest):
    def test_it_shows_then_writes_and_is_undone_as_one(self):
        self.store(
            [
                "a,Oslo,1",
                "a,Pau,1",
                "b,Oslo,1",
                "b,Rome,1",
                "c,Bern,1",
                "c,Pau,1",
                "d,Oslo,1",
                "d,Orly,1",
                "e,Oslo,1",
                "e,Pau,2",
            ]
        )
        words = "decide", "s.cred", "--keep-where", "city like 'O%'"
        self.assertIn("This would decide 2 conflicts against 2 rows", self.output(*words))
        self.assertFalse(self.file.exists())
        made = self.json(*words, "--yes", "--author", "Zoë")
        self.assertEqual((made["written"], made["without_side"], made["with_several_sides"]), (True, 1, 1))
        self.assertEqual(self.rows(), [["a", "Oslo"], ["b", "Oslo"], ["e", "Pau"]])
        self.output(*words, "--where", "state = 'settled'", "--yes")
        first, second = made["decisions"]
        self.assertEqual((first["id"], first["author"]), (second["id"], "Zoë"))
        self.output("decide", "s.cred", "--undo", f"{first['id']}/{first['conflict']}")
        self.assertEqual(self.rows(), [["b", "Oslo"], ["e", "Oslo"]])
        self.output("decide", "s.cred", "--undo", first["id"])
        self.assertEqual(self.rows(), [["e", "Oslo"]])

    def test_a_refused_conflict_does_not_stop_the_others(self):
        self.store(["a,Oslo,1", "a,Pau,1", "b,Orly,1", "b,Rome,1"])
        self.write("s.cred", SYSTEM.replace("decisions ", "check t(city <> 'Orly'); decisions "))
        made = self.json(
            "decide",
            "s.cred",
            "--keep-where",
            "city like 'O%'",
            "--where",
            "size = 2 and state <> 'decided'",
            "--yes",
        )
        self.assertEqual((len(made["decisions"]), made["refused"]), (1, 1))
        self.assertIn("would still be lost", made["first_refusal"])
        self.assertEqual(self.rows(), [["a", "Oslo"], ["b", "Rome"]])

    def test_a_bad_condition_writes_nothing(self):
        for words, message in (
            (("--keep-where", "citty = 'x'"), "did you mean"),
            (("--keep-where", "city"), "boolean"),
            (("--keep-where", "true; drop table t"), "--keep-where:1:"),
            (("--keep-where", "true", "--where", "true) or (true"), "--where:1:"),
            (("--keep-where", "1 / (updated - 1) = 0"), "by zero"),
        ):
            self.assertIn(message, self.run_command("decide", "s.cred", *words, "--yes", code=1)[1])
            self.assertFalse(self.file.exists())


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

    def test_the_last_rival_goes_only_with_all(self):
        self.decide("drop", "Rome", "--author", "Zoë")
        self.assertRegex(self.refusal(*self.words("drop", "Milan"), code=2), "(?s)last rival.*by Zoë.*--all")
        self.decide("drop", "Milan", "--all")
        self.assertEqual(self.rows("select city from t where id = 'b-2'", "--possible"), [])

    def test_one_whose_sender_has_not_seen_another(self):
        made = self.decide("drop", "Pau", "--seen", "none", "--author", "Zoë")
        message = self.refusal(*self.words("drop", "Oslo"), "--seen", "none", code=2)
        self.assertIn(f"{made['id']} (by Zoë at {made['time']}) has come between", message)
        self.assertIn(
            "no longer acts", self.refusal(*self.words("drop", "Oslo"), "--seen", f"{made['id']},abc", code=2)
        )
        self.decide("drop", "Oslo", "--seen", made["id"])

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

    def kill_at_each_step(self, calls):
        self.decide("keep", "Rome")
        old, names = self.file.read_text(), {"trace", *os.listdir(self.folder)}
        adding, undoing = self.words("keep", "Oslo"), ("decide", "s.cred", "--undo", self.listed()[0]["id"])
        seen = set()
        for words, call in itertools.product((adding, undoing), calls):
            for step in itertools.count(1):
                self.file.write_text(old)
                if self.outlives_a_kill(call, step, *words):
                    break
                count = len(self.listed())
                seen.add(count)
                self.output(*(self.words("drop", "Pau") if count < 2 else undoing))
                self.assertEqual(
                    len([json.loads(line) for line in self.file.read_text().splitlines()]),
                    count + 1 if count < 2 else 1,
                )
                self.assertEqual(
                    {name for name in os.listdir(self.folder) if not name.startswith("credence-")}, names
                )
                self.assertLess(step, 30)
            self.assertTrue(step > 1 or words is undoing, call)
        self.assertEqual(seen, {0, 1, 2})

    def test_a_kill_at_any_step_leaves_the_old_file_or_the_new(self):
        self.kill_at_each_step(("fchown", "pwrite64", "fsync", "rename"))

    def test_so_it_does_where_the_file_is_written_in_place(self):
        self.file.touch()
        os.link(self.file, self.folder / "other name")
        self.kill_at_each_step(("pwrite64", "fsync", "ftruncate"))
        self.assertTrue(self.file.samefile(self.folder / "other name"))

    def test_a_journal_that_was_cut_off_anywhere_is_ignored(self):
        self.decide("keep", "Rome")
        old = self.file.read_bytes()
        journal = b"\x01\x02 unfinished write\n\x01\x03 bytes: 0\n"
        for size in (1, 9, len(journal) - 12, len(journal) - 1):
            self.file.write_bytes(old + journal[:size])
            self.assertEqual(len(self.listed()), 1)

    def test_a_writer_waits_for_a_lock_on_the_file(self):
        words = self.words("keep", "Rome")
        with self.file.open("w") as held:
            fcntl.lockf(held, fcntl.LOCK_EX, 1)
            self.run_command(*words, "--timeout", "1", code=4)
        self.output(*words)

    @unittest.skipUnless(os.geteuid() == 0, "only root can give a file away")
    def test_it_keeps_its_owner_and_group(self):
        self.file.touch(0o640)
        os.chown(self.file, 1234, 5678)
        self.decide("keep", "Rome")
        status = self.file.stat()
        self.assertEqual((status.st_uid, status.st_gid, status.st_mode & 0o777), (1234, 5678, 0o640))

    @unittest.skipIf(
        subprocess.run("unshare -rm true", shell=True, capture_output=True).returncode, "it cannot mount"
    )
    def test_it_works_when_it_is_mounted_by_itself(self):
        self.write("outside", "")
        self.file.touch()
        mounted = "unshare", "-rm", "sh", "-c", 'mount --bind outside decisions.jsonl && exec "$@"', "sh"
        for text in ("Rome", "Oslo"):
            self.output(*self.words("keep", text), under=mounted)
        self.output("decide", "s.cred", "--undo", self.rival("Rome")[0], under=mounted)
        self.assertEqual(self.file.read_text(), "")
        self.assertEqual(json.loads((self.folder / "outside").read_text())["keep"]["row"]["city"], "Oslo")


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

    def test_in_bulk_and_with_what_the_sender_saw(self):
        served = self.serve(SYSTEM, "--allow-decisions")
        conflict, number = self.rival("Milan")
        self.assertFalse(served.ask("/v1/decide", {"keep_where": "city = 'Rome'"})["written"])
        (made,) = served.ask("/v1/decide", {"keep_where": "city = 'Rome'", "yes": True})["decisions"]
        self.assertEqual(
            [each["id"] for each in served.ask(f"/v1/conflict?id={conflict}")["decisions"]], [made["id"]]
        )
        refusal = served.ask("/v1/decide", {"conflict": conflict, "keep": int(number), "seen": ""}, 409)
        self.assertEqual(refusal["code"], "outdated")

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
