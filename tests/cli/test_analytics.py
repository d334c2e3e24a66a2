"""What the command and the servers say beside the answers of analytic queries.

The answers themselves are held against the definition in tests/conformance and tests/property.
"""

import csv
import itertools
import subprocess

from harness import PATIENCE
from servers import ServerTest, rows

ORDERS = """peer shop {
  table t(id integer, who text, amount integer) = {
    (1, 'Ada', 50), (2, 'Ada', 60), (2, 'Ada', 90), (3, 'Bo', 30), (4, 'Bo', 30), (5, 'Cy', 10)};
  table other(a integer);
  primary key t(id);
}"""
LEADER = "select id, amount from t order by amount desc limit 1"
NUMBERS = """peer p {
  table t(k integer, i integer, d decimal(38, 30), b decimal(38, 0), x double) = {
    (1, 9000000000000000000, 1.5, 60000000000000000000000000000000000000, 9.96921e36),
    (1, 2, 1.5, 60000000000000000000000000000000000000, 21.5),
    (2, 9000000000000000000, 2.5, 60000000000000000000000000000000000000, 0.0),
    (3, 3, 3, 1, -0.0)};
  primary key t(k);
}"""
METHODS = ([], ["--disable", "all"], ["--memory-limit", "4GB"])


class Command(ServerTest):
    def setUp(self):
        super().setUp()
        self.system = self.write("s.cred", ORDERS)

    def ask(self, query, *flags, **options):
        return self.json("query", self.system, query, *flags, **options)

    def said(self, query, *flags):
        return self.run_command("query", self.system, query, *flags)[1]

    def test_possible_answers_are_not_left_out_in_silence(self):
        self.assertIn("possible but not certain", self.said("select amount from t"))
        self.assertIn("possible but not certain", self.said("select amount from t", "--format", "table"))
        self.assertEqual(self.said("select amount from t", "--quiet"), "")
        self.assertEqual(self.said("select amount from t", "--possible"), "")
        for flags in METHODS:
            self.assertIs(self.ask("select id, amount from t", *flags)["more_possible"], True)
            self.assertNotIn("more_possible", self.ask("select id from t", *flags))
            having = self.ask("select who from t group by who having sum(amount) > 120", *flags)
            self.assertEqual((having["rows"], having["more_possible"]), ([], True))

    def test_a_disputed_leader_is_warned_of(self):
        self.assertRegex(self.said(LEADER, "--quiet"), r"could rank.*select \* from \(select .* limit 1\)")
        self.assertIs(self.ask(LEADER)["more_could_rank"], True)
        self.assertNotIn("more_could_rank", self.ask("select id, amount from t order by amount limit 1"))
        self.assertEqual(self.ask(f"select id from ({LEADER}) as top")["rows"], [[2]])
        self.assertIn(
            "1 certain answer on this page. Of all the query's answers, 2 are disputed",
            self.on_terminal("query", self.system, LEADER),
        )

    def test_order_by_a_column_that_is_not_selected(self):
        for flags in METHODS:
            self.assertEqual(
                self.ask("select id from t order by amount desc", *flags)["rows"], [[2], [1], [3], [4], [5]]
            )
            self.assertEqual(
                self.ask("select who from t group by who order by sum(amount)", *flags)["rows"],
                [["Cy"], ["Bo"], ["Ada"]],
            )

    def test_one_solution_is_the_exported_one(self):
        keys = range(40)
        self.system = self.write(
            "many.cred",
            f"peer p {{ table t(k integer, v integer) = {rows((k, k * v % 7) for k in keys for v in (1, 2, 3))};"
            "primary key t(k); }",
        )
        self.output("export", self.system, "--solution", "--to", "out")
        with open(self.folder / "out/t.csv") as file:
            exported = [[int(cell) for cell in row] for row in list(csv.reader(file))[1:]]
        self.assertEqual([row[0] for row in exported], list(keys))
        self.assertEqual(self.ask("select * from t", "--solution")["rows"], exported)
        self.assertEqual(self.ask("select v from t", "--solution")["rows"], sorted([v] for _, v in exported))
        total = self.ask("select sum(v) as n from t", "--solution")
        self.assertEqual(
            (total["columns"], total["rows"], total["one_solution"]),
            (["n"], [[sum(v for _, v in exported)]], True),
        )
        self.assertIn("not certain", self.said("select v from t", "--solution"))
        self.run_command("query", self.system, "select 1", "--solution", "--possible", code=2)

    def test_explain_shows_the_rows_that_reach_each_end(self):
        words = ("explain", self.system, "select who, avg(amount) as mean from t group by who", "--row")
        (mean,) = self.json(*words, "Ada")["ranges"]
        ends = [
            (end["value"], [row["values"] for row in end["with"]], [row["values"] for row in end["without"]])
            for end in (mean["least"], mean["greatest"])
        ]
        low, high = [[2, "Ada", 60]], [[2, "Ada", 90]]
        self.assertEqual(ends, [(55, low, high), (70, high, low)])
        self.assertRegex(
            self.output(*words, "Ada"), r"(?s)least value of mean is 55.*60.*greatest.* is 70.*90"
        )
        self.assertIn("Both ends of mean are 30", self.output(*words, "Bo"))

    def test_too_many_cases_name_the_way_out(self):
        self.system = self.write(
            "many.cred",
            f"peer p {{ table t(k integer, v integer) = {rows((v // 2, v) for v in range(200))}; primary key t(k); }}",
        )
        self.assertIn("--ranges", self.ask("select stddev(v) from t", code=4)["hint"])
        self.assertEqual(len(self.ask("select stddev(v) from t", "--ranges")["rows"]), 1)

    def test_a_range_out_of_reach_gives_its_bounds(self):
        # The solutions are the maximal independent sets of a graph in which each vertex has six neighbors.
        size = 601
        edges = {(a, (a * step + 1) % size) for a in range(size) for step in (2, 5, 11)}
        self.system = self.write(
            "graph.cred",
            f"""peer p {{
              table v(a integer) = {rows((a,) for a in range(size))};
              trust q more;
              constraint v(a), v(b), q.edge(a, b), a <> b -> false;
            }}
            peer q {{ table edge(a integer, b integer) = {rows(edges)}; }}""",
        )
        count = ("select count(*) as n from v", "--peer", "p")
        stopped = self.ask(*count, "--timeout", "4", code=4)
        ((reached,),) = self.ask(*count, "--solution")["rows"]
        bounds = stopped["bounds"]
        self.assertEqual((stopped["code"], bounds["column"]), ("time_limit", "n"))
        self.assertTrue(0 <= bounds["at_least"] <= reached <= bounds["at_most"] <= size, bounds)
        self.assertIn("--ranges", stopped["hint"])

    def test_large_and_signed_numbers(self):
        self.system = self.write("n.cred", NUMBERS)
        expected = {
            "select sum(x) from t": [[21.5, 9.96921e36]],
            "select count(distinct x) from t where k > 1": [[1, 1]],
            "select k from t where i > d": [[1], [2]],
            "select k from t where i in (d, 2, 9000000000000000000)": [[1], [2], [3]],
            "select k from t where i not in (d, 2)": [[2]],
        }
        for flags, (query, answers) in itertools.product(METHODS, expected.items()):
            with self.subTest(flags=flags, query=query):
                self.assertEqual(self.ask(query, *flags)["rows"], answers)

    def test_overflow_has_one_message(self):
        self.system = self.write("n.cred", NUMBERS)
        queries = ("sum(b)", "avg(b)", "i + i", "b + b", "cast(b as integer)", "cast(i as decimal(4, 1))")
        for flags, query in itertools.product(METHODS, queries):
            with self.subTest(flags=flags, query=query):
                error = self.ask(f"select {query} from t", *flags, code=1)
                self.assertEqual(
                    (error["code"], error["summary"]), ("overflow", "a number is too large for its type")
                )


class Servers(ServerTest):
    def psql(self, served, *commands):
        words = ["psql", "-XAtq", f"host=127.0.0.1 port={served.pg_port} user=u"]
        done = subprocess.run(
            words + [f"--command={each}" for each in commands],
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        return done.stdout, done.stderr

    def test_http(self):
        served = self.serve(ORDERS)
        self.assertIs(served.ask("/v1/query", {"query": "select amount from t"})["more_possible"], True)
        self.assertNotIn("more_possible", served.ask("/v1/query", {"query": "select id from t"}))
        one = served.ask("/v1/query", {"query": "select count(*) from t", "answers": "solution"})
        self.assertEqual((one["rows"], one["ranges"], one["one_solution"]), ([[5]], [], True))
        connection = served.send("/v1/query", {"query": LEADER, "format": "csv"})
        self.addCleanup(connection.close)
        with connection.getresponse() as reply:
            self.assertEqual(reply.read(), b"id,amount\n1,50\n")
            self.assertCountEqual(
                reply.headers.get_all("Credence-Note"), ["more_possible", "more_could_rank"]
            )

    def test_postgres_protocol(self):
        served = self.serve(ORDERS)
        self.assertRegex(self.psql(served, "select amount from t")[1], "^NOTICE: .*possible but not certain")
        self.assertEqual(self.psql(served, "select avg(amount)::integer from t"), ("36|42\n", ""))
        out, err = self.psql(served, "set credence.answers = solution", "select who from t where id > 2")
        self.assertEqual(out, "Bo\nBo\nCy\n")
        self.assertRegex(err, "^NOTICE: .*one solution")

    def test_every_caller_is_warned_of_a_disputed_leader(self):
        for system in (ORDERS, ORDERS.replace("primary key", "share t; primary key")):
            served = self.serve(system)
            (warning,) = served.ask("/v1/query", {"query": LEADER})["warnings"]
            self.assertIn("could rank", warning)
            self.assertEqual(self.psql(served, LEADER)[1].count("could rank"), 1)
