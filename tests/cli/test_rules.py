"""What the commands and the servers make of prefer, merge, copies, derived tables and views."""

import csv
import json
import random
import sqlite3
from contextlib import closing

from servers import ServerTest

PEOPLE = "id,name,city,seen\n1,Ada,Oslo,1\n1,Ada,Bergen,2\n2,Bo,,5\n2,Bob,Rome,5\n3,Cy,Lyon,1\n3,Cy,Lyon,1\n"
KEYED = """peer q { table t(k integer, v text) = {(1, 'a'), (1, 'b'), (2, 'c')};
    primary key t(k); view ks as select k from t; %s }"""


class Rules(ServerTest):
    def people(self, clauses):
        self.write("t.csv", PEOPLE)
        return self.write("s.cred", f'peer p {{ table t from "t.csv"; primary key t(id) {clauses}; }}')

    def inline(self, statements):
        return self.write("s.cred", f"peer p {{ {statements}; }}")

    def test_a_row_that_only_needs_another_table_not_to_be_empty_is_possible(self):
        system = self.inline(
            "table s(a integer) = {(1)}; table u(a integer) = {}; constraint s(x) -> exists v: u(v)"
        )
        self.assertEqual(
            self.output("query", system, "select a from s", "--possible", "--format", "csv"), "a\n1\n"
        )

    def test_check_counts_what_the_rules_did(self):
        for clauses, counts, decisions in (
            ("prefer seen desc", [5, 1, 0, 0, 2, 2], {"overruled": 1, "mended_values": 0, "ties": 1}),
            ("merge prefer seen desc", [5, 0, 2, 2, 2, 1], {"overruled": 0, "mended_values": 3, "ties": 1}),
        ):
            with self.subTest(clauses):
                report = self.json("check", self.people(clauses), code=6)["peers"][0]
                names = "rows", "overruled", "joined", "mended", "certain", "disputed"
                self.assertEqual([report["tables"][0][name] for name in names], counts)
                self.assertEqual(
                    report["constraints"][0]["decisions"],
                    {**decisions, "tolerated_values": 0, "tolerated": {}},
                )

    def test_check_lists_each_violation_once_and_all_if_asked(self):
        rows = ", ".join(f"({i // 2}, {i})" for i in range(20))
        system = self.inline(
            f"table t(k integer, v integer) = {{{rows}}}; constraint t(k, x), t(k, y), x <> y -> false; unique t(k + 1)"
        )
        out, err = self.run_command("check", system, "--limit", "all", "--format", "json", code=6)
        for each in json.loads(out)["peers"][0]["constraints"]:
            self.assertEqual((each["violations"], len(each["samples"])), (10, 10))
            self.assertEqual(
                {row["source"] for sample in each["samples"] for row in sample["rows"]}, {"s.cred:1"}
            )
        self.assertEqual(err, "")

    def test_check_warns_of_a_row_that_violates_a_constraint_with_itself(self):
        system = self.inline(
            "table t(k integer, v text) = {(1, 'a'), (2, 'b')}; constraint t(_, v), t(_, v) -> false"
        )
        self.assertIn("2 rows of table t", self.run_command("check", system, code=6)[1])

    def test_copies(self):
        table = "table t(k integer, v integer) = {(1, 5), (1, 5), (null, 7), (null, 7)}"
        out, err = self.run_command("query", self.inline(table), "select sum(v) from t")
        self.assertEqual(out, "sum_min,sum_max\n12,12\n")
        self.assertRegex(err, "2 repeated rows.*keep duplicates")
        system = self.inline(f"{table} keep duplicates; unique t(k)")
        self.assertEqual(
            self.run_command("query", system, "select sum(v) from t"), ("sum_min,sum_max\n19,19\n", "")
        )
        self.assertEqual(self.json("check", system, code=6)["peers"][0]["constraints"][0]["copies"], 1)
        self.assertEqual(self.json("core", system)["tables"]["t"], [[1, 5], [None, 7]])
        self.run_command("export", system, "--to", "out")
        self.assertEqual((self.folder / "out/t.csv").read_text(), "k,v\n1,5\n,7\n,7\n")
        self.run_command("verify", system, "--candidate", "out")
        self.assertIn(
            "keep duplicates", self.run_command("program", system, "--repair", "cardinality", code=1)[1]
        )
        self.assertEqual(
            self.serve((self.folder / system).read_text()).ask(
                "/v1/query", {"query": "select v from t", "duplicates": True}
            )["rows"],
            [[5], [7], [7]],
        )

    def test_explain_names_the_rival_and_the_item(self):
        for clauses, outcome, column in (
            ("prefer name, seen desc", "overruled", None),
            ("merge prefer name, seen desc", "mended", "city"),
        ):
            reply = self.json("explain", self.people(clauses), "select city from t", "--row", "Oslo")
            account = reply["derivations"][0]["rows"][0]
            ruling = account["rulings"][0]
            self.assertEqual((reply["verdict"], account["outcome"]), ("impossible", outcome))
            self.assertEqual(
                (ruling["column"], ruling["preference"], ruling["rival"]["source"]),
                (column, "seen desc", "t.csv:3"),
            )

    def test_export_writes_the_reasons(self):
        reply = self.json("export", self.people("prefer seen desc"), "--to", "out")
        self.assertEqual((reply["overruled"], reply["mended"], reply["deleted"]), (1, 0, 2))
        with (self.folder / "out/_reasons.csv").open() as file:
            (reason,) = csv.DictReader(file)
        self.assertEqual(
            [reason[name] for name in ("ruling", "source", "preference", "rival_source")],
            ["overruled", "t.csv:2", "seen desc", "t.csv:3"],
        )
        self.assertIn("t,overruled,certain", (self.folder / "out/_changes.csv").read_text())

    def test_export_warns_of_a_core_without_its_parents(self):
        system = self.write(
            "s.cred",
            KEYED % "table c(k integer) = {(1)}; foreign key c(k) references t(k) on delete cascade;",
        )
        self.assertIn(
            "the exported core has 1 violation", self.run_command("export", system, "--to", "out")[1]
        )
        self.assertEqual(self.run_command("export", system, "--to", "out", "--solution")[1], "")

    def test_a_neighbor_hands_on_its_views_and_tells_what_it_holds_back(self):
        own = "peer p { table rows as select * from q.t; table ids(k integer); trust q more; import q.ks into ids; } "
        for neighbor in (KEYED % "", f'peer q at "{self.serve(KEYED % "").url}";'):
            asking = "query", self.write("asker.cred", own + neighbor), "--peer", "p"
            self.assertEqual(self.run_command(*asking, "select * from ids"), ("k\n1\n2\n", ""))
            out, err = self.run_command(*asking, "select k from rows")
            self.assertEqual(out, "k\n2\n")
            self.assertIn("peer 'q' holds some rows of t as disputed", err)
            self.assertIn(
                "--transport",
                self.run_command(*asking, "select k from rows", "--transport", "all", code=2)[1],
            )

    def test_an_inconsistent_neighbor_is_named_across_the_network(self):
        last = self.serve(
            "peer r { table t(k integer); trust s more; constraint s.t(_) -> false; } "
            "peer s { table t(k integer) = {(1)}; }",
            "--peer",
            "r",
            name="r.cred",
        )
        middle = self.serve(
            f'peer q {{ table t as select * from r.t; }} peer r at "{last.url}";', name="q.cred"
        )
        system = self.write("p.cred", f'peer p {{ table t as select * from q.t; }} peer q at "{middle.url}";')
        self.assertIn(
            "peer 'r' is inconsistent", self.json("query", system, "select * from t", code=3)["message"]
        )

    def test_a_shared_view_shows_nothing_of_the_table_behind_it(self):
        served = self.serve(KEYED % "share ks;")
        schema = served.ask("/v1/schema")
        self.assertEqual((schema["tables"], [view["name"] for view in schema["views"]]), ([], ["ks"]))
        self.assertEqual(served.ask("/v1/query", {"query": "select * from ks"})["rows"], [[1], [2]])
        explained = served.ask("/v1/explain", {"query": "select * from ks", "row": [1]})
        self.assertEqual((explained["verdict"], explained["derivations"]), ("certain", []))

    def test_a_server_derives_again_when_a_source_changes(self):
        self.write("t.csv", PEOPLE)
        served = self.serve(
            'peer p { table raw from "t.csv"; table t as select * from raw; primary key t(id) prefer seen desc; }'
        )
        asking = "/v1/query", {"query": "select city from t where id = 1"}
        self.assertEqual(served.ask(*asking)["rows"], [["Bergen"]])
        self.write("t.csv", PEOPLE + "1,Ada,Turku,3\n")
        self.assertEqual(served.ask(*asking)["rows"], [["Turku"]])

    def test_the_rewriting_of_prefer_gives_the_same_answers(self):
        dice = random.Random(1)
        rows = [(dice.randrange(40), *(dice.choice([None, 1, 2, 3]) for _ in range(2))) for _ in range(130)]
        with closing(sqlite3.connect(self.folder / "t.db")) as database:
            database.execute("create table t(k integer, a integer, b integer)")
            database.executemany("insert into t values (?, ?, ?)", rows)
            database.commit()
            for rule in (
                "primary key t(k) prefer a desc",
                "unique t(k) prefer majority, b > 1 desc, a",
                "dependency t(k -> a, b) prefer b, majority",
            ):
                with self.subTest(rule):
                    system = self.inline(f'table t from sqlite "t.db" table "t"; {rule}')
                    found = database.execute(
                        self.json("rewrite", system, "select * from t", "--dialect", "sqlite")["sql"]
                    ).fetchall()
                    self.assertGreater(len(found), 10)
                    self.assertCountEqual(
                        map(list, found), self.json("query", system, "select * from t")["rows"]
                    )
        self.assertIn(
            "has merge", self.run_command("rewrite", self.people("merge"), "select id from t", code=1)[1]
        )

    def test_a_program_starts_from_what_prefer_leaves(self):
        program = self.output("program", self.people("prefer seen desc"))
        self.assertIn("Bergen", program)
        self.assertNotIn("Oslo", program)
        system = self.inline("table t(a integer); check t(a % 2 = 0)")
        self.assertIn("cannot express the SQL expression", self.run_command("program", system, code=1)[1])

    def test_a_total_in_a_check_is_sent_to_a_view(self):
        system = self.inline("table t(a integer); table u(b integer); check t(a = (select sum(b) from u))")
        self.assertIn("write a view", self.run_command("check", system, code=1)[1])

    def test_the_footer_names_the_ways_on(self):
        rows = ", ".join(f"(1, {i})" for i in range(5))
        system = self.inline(f"table t(k integer, v integer) = {{{rows}}}; unique t(k)")
        self.assertRegex(
            self.output("query", system, "select * from t", "--format", "table"),
            r"(?s)prefer.*merge.*--repair cardinality",
        )

    def test_init_suggests_rules_that_can_be_taken_as_they_are(self):
        towns = [f"{i},z{i % 10},town{i % 10 if i != 7 else 3},2024-01-01\n" for i in range(100)]
        self.write("d/customers.csv", "id,zip,town,updated\n" + "".join(towns) + "5,z5,town5,2024-03-01\n")
        self.write(
            "d/payments.csv", "customer_id,amount\n" + "".join(f"{i},9\n" for i in [*range(90, 101), 90])
        )
        draft = self.output("init", "d")
        for line in (
            "primary key customers(id) prefer updated desc;  -- 100 values in 101 rows; the newest row settles 1 of 1",
            "dependency customers(zip -> town) merge prefer majority;  -- it holds but for 1 value in 101 rows",
            "foreign key payments(customer_id) references customers(id) on delete cascade;  -- 11 of 12 rows",
            "keep duplicates",
        ):
            self.assertIn(line, draft)
        self.assertNotIn("primary key payments", draft)
        for word in ("primary", "dependency", "foreign"):
            draft = draft.replace(f"-- {word}", word)
        self.assertEqual(
            self.json("query", self.write("s.cred", draft), "select town from customers where id = 7")[
                "rows"
            ],
            [["town7"]],
        )

    def test_init_carries_over_indexes_and_checks(self):
        with closing(sqlite3.connect(self.folder / "a.db")) as database:
            database.executescript(
                """create table t(id integer primary key, mail text default 'check (x)',
                     live integer check (live in (0, 1)),
                     boss integer references t(id) on delete cascade, check (mail glob '*@*'), check (mail like 'a%'));
                   create unique index by_mail on t(lower(mail) desc) where live = 1 -- why
                """
            )
        draft = self.output("init", "a.db")
        for line in (
            "  unique t(lower(mail)) where live = 1;",
            "  check t(live in (0, 1));",
            "references t(id) on delete cascade;",
            "  -- check t(mail glob",
            "  -- check t(mail like",
        ):
            self.assertIn(line, draft)
        self.run_command("check", self.write("s.cred", draft))
