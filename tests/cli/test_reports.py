"""check, explain and solutions --count."""

import subprocess

from harness import CommandTest

CHAIN = """peer report {
  table sale(id integer, city text);
  trust crm more;
  constraint copy: crm.purchase(p, c), crm.customer(c, city) -> sale(p, city);
}
peer crm {
  table customer(id integer, city text) from "customer.csv";
  table purchase(id integer, customer integer) = {(10, 1), (20, 2), (30, 3), (40, null)};
  trust registry more;
  dependency customer(id -> city);
  import registry.company into customer;
  constraint known: purchase(_, c) -> exists y: customer(c, y), y != '';
}
peer registry { table company(id integer, city text) = {(2, 'Rome')}; }"""
CUSTOMERS = "id,city\n1,Oslo\n1,Bergen\n2,Pisa\n2,Pisa\n"
STUCK = """peer p {
  table t(a integer, b integer) = {(1, 3)};
  trust q more;
  import q.t into t;
  constraint t(x, 9) -> false;
  constraint one: t(x, y), t(x, z) -> y = z;
}
peer q { table t(a integer, b integer) = {(1, 1), (1, 2), (2, 2)}; }"""


def path_of(account):
    """The first reason at each level."""
    step = (account["decided_by"], account["row"]["table"], account["row"]["values"], account["outcome"])
    return [step] + (path_of(account["because"][0]) if account["because"] else [])


class Reports(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("customer.csv", CUSTOMERS)
        self.chain = self.write("s.cred", CHAIN)

    def explain(self, query, row, peer="report"):
        return self.json("explain", self.chain, query, "--row", row, "--peer", peer)

    def test_check(self):
        (crm,) = self.json("check", self.chain, "--peer", "crm", code=6)["peers"]
        counts = {"rows": 3, "merged": 1, "certain": 0, "imported": 1, "disputed": 2, "deleted": 1}
        no_rules = {
            "dropped": 0,
            "insertable": 0,
            "overruled": 0,
            "joined": 0,
            "mended": 0,
            "keeps_duplicates": False,
        }
        self.assertEqual(crm["tables"][0], {"name": "customer", **counts, **no_rules})
        key, imported, known = crm["constraints"]
        self.assertEqual((key["violations"], key["rows"], key["constraint"]["line"]), (1, 2, 10))
        self.assertEqual(
            [row["source"] for row in key["samples"][0]["rows"]], ["customer.csv:3", "customer.csv:2"]
        )
        self.assertEqual(imported["samples"][0]["missing"]["values"], [2, "Rome"])
        self.assertEqual(known["samples"][0]["rows"][0]["source"], "s.cred:8")
        self.assertEqual((known["skipped_rows"], known["null_columns"]), (1, ["crm.purchase.customer"]))
        self.assertIn("mark the variable with ?", self.output("check", self.chain, code=6))

    def test_check_passes_clean_data_and_refuses_a_bad_file(self):
        self.assertIn("No violations", self.output("check", self.chain, "--peer", "registry"))
        bad = self.write("b.cred", 'peer p { table t from "customer.csv"; unique t(name); }')
        self.assertIn("name", self.run_command("check", bad, code=1)[1])

    def test_check_names_the_class(self):
        for constraint, name in {
            "q.t(x, _) -> t(x, _)": "unrestricted import",
            "q.t(x, y), t(x, z) -> y = z": "denial constraints only",
            "t(x, y) -> t(y, x)": "ref-acyclic",
            "t(_, y) -> t(y, _)": "general",
        }.items():
            table = "table t(a integer, b integer);"
            system = f"peer p {{ {table} trust q more; constraint {constraint}; }} peer q {{ {table} }}"
            self.assertEqual(self.json("check", self.write("c.cred", system))["peers"][0]["class"], name)

    def test_check_says_why_one_odd_row_disputes_many(self):
        rows = ", ".join(f"({i}, 1, {int(i == 0)})" for i in range(9))
        system = f"peer p {{ table t(a integer, b integer, c integer) = {{{rows}}}; dependency t(b -> c); }}"
        text = self.output("check", self.write("c.cred", system), code=6)
        for part in ("0 certain, 9 disputed", "and 7 more like it", "--repair cardinality"):
            self.assertIn(part, text)

    def test_graphviz_reads_the_graph(self):
        system = 'peer "a""]; b\\" { trust c more; } peer c { trust "a""]; b\\" same; }'
        graph = self.output("check", self.write("g.cred", system), "--graph")
        drawn = subprocess.run(
            ["dot", "-Tplain"], input=graph, capture_output=True, text=True, check=True
        ).stdout
        self.assertEqual([line.split()[0] for line in drawn.splitlines()].count("node"), 2)
        self.assertRegex(drawn, r"(?s)edge .* more .*edge .* same ")

    def test_explain_follows_a_missing_row_into_the_neighbor(self):
        reply = self.explain("select * from sale", "10,Oslo")
        self.assertEqual(reply["verdict"], "impossible")
        self.assertEqual(
            path_of(reply["loss"][0]),
            [
                ("report", "sale", [10, "Oslo"], "not inserted"),
                ("crm", "customer", [1, "Oslo"], "deleted"),
                ("crm", "customer", [1, "Bergen"], "kept"),
            ],
        )

    def test_explain_follows_an_imported_row_to_its_source(self):
        reply = self.explain("q(c) :- sale(20, c).", "'Rome'")
        self.assertEqual((reply["verdict"], reply["loss"]), ("certain", []))
        customer = reply["derivations"][0]["rows"][0]["because"][1]
        self.assertEqual([step[:2] for step in path_of(customer)], [("crm", "customer"), ("crm", "company")])

    def test_explain_shows_only_the_changes_that_matter(self):
        reply = self.explain("select city from customer", "Bergen", "crm")
        self.assertEqual(reply["verdict"], "disputed")
        (change,) = reply["loss"]
        self.assertEqual((change["row"]["source"], change["constraint"]["line"]), ("customer.csv:3", 10))

    def test_explain_takes_negation_groups_and_any_spelling_of_a_row(self):
        query = "select id, customer from purchase p where not exists (select from customer c where c.id = p.customer)"
        for row in ("40,", "(40, NULL)", "[40, null]", '"40",null'):
            self.assertEqual(self.explain(query, row, "crm")["verdict"], "certain")
        self.assertEqual(self.explain(query, "20,2", "crm")["loss"][0]["outcome"], "inserted")
        self.assertEqual(
            self.explain("select city, count(*) from customer group by 1", "Oslo", "crm")["verdict"],
            "disputed",
        )
        self.assertEqual(self.explain("select id from customer", "99", "crm")["derivations"], [])
        for row in ("1,2", "x", "'1"):
            self.run_command(
                "explain", self.chain, "select id from customer", "--peer", "crm", "--row", row, code=2
            )

    def test_explain_names_the_rows_that_matter_and_only_those(self):
        system = self.write(
            "named.cred",
            """peer p {
              table c(id integer) = {(1)};
              table o(id integer, c integer) = {(10, 1), (10, 2)};
              table w(a text, b text, c text, d text, e text, id integer, u integer, n integer) = {
                ('a', 'b', 'c', 'd', 'e', 1, 2, 5), ('a', 'b', 'c', 'd', 'e', 1, 2, 7),
                ('a', 'b', 'c', 'd', 'old', 1, 1, 7)};
              table s(id integer, g text, v integer) = {
                (1, 'north', 10), (1, 'north', 40), (2, 'south', 5), (2, 'south', 7)};
              primary key o(id); primary key w(id) prefer u desc; primary key s(id); }""",
        )

        def told(query, *row):
            return " ".join(self.output("explain", system, query, *(("--row", *row) if row else ())).split())

        absent = told("select id from c where not exists (select from o where o.c = c.id)", "1")
        self.assertRegex(absent, r"unless o\(id: 10, c: 1\).* since o\(id: 10, c: 2\)")
        wide = told("select sum(n) from w")
        self.assertRegex(wide, r"least value.* has: w\([^)]*n: 5.* lacks: w\([^)]*n: 7.*greatest")
        self.assertRegex(wide, r"wins by u desc over w\(e: 'old'")
        grouped = "select sum(v) from s group by g"
        self.assertRegex(told(grouped, "5,7"), r"comes from any of: - s\(id: 2.*least value of sum is 5")
        self.assertNotIn("north", told(grouped, "5,7"))
        self.assertIn("is impossible", told(grouped, "5,8"))
        self.assertIn("all the 2 groups", told(grouped))
        self.assertIn("rows that a solution keeps, if any", told("select count(*) from s where v = 40"))

    def test_explain_without_a_query(self):
        stuck = self.write("i.cred", STUCK), "--peer", "p"
        self.assertIn("credence explain", self.run_command("core", *stuck, code=3)[1])
        reply = self.json("explain", *stuck)
        self.assertEqual([row["values"] for row in reply["rows"]], [[1, 1], [1, 2]])
        self.assertEqual([each["line"] for each in reply["constraints"]], [4, 6])
        self.assertFalse(self.json("check", *stuck, code=6)["peers"][0]["consistent"])
        self.assertIn(
            "soft trust changes 2 trusted rows of q.t", self.run_command("core", *stuck, "--trust", "soft")[1]
        )
        self.assertTrue(self.json("explain", self.chain, "--peer", "crm")["consistent"])

    def test_control_characters_do_not_reach_the_terminal(self):
        system = self.write(
            "c.cred", "peer p { table t(a text) = {('\x1b[2J\x9b')}; constraint t(_) -> t('x'); }"
        )
        for words, code in (
            (("check", system), 6),
            (("explain", system, "q :- t(_)."), 0),
            (("program", system), 0),
            (("solutions", system, "--format", "csv"), 0),
            (("solutions", system, "--format", "json"), 0),
        ):
            shown = self.on_terminal(*words, code=code)
            self.assertIn("[2J", shown)
            self.assertNotRegex(shown, "[\x1b\x9b]")

    def test_count(self):
        def counting(rows, constraints):
            listed = ", ".join(f"({a}, {b})" for a, b in rows)
            system = f"peer p {{ table t(a integer, b integer) = {{{listed}}}; {constraints} }}"
            return "solutions", self.write("c.cred", system), "--count"

        many = [(a, b) for a in range(200) for b in range(3)] + [(-1, b) for b in range(20000)]
        self.assertEqual(self.json(*counting(many, "unique t(a);"))["count"], 3**200 * 20000)
        rooks = counting([(a, b) for a in range(5) for b in range(5)], "unique t(a); unique t(b);")
        self.assertEqual(self.output(*rooks), "120\n")
        self.assertEqual(self.json(*rooks, "--limit", "119", code=4)["status"], "limit")
