"""Holds the meaning of SQL against a real PostgreSQL server."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import postgres
from harness import PATIENCE, CommandTest

COLUMNS = "i integer, j integer, x double, d decimal(8, 2), s text, b boolean, day date, at timestamp"
T = """(1, 2, 2.5, 2.50, 'ab', true, '2024-01-31', '2024-01-31 13:05:09.25'),
  (-7, 2, -0.5, -0.55, ' Åse o''b-c 5% ', false, '2021-01-03', '1969-12-31 23:59:59'),
  (5, 0, 0.1, 1234.56, '', null, '2000-02-29', '2024-03-01 00:00:00'),
  (3, null, 3.5, 0.10, '42', true, null, '2024-12-30 12:00:00'),
  (null, 3, null, null, null, false, '1999-12-31', null)"""
U = "(1, 2), (1, 3), (2, 5), (3, null), (null, 1), (5, 0)"


def comparable(value):
    """Numbers by their value, and timestamps without JSON's T."""
    if isinstance(value, str):
        return value.replace("T", " ") if value[:4].isdigit() and value[10:11] == "T" else value
    return value if value is None or isinstance(value, bool) else Decimal(value).normalize() + 0


def as_set(rows):
    return sorted({repr([comparable(value) for value in row]) for row in rows})


class Dialect(CommandTest):
    maxDiff = None

    def ours(self, query, *flags):
        out, _ = self.start("query", "s.cred", query, "--format", "json", *flags).communicate(
            timeout=PATIENCE
        )
        reply = json.loads(out, parse_float=Decimal)
        return as_set(reply["rows"]) if reply["status"] == "ok" else reply["message"]

    def test_results_are_those_of_postgresql(self):
        server = self.enterContext(postgres.server())
        columns = COLUMNS.replace("integer", "bigint").replace("double", "float8")
        server.execute(f"create table t({columns}); insert into t values {T};")
        server.execute(f"create table u(k bigint, v bigint); insert into u values {U};")
        self.write(
            "s.cred", f"peer p {{ table t({COLUMNS}) = {{{T}}}; table u(k integer, v integer) = {{{U}}}; }}"
        )

        def theirs(query):
            done = server.run(f"select row_to_json(q) from ({query}) q", "--tuples-only", "--no-align")
            pairs = {"object_pairs_hook": lambda members: [value for _, value in members]}
            rows = [json.loads(line, parse_float=Decimal, **pairs) for line in done.stdout.splitlines()]
            return as_set(rows) if done.returncode == 0 else done.stderr

        lines = Path(__file__).with_name("dialect.sql").read_text().splitlines()
        queries = [line for line in lines if not line.startswith("--")]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            inside = pool.map(
                lambda query: self.ours(query, "--engine", f"postgres:{server.conninfo}"), queries
            )
            results = zip(queries, pool.map(theirs, queries), pool.map(self.ours, queries), inside)
            for query, expected, actual, on_postgres in results:
                with self.subTest(query):
                    if query.startswith("/* fails */"):
                        self.assertEqual({type(actual), type(expected), type(on_postgres)}, {str})
                    else:
                        self.assertEqual(actual, expected)
                        self.assertEqual(on_postgres, expected)

    def test_forms_that_postgresql_lacks_equal_their_long_spelling(self):
        server = self.enterContext(postgres.server())
        self.write(
            "s.cred",
            f"peer p {{ table t({COLUMNS}) = {{{T}}}; table u(k integer, v integer) = {{{U}}}; primary key u(k); }}",
        )
        numbered = "select k, v, row_number() over (order by v desc nulls last, k) as n from u"
        for short, long in (
            (f"{numbered} qualify n <= 2", f"select * from ({numbered}) a where n <= 2"),
            (
                "select k from u qualify rank() over (order by v) = 1",
                "select k from (select k, rank() over (order by v) as n from u) a where n = 1",
            ),
            ("select k % 2, sum(v) from u group by all", "select k % 2, sum(v) from u group by 1"),
            (
                "select * from (select j, i from t order by all limit 2) a",
                "select * from (select j, i from t order by j, i limit 2) a",
            ),
            (
                "select * from (select arg_max(k, v), arg_min(k, v) from u) a",
                "select (select k from u order by v desc nulls last limit 1), (select k from u order by v limit 1)",
            ),
            ("select * from (select mode(j) from t) a", "select 2"),
            (
                "select strftime(at, '%Y-%m-%d %H:%M') from t",
                "select to_char(at, 'YYYY-MM-DD HH24:MI') from t",
            ),
        ):
            with self.subTest(short):
                expected = self.ours(long, "--label")
                self.assertIsInstance(expected, list)
                self.assertEqual(self.ours(short, "--label"), expected)
                self.assertEqual(
                    self.ours(short, "--label", "--engine", f"postgres:{server.conninfo}"), expected
                )

    def test_a_name_that_needs_quotes_gets_a_hint(self):
        self.write("s.cred", 'peer p { table "order"("group" integer, "Net Price" integer) = {(1, 2)}; }')
        for query, name in (
            ("select * from order", "order"),
            ('select group from "order"', "group"),
            ('select Net Price from "order"', "Net Price"),
        ):
            self.assertIn(f'"{name}"', self.json("query", "s.cred", query, code=1).get("hint", ""), query)
