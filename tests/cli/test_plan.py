"""`credence plan`, `--disable` and the codes of errors."""

import re

from harness import ROOT
from servers import ServerTest

SYSTEM = """peer p {
  table r(k integer, v integer) from "r.csv";
  table s(k integer, w text) = {(1, 'a'), (1, 'b'), (2, 'c')};
  table wide(a integer, b integer);
  table unneeded(a integer) from "gone.csv";
  trust q more;
  primary key r(k);
  primary key s(k);
  not null unneeded(a);
  constraint triangle: wide(x, y), wide(y, z), q.u(z, x) -> false;
}
peer q { table u from "u.csv"; dependency u(a -> b); }"""
JOIN = "select r.k from r join s on r.v = s.k"


def taken(part):
    return {each["name"] for each in part["shortcuts"] if each["taken"]}


class Plan(ServerTest):
    def setUp(self):
        super().setUp()
        self.write("u.csv", "a,b\n1,2\n")
        self.system = self.write("s.cred", SYSTEM)

    def plan(self, query, *flags, **options):
        return self.json("plan", self.system, query, "--peer", "p", *flags, **options)

    def names(self):
        reply = self.plan(JOIN, "--disable", "twins,nope", code=2)
        self.assertIn("unknown shortcut 'nope'", reply["message"])
        return reply["hint"].split(": ")[1].split(", ")

    def test_it_names_what_is_needed_and_reads_no_declared_table(self):
        plan = self.plan(JOIN)
        self.assertEqual((plan["status"], plan["query"]["method"], plan["neighbors"]), ("ok", "lineage", []))
        self.assertEqual(
            [(each["table"], each["source"], each["columns"]) for each in plan["sources"]],
            [("p.r", "r.csv", ["k", "v"]), ("p.s", "the system file", ["k", "w"])],
        )
        self.assertEqual([each["method"] for each in plan["groups"]], ["ground in memory"] * 2)
        self.write("q.sql", JOIN)
        self.assertEqual(self.json("plan", self.system, "--file", "q.sql", "--peer", "p"), plan)

    def test_it_says_why_a_group_needs_sql(self):
        plan = self.plan("select * from wide")
        self.assertEqual([(each["name"], each["tables"]) for each in plan["neighbors"]], [("q", ["u"])])
        theirs, own = plan["groups"]
        self.assertEqual((theirs["needed_for"], own["method"]), ("q.u", "ground in SQL"))
        self.assertIn("constraint triangle", own["reason"])
        self.write("u.csv", "a,c\n1,2\n")
        self.assertEqual(self.plan("select * from wide", code=1)["code"], "unknown_column")

    def test_the_run_follows_the_plan(self):
        for rows, flags, method, groups in (
            ("1,1\n1,2\n", ("--memory-limit", "8GB"), "key joins", 0),
            ("1,1\n1,2\n1,\n", ("--memory-limit", "8GB"), "lineage", 2),
            ("1,1\n1,2\n", ("--memory-limit", "8GB", "--disable", "key-joins"), "lineage", 2),
            ("1,1\n1,2\n", ("--memory-limit", "8GB", "--possible"), "lineage", 2),
            ("1,1\n1,2\n", (), "lineage", 2),
        ):
            with self.subTest(rows=rows, flags=flags):
                self.write("r.csv", "k,v\n" + rows)
                plan = self.plan(JOIN, *flags)
                self.assertEqual((plan["query"]["method"], len(plan["groups"])), (method, groups))
                out, err = self.run_command("query", self.system, JOIN, "--peer", "p", "--stats", *flags)
                self.assertEqual((out, int(re.search(r"groups +(\d+)", err)[1])), ("k\n1\n", groups))

    def test_disabled_shortcuts_are_not_taken(self):
        self.assertLessEqual({"twins", "key-blocks"}, taken(self.plan(JOIN)["groups"][0]))
        for flags in (("--disable", "twins,key-blocks"), ("--disable", "twins", "--disable=key-blocks")):
            self.assertEqual(
                taken(self.plan(JOIN)["groups"][0]) - taken(self.plan(JOIN, *flags)["groups"][0]),
                {"twins", "key-blocks"},
            )
        plan = self.json("plan", "--disable", "all", self.system, "select sum(v) from r", "--peer", "p")
        self.assertEqual(
            [taken(each) for each in (plan["engine"], plan["query"], *plan["groups"])], [set()] * 3
        )

    def test_every_command_takes_the_option(self):
        system = self.write(
            "t.cred", "peer p { table t(a integer, b integer) = {(1, 1), (1, 2)}; unique t(a); }"
        )
        query = "select a from t"
        for words, code in (
            (("init", "u.csv"), 0),
            (("check", system), 6),
            (("query", system, query), 0),
            (("explain", system, query, "--row", "1"), 0),
            (("core", system), 0),
            (("solutions", system), 0),
            (("export", system, "--to", "out"), 0),
            (("verify", system, "--candidate", "out"), 6),
            (("program", system), 0),
            (("rewrite", system, query), 0),
            (("plan", system, query), 0),
        ):
            with self.subTest(words[0]):
                self.run_command(*words, "--disable", "all", code=code)
                self.assertIn("key-joins", self.run_command(*words, "--disable", "x", code=2)[1])
        self.assertIn("key-joins", self.run_command("serve", system, "--disable", "x", code=2)[1])
        self.assertEqual(
            self.serve((self.folder / system).read_text(), "--disable", "all").rows(query), [[1]]
        )

    def test_the_manual_lists_the_shortcuts(self):
        section = (ROOT / "docs/planner.md").read_text().partition("## Shortcuts")[2]
        listed = re.findall(r"^\| `([a-z-]+)` \|", section, re.M)
        self.assertEqual(listed, self.names())

    def test_errors_have_codes_whatever_their_words(self):
        self.write("r.csv", "k,v\n1,1\n1,2\n")
        for query, code in (
            ("selec", "syntax"),
            ("q(x :- r(x, _).", "syntax"),
            ("select * from memory", "unknown_table"),
            ('select "division by zero" from r', "unknown_column"),
            ("delete from r", "unsupported"),
            (
                "select sum(k) over (order by v rows 1 preceding exclude ties) from (values (1, 1), (2, 1)) t(k, v)",
                "no_exact_answer",
            ),
            ("select k / (v - v) from r", "division_by_zero"),
            ("select 1.5 / (v - v) from r", "division_by_zero"),
            ("select v * 9223372036854775807 from r", "overflow"),
            ("select cast(w || ': division by zero' as integer) from s", "other"),
        ):
            with self.subTest(query):
                reply = self.json("query", self.system, query, "--peer", "p", code=1)
                self.assertEqual(reply["code"], code)
                self.assertNotRegex(reply["message"], "^(other|division_by_zero):")
