"""The tables of conflicts and rivals, and the impact of each conflict on a query."""

import json
import subprocess

from servers import ServerTest

CONTACTS = """id,name,city,updated
a-1,Ann,Oslo,1
b-2,Bo,Rome,1
a-1,Ann,Bergen,1
c-3,Cy,Lyon,1
c-3,Cyd,Nice,2
a-1,Anne,Oslo,1
"""
SYSTEM = """peer p {
  table t(id text, name text, city text, updated integer) from "t.csv";
  primary key t(id) prefer updated desc;
}"""
ALL = "select key, size, columns, state from credence.conflicts"


class Tables(ServerTest):
    def setUp(self):
        super().setUp()
        self.write("t.csv", CONTACTS)
        self.write("s.cred", SYSTEM)

    def rows(self, query, *flags):
        return self.json("query", "s.cred", query, *flags)["rows"]

    def test_a_conflict_is_a_row(self):
        self.assertEqual(
            self.rows(ALL), [["a-1", 3, "name, city", "open"], ["c-3", 2, "name, city, updated", "settled"]]
        )
        self.assertEqual(
            self.rows("select key, size from credence.conflicts order by size desc limit 1"), [["a-1", 3]]
        )
        self.assertEqual(
            self.rows("select distinct peer, table_name, constraint_name from credence.conflicts"),
            [["p", "t", "primary key t(id)"]],
        )

    def test_a_rival_has_its_place_and_its_fate(self):
        rows = self.rows(
            "select r.row, source, fate from credence.rivals r join credence.conflicts c on c.id = conflict "
            "where key = 'c-3' order by rival"
        )
        self.assertEqual(
            [(json.loads(row)["name"], source, fate) for row, source, fate in rows],
            [("Cy", "t.csv:5", "overruled"), ("Cyd", "t.csv:6", "certain")],
        )

    def test_an_id_lasts_as_long_as_its_rows(self):
        ids = "select key, id from credence.conflicts"
        before = dict(self.rows(ids))
        head, *lines = CONTACTS.splitlines()
        self.write("t.csv", "\n".join([head, "z,Zed,Bern,1", *reversed(lines), "c-3,Cyril,Pau,0"]))
        for flags in ((), ("--disable", "all"), ("--memory-limit", "4GB")):
            after = dict(self.rows(ids, *flags))
            self.assertEqual(after["a-1"], before["a-1"])
            self.assertNotEqual(after["c-3"], before["c-3"])

    def test_an_id_tells_whose_row_is_which(self):
        table = "table t(k integer, v text) = {(1, 'a'), (1, 'b')};"
        self.write(
            "s.cred",
            f"peer p {{ {table} trust q same; constraint t(k, x), q.t(k, y) -> x = y; }} peer q {{ {table} }}",
        )
        self.assertEqual(len(self.rows("select id from credence.conflicts", "--peer", "p")), 2)

    def test_a_repeated_constraint_lists_nothing_twice(self):
        self.write("s.cred", 'peer p { table t from "t.csv"; unique t(id); unique t(id); }')
        self.assertEqual(self.rows("select count(*) from credence.conflicts"), [[2, 2]])

    def test_they_join_the_tables_and_answer_rules(self):
        self.assertEqual(
            self.rows("select t.id from t join credence.conflicts c on c.key = t.id where state = 'open'"),
            [["a-1"]],
        )
        self.assertEqual(self.rows("q(k) :- credence.conflicts(key: k, state: 'settled')."), [["c-3"]])

    def test_other_constraints_and_trust(self):
        self.write(
            "s.cred",
            """peer p {
              table c(id integer, city text) = {(1, 'Oslo'), (2, 'Rome'), (null, 'Pau')};
              table o(n integer, c integer) = {(7, 9)};
              table pair(a integer, b text, v integer) = {(1, 'x', 1), (1, 'x', 2)};
              trust q more; trust r same;
              not null c(id);
              unique pair(a, b);
              foreign key o(c) references c(id);
              constraint official: c(i, x), q.c(i, y) -> x = y;
              constraint agreed: c(i, x), r.c(i, y) -> x = y;
            }
            peer q { table c(id integer, city text) = {(1, 'Bergen')}; }
            peer r { table c(id integer, city text) = {(2, 'Milan')}; }""",
        )
        self.assertCountEqual(
            self.rows(
                "select constraint_name, table_name, key, size, columns, state from credence.conflicts",
                "--peer",
                "p",
            ),
            [
                ["not null c(id)", "c", None, 1, "id", "settled"],
                ["unique pair(a, b)", "pair", "(1, 'x')", 2, "v", "open"],
                ["foreign key o(c) references c(id)", "o", "9", 1, "c", "open"],
                ["official", "c", "1", 2, "city", "settled"],
                ["agreed", "c", "2", 2, "city", "open"],
            ],
        )

    def test_a_server_shows_only_those_of_shared_tables(self):
        served = self.serve(
            """peer p {
              table t(k integer, v text) = {(1, 'a'), (1, 'b')}; unique t(k);
              table secret(k integer, v text) = {(2, 'hush'), (2, 'shh')}; unique secret(k);
              constraint t(_, v), secret(_, w) -> v <> 'a' or w <> 'hush';
              share t;
            }""",
            name="s.cred",
        )
        self.assertEqual(served.rows("select table_name, key from credence.conflicts"), [["t", "1"]])
        self.assertEqual(served.rows("select distinct table_name from credence.rivals"), [["t"]])
        self.assertNotIn("hush", json.dumps(served.ask("/v1/impact", {"query": "select v from t"})))
        (hidden,), *_ = self.rows("select id from credence.conflicts where table_name = 'secret'")
        served.ask("/v1/conflict", {"id": hidden}, 400)
        psql = [
            "psql",
            "-XAtc",
            "select key, size from credence.conflicts",
            f"host=127.0.0.1 port={served.pg_port}",
        ]
        self.assertEqual(subprocess.run(psql, capture_output=True, text=True).stdout, "1|2\n")


class Impact(ServerTest):
    def setUp(self):
        super().setUp()
        self.write(
            "s.cred",
            """peer p {
              table t(k integer, g text, v decimal(6, 2)) = {
                (1, 'a', 10), (1, 'a', 10.5), (2, 'a', 1), (2, 'a', 100), (3, 'a', 7), (3, 'b', 7), (4, 'a', 5)};
              primary key t(k);
            }""",
        )

    def impact(self, query, *flags):
        return self.json("explain", "s.cred", query, "--impact", *flags)

    def test_the_widest_conflict_comes_first(self):
        self.assertEqual(
            [
                line.split(",")[2:]
                for line in self.output("explain", "s.cred", "select sum(v) from t", "--impact").splitlines()
            ],
            [
                ["key", "columns", "sum_least", "sum_most"],
                ["2", "v", "99.00", "99.00"],
                ["1", "v", "0.50", "0.50"],
            ],
        )
        reply = self.impact("select g, sum(v) as s from t group by g", "--limit", "2")
        self.assertEqual(reply["measures"], [{"column": "s", "total": 113.5}, {"column": None, "total": 1}])
        self.assertEqual(
            [(each["key"], each["most"]) for each in reply["conflicts"]], [("2", [99, 0]), ("3", [14, 1])]
        )
        self.assertEqual(reply["count"], 3)

    def test_without_a_range_it_counts_answers(self):
        reply = self.impact("select k, g from t")
        self.assertEqual([(each["key"], each["most"]) for each in reply["conflicts"]], [("3", [2])])
        self.assertIn(
            "Nothing in this query is in doubt",
            self.on_terminal("explain", "s.cred", "select k from t", "--impact"),
        )

    def test_where_conflicts_interact_the_gain_depends_on_the_rival(self):
        reply = self.impact("select max(v) from t where k < 3")
        self.assertEqual(
            [(each["key"], each["least"][0], each["most"][0]) for each in reply["conflicts"]],
            [("2", 89.5, 90), ("1", 0, 0.5)],
        )

    def test_it_needs_a_query_and_no_row(self):
        self.run_command("explain", "s.cred", "--impact", code=2)
        self.run_command("explain", "s.cred", "select k from t", "--impact", "--row", "1", code=2)
