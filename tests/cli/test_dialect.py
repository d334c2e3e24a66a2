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
