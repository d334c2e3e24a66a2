"""Rows without a common key."""

import itertools
import random
import shutil

import postgres
from harness import ROOT, CommandTest


class Match(CommandTest):
    def system(self, rows, conditions, more=""):
        self.write("t.csv", "\n".join(["id,name,zip", *(",".join(map(str, row)) for row in rows), ""]))
        self.write(
            "s.cred", f'peer p {{ table t from "t.csv";\nmatch t(id) as m when {conditions}; {more} }}'
        )

    def groups(self, *flags):
        return self.json("query", "s.cred", "select m, count(*) from t group by m", "--solution", *flags)[
            "rows"
        ]

    def test_every_engine_and_mode_makes_the_same_golden_records(self):
        shutil.copytree(ROOT / "examples/people", self.folder, dirs_exist_ok=True)
        server = self.enterContext(postgres.server())
        for words in (
            ("query", "system.cred", "select * from contact", "--label"),
            ("query", "system.cred", "select * from credence.rivals"),
        ):
            expected = self.output(*words)
            for flags in (
                ("--disable", "all"),
                ("--memory-limit", "4GB"),
                ("--cache", "cache"),
                ("--engine", f"postgres:{server.conninfo}"),
            ):
                self.assertEqual(self.output(*words, *flags), expected, flags)

    def test_a_server_without_fuzzystrmatch_finds_the_same_distances(self):
        dice = random.Random(1)
        self.system(
            [(i, "".join(dice.choices("abø", k=dice.randint(1, 6))), 0) for i in range(30)], "a.name = b.name"
        )
        words = "query", "s.cred", "select a.id, b.id, levenshtein(a.name, substr(b.name, 2)) from t a, t b"
        server = self.enterContext(postgres.server())
        self.assertEqual(self.output(*words, "--engine", f"postgres:{server.conninfo}"), self.output(*words))

    def test_the_likenesses_that_are_tried_one_way_are_symmetric(self):
        words = ["".join(each) for size in range(1, 6) for each in itertools.product("ab ", repeat=size)]
        self.system([(i, f'"a{word}b"', 0) for i, word in enumerate(words)], "a.name = b.name")
        for name in ("levenshtein", "similarity", "jaro_winkler_similarity"):
            query = f"select {name}(a.name, b.name) = {name}(b.name, a.name) from t a, t b"
            self.assertEqual(self.json("query", "s.cred", query)["rows"], [[True]])

    def test_too_many_pairs_are_refused_at_their_condition(self):
        rows = [(i, f"name {i}", 0) for i in range(30_000)]
        for conditions in ("levenshtein(a.name, b.name) <= 1", "a.zip = b.zip and a.name < b.name"):
            self.system(rows, conditions)
            self.assertRegex(
                self.run_command("check", "s.cred", code=4)[1],
                r"(?s)s.cred:2:23.*million pairs.*add an equality",
            )
        self.system(rows, "a.zip = b.zip")
        self.assertEqual(self.groups(), [[0, 30_000]])

    def test_a_null_id_names_its_row(self):
        self.system([(1, "x", 1), ("", "y", 1)], "a.zip = b.zip")
        self.assertRegex(
            self.run_command("check", "s.cred", code=1)[1], r"s.cred:2:9.*name: 'y'.*\[t.csv:3\] has no id"
        )

    def test_a_condition_can_guard_itself_and_have_a_case(self):
        rows = [(1, "x", 4), (2, "x", 4), (3, "x", 5), (4, "y", 9)]
        self.system(rows, "a.name = b.name and 1 / (a.zip - b.zip) = 1")
        self.assertIn("this condition fails", self.run_command("check", "s.cred", code=1)[1])
        self.system(
            rows, "a.zip <> b.zip and 1 / (a.zip - b.zip) = 1 when case when a.id = 4 then b.id = 9 end"
        )
        self.assertEqual(self.groups(), [[1, 3], [4, 1]])

    def test_check_warns_of_a_group_that_stands_out(self):
        pairs = [(i, f"name {i // 2}", i) for i in range(100)]
        for extra, warns in ((0, False), (12, True)):
            self.system(pairs + [(100 + i, "unknown", 0) for i in range(extra)], "a.name = b.name")
            out, err = self.run_command("check", "s.cred")
            self.assertEqual("gives 12 rows of table t the m 100" in err, warns)
        self.assertIn("112 rows in 51 groups\n    The largest are 100 (12 rows), 0 (2 rows)", out)

    def test_explain_gives_the_chain(self):
        self.system(
            [(4, "c", 2), (1, "a", 1), (3, "b", 2), (2, "b", 1)], "a.zip = b.zip when a.name = b.name"
        )
        (derivation,) = self.json("explain", "s.cred", "select id, m from t", "--row", "4,1")["derivations"]
        self.assertEqual(
            [
                (link["from"]["source"], link["condition"], link["to"]["values"][0])
                for link in derivation["rows"][0]["links"]
            ],
            [
                ("t.csv:2", "a.zip = b.zip", 3),
                ("t.csv:4", "a.name = b.name", 2),
                ("t.csv:5", "a.zip = b.zip", 1),
            ],
        )

    def test_a_decision_outlasts_a_new_id_of_its_group(self):
        rows = [(5, "Ann", 1), (6, "Anne", 1)]
        rules = 'dependency t(m -> name); decisions "d.jsonl";'
        self.system(rows, "a.zip = b.zip", rules)
        self.output("decide", "s.cred", "--keep-where", "name = 'Anne'", "--yes")
        self.system([*rows, (1, "Anne", 1)], "a.zip = b.zip", rules)
        for flags in ((), ("--cache", "cache")):
            self.assertEqual(
                self.json("query", "s.cred", "select id, m from t", *flags)["rows"], [[1, 1], [6, 1]]
            )

    def test_derived_tables_neighbors_and_a_second_match_see_the_column(self):
        more = "match t(m) as home when a.zip = b.zip; table d as select id, home from t;"
        self.system([(1, "x", 1), (2, "x", 2), (3, "y", 2), (4, "z", 3)], "a.name = b.name", more)
        self.write(
            "s.cred",
            (self.folder / "s.cred").read_text()
            + "peer q { table u as select * from p.t join p.d using (id, home); }",
        )
        rows = self.json("query", "s.cred", "select id, m, home from u", "--peer", "q")["rows"]
        self.assertEqual(rows, [[1, 1, 1], [2, 1, 1], [3, 3, 1], [4, 4, 4]])
