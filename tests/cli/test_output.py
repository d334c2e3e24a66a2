import csv
import io
import re

from harness import CommandTest

SYSTEM = """peer db {
  table r(k integer, v text) = {(10, 'Åse'), (2, 'b'), (2, 'c'), (3, null)};
  table s(x double) = {(0.5)};
  primary key r(k);
}"""
ALL = "q(k, v) :- r(k, v)."


class Formats(CommandTest):
    def setUp(self):
        super().setUp()
        self.system = self.write("s.cred", SYSTEM)

    def test_a_terminal_gets_a_table_that_counts_the_disputed_answers(self):
        self.assertEqual(
            self.on_terminal("query", self.system, ALL),
            "  k | v\n"
            "----+------\n"
            "  3 | NULL\n"
            " 10 | Åse\n"
            "\n"
            "2 certain answers. 2 more are disputed: add --possible to see them.\n"
            "--ranges shows the rows of which only some cells are in doubt.\n",
        )
        shown = self.on_terminal("query", self.system, ALL, "--possible")
        self.assertTrue(shown.endswith("4 possible answers: 2 certain, 2 disputed.\n"), shown)

    def test_a_pipe_gets_csv(self):
        self.assertEqual(self.output("query", self.system, ALL), "k,v\n3,\n10,Åse\n")
        self.assertEqual(self.output("core", self.system, "--table", "S"), "x\n0.5\n")
        self.assertEqual(self.output("core", self.system), "table,k,v\nr,3,\nr,10,Åse\n\ntable,x\ns,0.5\n")

    def test_json(self):
        self.assertEqual(
            self.json("query", self.system, ALL),
            {"status": "ok", "columns": ["k", "v"], "rows": [[3, None], [10, "Åse"]], "more_possible": True},
        )

    def test_yes_and_no(self):
        self.assertEqual(self.output("query", self.system, "q :- r(2, _)."), "answer\nyes\n")
        shown = self.on_terminal("query", self.system, "q :- r(2, 'b').")
        self.assertRegex(shown, r"^no\n\nThe answer is disputed.*--possible")

    def test_a_cut_list_of_solutions_says_so_in_every_format(self):
        words = ("solutions", self.system, "--limit", "1")
        self.assertFalse(self.json(*words)["complete"])
        self.assertIn("there are more", self.on_terminal(*words))
        out, err = self.run_command(*words)
        self.assertTrue(out.startswith("solution,table,k,v\n1,r,2,b\n"), out)
        self.assertIn("there are more", err)

    def test_the_query_may_come_from_a_file_or_standard_input(self):
        query = self.write("q.txt", "-- Keys.\r\nq(k) :- r(k, _).\r\n".encode("utf-16"))
        self.assertEqual(self.output("query", self.system, "--file", query), "k\n2\n3\n10\n")
        self.assertEqual(self.output("query", self.system, "--file", "-", stdin="q(x) :- s(x)."), "x\n0.5\n")

    def test_statistics_go_to_standard_error(self):
        out, err = self.run_command("query", self.system, ALL, "--stats", "--threads", "1")
        self.assertEqual(out, "k,v\n3,\n10,Åse\n")
        report = dict(re.findall(r"^([a-z ]+?) +([\d.]+)", err, re.M))
        self.assertEqual(list(report)[:5], ["load", "ground", "simplify", "evaluate", "decide"])
        self.assertEqual(
            list(report.items())[5:],
            [
                ("rows", "4"),
                ("disputed rows", "2"),
                ("components", "1"),
                ("solver calls", "0"),
                ("groups", "1"),
                ("ground size", "2"),
                ("derivations", "4"),
            ],
        )

    def test_odd_values_stay_values(self):
        self.write("t.csv", 'a,"b,""c"""\n"x\n""y"",z",NaN\n\x1b[2J,1e300\n')
        system = self.write("t.cred", 'peer p { table t from "t.csv"; }')
        rows = [["\x1b[2J", 1e300], ['x\n"y",z', "NaN"]]
        self.assertEqual(self.json("core", system)["tables"], {"t": rows})
        printed = list(csv.reader(io.StringIO(self.output("core", system))))
        self.assertEqual(printed, [["a", 'b,"c"'], ["\x1b[2J", "1e+300"], rows[1]])
        self.assertNotIn("\x1b", self.on_terminal("core", system))

    def test_every_run_prints_the_same(self):
        rows = "".join(f"{i * 7919 % 3001},{i % 17},{i % 5}\n" for i in range(4000))
        self.write("big.csv", "a,b,c\n" + rows)
        system = self.write("b.cred", 'peer p { table t from "big.csv"; unique t(a); dependency t(b -> c); }')
        for words in (
            ("solutions", system, "--limit", "3"),
            ("query", system, "q(a) :- t(a, _, _).", "--possible"),
        ):
            self.assertEqual(len({self.output(*words) for _ in range(3)}), 1)


class Failures(CommandTest):
    def test_exit_codes_and_statuses(self):
        good = self.write("s.cred", SYSTEM)
        bad = self.write("bad.cred", "peer p {\n  table r(a txt);\n}")
        broken = self.write(
            "broken.cred",
            "peer p { trust q more; constraint q.r(x) -> false; } peer q { table r(a integer) = {(1)}; }",
        )
        cases = [
            (1, "error", "bad.cred:2:13", ["core", bad]),
            (1, "error", "cannot read gone.cred", ["core", "gone.cred"]),
            (1, "error", "query:1:9", ["query", good, "q(x) :- t(x)."]),
            (2, "error", "unknown command 'cor'", ["cor", good]),
            (2, "error", "no query", ["query", good]),
            (2, "error", "--frobnicate", ["core", good, "--frobnicate"]),
            (2, "error", "--limit", ["solutions", good, "--limit", "-1"]),
            (2, "error", "--timeout", ["core", good, "--timeout", "soon"]),
            (2, "error", "--memory-limit", ["core", good, "--memory-limit", "0"]),
            (2, "error", "p and q", ["core", broken]),
            (2, "error", "did you mean 'db'", ["core", good, "--peer", "bd"]),
            (3, "inconsistent", "q.r(x) -> false (line 1)", ["core", broken, "--peer", "p"]),
        ]
        for code, status, text, words in cases:
            with self.subTest(words):
                reply = self.json(*words, code=code)
                self.assertEqual(reply["status"], status)
                self.assertIn(text, reply["message"])
                out, err = self.run_command(*words, code=code)
                self.assertEqual(out, "")
                self.assertIn(text, err)

    def test_a_full_disk_is_no_success(self):
        with open("/dev/full", "w") as full:
            _, err = self.run_command("core", self.write("s.cred", SYSTEM), stdout=full, code=1)
        self.assertIn("cannot write", err)

    def test_help_has_an_example(self):
        for command in ("query", "core", "solutions"):
            self.assertIn(f"credence {command} ", self.output(command, "--help").split("Example:")[1])
