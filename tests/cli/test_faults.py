"""Results that could mislead, and what Credence says or does about each."""

import json
import random
import subprocess

from servers import ServerTest


def listed(rows):
    return "{" + ", ".join("(" + ", ".join(map(str, row)) + ")" for row in rows) + "}"


class FaultTest(ServerTest):
    def system(self, statements, more=""):
        self.write("s.cred", f'peer p {{ decisions "d.jsonl"; {statements} }} {more}')

    def ask(self, command, *words, **options):
        return self.json(command, "s.cred", *words, "--peer", "p", **options)

    def rows(self, query, *flags):
        return self.ask("query", query, *flags)["rows"]

    def codes(self, query, *flags):
        return self.ask("query", query, *flags).get("warning_codes", [])

    def keep(self, text, table):
        conflict, rival = self.rows(
            f"select conflict, rival from credence.rivals r where r.row like '%{text}%' and table_name = '{table}'"
        )[0]
        return self.ask("decide", conflict, "--keep", str(rival))["decisions"][0]


class LargeDisputes(FaultTest):
    def keyed(self, keys, values, kind="integer"):
        dice = random.Random(1)
        rows = [(key, value) for key in range(keys) for value in dice.sample(values, 2)]
        self.system(f"table t(k integer, x {kind}) = {listed(rows)}; primary key t(k);")
        return [sum(pick(rows[i][1], rows[i + 1][1]) for i in range(0, 2 * keys, 2)) for pick in (min, max)]

    def test_rounding_decides_a_comparison_at_any_size(self):
        self.keyed(1000, [1, 2])
        for condition, label in ("/ 3.0 * 3 >= 1000", "disputed"), ("/ 4.0 * 4 >= 1000", "certain"):
            self.assertEqual(self.rows(f"select 1 from t having sum(x) {condition}", "--label"), [[1, label]])

    def test_rounding_decides_a_range_at_any_size(self):
        self.keyed(40, [1, 2])
        self.assertEqual(self.rows("select sign(sum(x) / 3.0 * 3 - sum(x)) from t"), [[-1, 1]])

    def test_doubles_are_compared_as_they_are_rounded(self):
        self.keyed(30, [0.1, 0.7], "double")
        for condition in (
            "avg(x) > 0.1",
            "avg(x) >= 0.1",
            "sum(x) > 3",
            "sum(x) / 3 * 3 < 21",
            "avg(x) >= 0.7",
        ):
            query = f"select 1 from t having {condition}"
            general = self.rows(query, "--label", "--disable", "linear-comparisons")
            self.assertEqual(self.rows(query, "--label"), general, condition)

    def test_ratios_near_one_and_of_doubles_are_still_in_reach(self):
        for kind in "decimal(9, 4)", "double":
            least, most = self.keyed(2000, [each / 10_000 for each in range(10_000, 12_000)], kind)
            ((low, high),) = self.rows("select avg(x) from t")
            self.assertAlmostEqual(low, least / 2000)
            self.assertAlmostEqual(high, most / 2000)
            self.assertIn([0], self.rows("select k - k from t where x > (select avg(x) from t)"))

    def test_a_comparison_beside_listed_cases_needs_no_solver(self):
        self.keyed(43, [0, 1, 2, -1])
        query = "select 1 from t having abs(sum(x) - count(*)) <> 32 and round(avg(x), 1) = 0.6"
        out, err = self.run_command("query", "s.cred", query, "--label", "--stats")
        self.assertIn("1,disputed", out)
        self.assertNotIn("guided-search", err)

    def test_a_limit_names_the_aggregate_that_reached_it(self):
        self.keyed(40, range(1000))
        for query in "select avg(x), stddev(x) from t", "select * from (select avg(x) + stddev(x) from t) s":
            self.assertIn("the aggregate stddev has too many", self.ask("query", query, code=4)["message"])

    def test_a_limit_spares_a_sum_that_an_average_shares(self):
        self.keyed(40, range(10**6))
        query = "select sum(x), round(avg(x), 2) * round(avg(x), 2) from t"
        self.assertIn("the aggregate avg has too many", self.ask("query", query, code=4)["message"])


class Merging(FaultTest):
    def setUp(self):
        super().setUp()
        sales = [(1, 20095, "'Hamburg'", 10), (2, 20095, "'Hamborg'", 500), (3, 20095, "null", 7)]
        self.system(
            f"table sale(id integer, zip integer, city text, amount integer) = {listed(sales)};"
            "dependency sale(zip -> city) merge;"
        )

    def test_a_decision_picks_the_value_and_the_rows_stay(self):
        query = "select city, sum(amount) from sale group by city"
        ranked = self.ask("explain", query, "--impact")
        self.assertEqual(ranked["conflicts"][0]["open_columns"], ["city"])
        self.assertEqual(ranked["conflicts"][0]["by_rival"], [[1034, 2], [1034, 2]])
        self.assertTrue(self.keep("Hamburg", "sale")["picks_values"])
        for flags in (), ("--disable", "all"):
            self.assertEqual(self.rows(query, "--possible", *flags), [["Hamburg", 517, 517]])
        self.assertEqual(self.rows("select state, open_columns from credence.conflicts"), [["decided", None]])
        (table,) = self.ask("check")["peers"][0]["tables"]
        self.assertEqual((table["dropped"], table["mended"]), (0, 2))
        told = self.output("explain", "s.cred", "select id, city from sale", "--row", "2,Hamborg")
        self.assertIn("loses by a decision to", told)

    def test_the_other_rows_fill_what_the_kept_one_lacks(self):
        rows = [(1, "'Jo'", "null", 2), (1, "'Jon'", "'Oslo'", 3), (1, "'Jan'", "'Rome'", 1)]
        self.system(
            f"table c(id integer, name text, city text, at integer) = {listed(rows)};"
            "primary key c(id) merge prefer at desc;"
        )
        self.keep('Jo"', "c")
        self.assertEqual(self.rows("select name, city from c"), [["Jo", "Oslo"]])


class Impact(FaultTest):
    def test_a_prediction_is_what_the_decision_does(self):
        self.system(
            "table customer(id integer, email text) = {(1, 'a'), (2, 'a')};"
            "table orders(id integer, customer integer, amount integer) = {(7, 1, 100), (7, 1, 130)};"
            "unique customer(email); primary key orders(id);"
            "foreign key orders(customer) references customer(id) on delete cascade;"
        )
        query = "select sum(amount) from orders"
        ranked = self.ask("explain", query, "--impact")
        (order,) = [each for each in ranked["conflicts"] if each["table_name"] == "orders"]
        self.assertEqual((ranked["measures"][0]["total"], order["by_rival"]), (130, [[30, 0], [0, 0]]))
        self.keep("100", "orders")
        self.assertEqual(self.rows(query), [[0, 100]])

    def grouped(self, keys, seed):
        dice = random.Random(seed)
        rows = {(key, dice.randrange(2), dice.randrange(10**6)) for key in range(keys) for _ in range(2)}
        self.system(f"table t(k integer, g integer, x integer) = {listed(sorted(rows))}; primary key t(k);")

    def test_a_large_average_is_ranked_by_what_decisions_do(self):
        self.grouped(200, 1)
        for query in "select g, round(avg(x), 2) from t group by g", "select avg(x) from t where g = 0":
            before = self.ask("explain", query, "--impact", "--limit", "2")
            self.assertEqual(len(before["conflicts"]), 2)
            for conflict in before["conflicts"]:
                for rival, (gain, _) in enumerate(conflict["by_rival"], 1):
                    self.ask("decide", conflict["id"], "--keep", str(rival))
                    after = self.ask("explain", query, "--impact", "--limit", "1")
                    widths = [float(each["measures"][0]["total"]) for each in (before, after)]
                    self.assertAlmostEqual(widths[0] - widths[1], float(gain), places=4)
                    (self.folder / "d.jsonl").unlink()

    def test_averages_are_ranked_as_by_listing_their_values(self):
        query = "select g, round(avg(x), 2) from t group by g"
        for seed in range(3):
            self.grouped(13, seed)
            flags = "--impact", "--limit", "3"
            self.assertEqual(
                self.ask("explain", query, *flags), self.ask("explain", query, *flags, "--disable", "all")
            )


class Warnings(FaultTest):
    def test_rows_that_no_solution_keeps_are_counted_by_constraint(self):
        rows = [(1, 1, 5), (2, 1, -5), (3, 9, 5), (4, 9, 6), (5, 1, 1), (5, 1, 2)]
        self.system(
            f"table t(k integer, c integer, v integer) = {listed(rows)}; table u(c integer) = {{(1)}};"
            "primary key t(k); constraint positive: t(v: v) -> v > 0;"
            "foreign key t(c) references u(c) on delete cascade;"
        )
        for flags in (), ("--disable", "all"), ("--solution",):
            reply = self.ask("query", "select sum(v) from t", *flags)
            self.assertEqual(reply["warning_codes"], ["lost_rows"] * 2)
            self.assertRegex(reply["warnings"][0], "has 1 row .* positive")
            self.assertRegex(reply["warnings"][1], "has 2 rows .* foreign key t")
        self.assertEqual(self.codes("select count(*) from u"), [])
        served = self.serve((self.folder / "s.cred").read_text())
        reply = served.ask("/v1/query", {"query": "select count(*) from t"})
        self.assertEqual((len(reply["warnings"]), reply["warning_codes"]), (2, ["lost_rows"] * 2))

    def test_text_is_warned_of_only_where_its_order_is_wrong(self):
        for first, second, warns in (
            ("9", "10", True),
            ("25/01/2024", "02/06/2024", True),
            ("3 Feb 2024", "20 Mar 2024", True),
            ("1,5", "10,25", False),
            ("2024-01-25", "2024-06-02", False),
            ("a9", "a10", False),
        ):
            self.system(
                f"table t(k integer, v text) = {{(1, '{first}'), (1, '{second}')}}; unique t(k) prefer v desc;"
            )
            self.assertEqual(self.codes("select v from t"), ["text_order"] * warns, first)

    def test_reports_and_errors_have_them_too(self):
        self.write("t.csv", "k,v\n1,0\n\n,\n")
        self.system('table t from "t.csv";')
        self.assertEqual(self.ask("check")["warning_codes"], ["source"])
        self.assertEqual(self.ask("query", "select k / v from t", code=1)["warning_codes"], ["source"])


class DerivedTies(FaultTest):
    def derive(self, query):
        self.write("e/1.csv", "id,status,at\n1,shipped,5\n1,paid,5\n2,new,1\n2,old,0\n2,older,0\n")
        self.write("e/2.csv", "id,status,at\n1,aborted,5\n")
        self.system(f'table e from "e/*.csv"; table d as {query};')
        reply = self.ask("query", "select * from d")
        return reply["rows"], reply.get("warning_codes", [])

    def test_the_first_in_the_files_wins_however_the_query_is_spelled(self):
        for query in (
            "select distinct on (id) status from e order by id, at desc",
            "select status from (select *, row_number() over (partition by id order by at desc) n from e) s "
            "where n = 1",
            "select distinct first_value(status) over (partition by id order by at desc) from e",
            "select distinct (select status from e u where u.id = e.id order by at desc limit 1) from e",
            "select distinct on (a.id) a.status from (select * from e where at < 5 union all select * from e) a "
            "left join e b on b.at = 77 order by a.id, a.at desc",
        ):
            self.assertEqual(self.derive(query), ([["new"], ["shipped"]], ["tie"]), query)

    def test_a_tie_that_changes_nothing_is_no_cause_for_a_warning(self):
        self.assertEqual(
            self.derive("select distinct on (id) status from e where id = 2 order by id, at desc"),
            ([["new"]], []),
        )
        self.assertEqual(
            self.derive("select distinct on (id) id, at from e order by id, at desc"), ([[1, 5], [2, 1]], [])
        )

    def test_without_an_order_rows_are_numbered_as_they_are_stored(self):
        query = "select status from (select status, row_number() over () n from e) s where n in (2, 6)"
        self.assertEqual(self.derive(query), ([["aborted"], ["paid"]], []))


class Counting(FaultTest):
    def test_check_and_the_conflict_table_count_alike(self):
        rows = [(1, 1, 2), (1, 2, 3), (1, 3, 1), (2, "null", "null")]
        for constraint, count in (
            ("constraint t(k, a, _), t(k, b, _) -> a = b", 1),
            ("not null t(a, b)", 1),
            ("constraint t(_, x, y), t(_, y, z), t(_, z, x) -> false", 1),
            ("constraint t(k, a, _), t(k, b, _), a <> b -> false", 3),
            ("dependency t(k -> a, b)", 1),
        ):
            self.system(f"table t(k integer, a integer, b integer) = {listed(rows)}; {constraint};")
            (report,) = self.ask("check", code=6)["peers"][0]["constraints"]
            self.assertEqual((report["violations"], report["conflicts"]), (count, count), constraint)
            self.assertEqual(len(self.rows("select id from credence.conflicts")), count, constraint)

    def test_check_says_so_where_the_table_also_has_settled_conflicts(self):
        self.system("table t(k integer, v integer) = {(1, 1), (1, 2)}; primary key t(k) prefer v;")
        self.assertIn("credence.conflicts lists 1 conflict for it", self.output("check", "s.cred"))


class Json(FaultTest):
    def test_a_row_has_a_limit(self):
        for start, filler in ('{"a": "', "x"), ('[{"a": "', "x"), ("", " "):
            packed = subprocess.run(
                ["zstd", "-1"], input=(start + filler * 150_000_000).encode(), capture_output=True
            )
            self.write("t.jsonl.zst", packed.stdout)
            self.system('table t from "t.jsonl.zst";')
            self.assertIn("longer than 64 MiB", self.ask("query", "select a from t", code=1)["message"])

    def test_dates_that_can_be_read_in_two_ways(self):
        self.write("t.jsonl", "".join(json.dumps({"d": each}) + "\n" for each in ("01/02/2024", None)))
        query = "select d from t where d is not null"
        for table, expected in (
            ('t from "t.jsonl"', "01/02/2024"),
            ("t from \"t.jsonl\" with (dates 'dmy')", "2024-02-01"),
            ("t(d date) from \"t.jsonl\" with (dates 'mdy')", "2024-01-02"),
            ("t(d text) from \"t.jsonl\" with (dates 'mdy')", "01/02/2024"),
        ):
            self.system(f"table {table};")
            self.assertEqual(self.rows(query), [[expected]])
        self.system('table t(d date) from "t.jsonl";')
        self.assertIn("two ways", self.ask("query", query, code=1)["message"])
