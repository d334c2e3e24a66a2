"""Random analytic queries on decimals, against PostgreSQL on each solution.

SQLite, which the other property tests use, neither rounds a quotient nor fails on a division by zero. Each query
is asked with the usual thresholds and with lowered ones, under which a few rows reach the code for many.
"""

import itertools
import json
import os
import random
import subprocess
from decimal import Decimal

import postgres
from harness import PATIENCE, CommandTest

SYSTEMS = int(os.environ.get("CREDENCE_SYSTEMS", 8))
FIRST_SEED = int(os.environ.get("CREDENCE_SEED", 1))
MEASURES = [
    "avg(x)",
    "avg(y)",
    "round(avg(x), 1)",
    "sum(y) / 3.0 * 3",
    "sum(x) / 7 * 7 - sum(x)",
    "floor(sum(y) / 3.0 + sum(x) / 3.0)",
    "avg(x) - avg(y)",
    "sum(x) / sum(y)",
    "sum(x) / nullif(sum(y), 0)",
    "case when sum(y) = 0 then 0 else sum(x) / sum(y) end",
    "coalesce(sum(y) / 6.0, 0) * 6",
    "trunc(100 * sum(y) / count(*))",
    "abs(sum(y) - count(*))",
    "sum(y) / (count(*) + 4.0) * 7",
    "sum(y::float8) / 10 * 3",
    "round((sum(y::float8) / count(*))::numeric, 1)",
]
OTHER_QUERIES = [
    "select k, avg(x) over (order by y, k rows between 2 preceding and 1 preceding) from t",
    "select k, avg(y) over (partition by g order by k rows between 1 following and 1 following) from t",
    "select k from t where x {c} (select avg(x) from t)",
    "select k from t where y {c} 3 * (select avg(y) from t u where u.g = t.g)",
    "select g from t group by g having avg(y) {c} (select avg(y) from t)",
    "select g from t group by g having avg(x) {c} avg(y)",
    "select g from t group by g having sum(y) <> 0 and round(sum(x) / sum(y)) {c} 1",
    "select g, a / b from (select g, sum(x) as a, sum(y) as b from t group by g) s where b <> 0",
    "select a.k, 6 / (1 - (a.y - b.y) * (a.y - b.y)) from t a join t b on a.k = b.k",
    "select a.k from t a join t b on a.k = b.k where 6 / (1 - (a.y - b.y) * (a.y - b.y)) > 0",
    "select k from t where exists (select 1 from t a left join t b on b.y = t.k where b.k is not null)",
]
COMPARISONS = "<", "<=", "=", "<>", ">=", ">"
RUN_ON_EACH = """
create function results(query text) returns setof json language plpgsql as $$
declare solution integer; found json;
begin
  for solution in select distinct s from solutions order by 1 loop
    begin
      execute format('with t as materialized (select k, g, x, y from solutions where s = %s) '
                     'select coalesce(json_agg(r), ''[]'') from (%s) r(a)', solution, query) into found;
    exception when division_by_zero then found = '"division_by_zero"';
    end;
    return next found;
  end loop;
end $$;
"""


def parsed(text):
    """The JSON values that follow each other in the text, with every digit of their numbers."""
    decoder = json.JSONDecoder(parse_float=Decimal)
    while text := text.lstrip():
        value, end = decoder.raw_decode(text)
        text = text[end:]
        yield value


def random_blocks(dice):
    def row(key):
        return key, dice.choice([1, 1, 2]), Decimal(dice.randrange(-2, 9)) / 2, dice.randrange(-1, 4)

    disputed = dice.randrange(2, 6)
    return [
        sorted({row(key) for _ in range(2 if key < disputed else 1)}) for key in range(dice.randrange(5, 8))
    ]


def literal(row):
    return "(" + ", ".join(map(str, row)) + ")"


class Exactness(CommandTest):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(postgres.server())
        cls.server.execute(
            "create table solutions(s int, k bigint, g bigint, x numeric(6, 2), y bigint);" + RUN_ON_EACH
        )

    def load(self, blocks):
        rows = ", ".join(literal(row) for block in blocks for row in block)
        columns = "k integer, g integer, x decimal(6, 2), y integer"
        self.system = f"peer p {{ table t({columns}) = {{{rows}}}; primary key t(k); }}"
        self.write("s.cred", self.system)
        solutions = enumerate(itertools.product(*blocks))
        values = ", ".join(literal((number, *row)) for number, rows in solutions for row in rows)
        self.server.execute(f"truncate solutions; insert into solutions values {values}")

    def on_each_solution(self, queries):
        """For each query, the set of its rows on each solution, or None where it divides by zero."""
        script = "".join(f"select json_agg(r) from results($q${query}$q$) r;" for query in queries)
        return [
            [None if isinstance(rows, str) else {tuple(row.values()) for row in rows} for rows in results]
            for results in parsed(self.server.execute(script))
        ]

    def replies(self, commands, **environment):
        words = [
            word for name, *rest in commands for word in ("--next", name, "s.cred", *rest, "--format", "json")
        ]
        done = subprocess.run(
            [os.environ["CREDENCE_BATCH"], *words[1:], "--threads", "1"],
            cwd=self.folder,
            env={**self.environment, **environment},
            capture_output=True,
            text=True,
            timeout=10 * PATIENCE,
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        return list(parsed(done.stdout))

    @staticmethod
    def labelled(results):
        if None in results:
            return "division_by_zero"
        certain = set.intersection(*results)
        return {(*row, "certain" if row in certain else "disputed") for row in set.union(*results)}

    def ranged(self, groups, values):
        """`values` are those of the query without HAVING, with null in place of a division by zero."""
        if None in groups:
            return "division_by_zero"
        ends = {}
        for group, value in set.union(*values):
            ends.setdefault(group, []).extend([] if value is None else [value])
        return {
            (group, min(ends[group], default=None), max(ends[group], default=None), label)
            for group, label in self.labelled([{row[:1] for row in rows} for rows in groups])
        }

    def cases(self, dice):
        """Each query with its labelled rows. A constant that a measure does take puts a comparison on the edge."""
        measures = dice.sample(MEASURES, 6)
        ranges = [f"select g, {each} from t group by g" for each in measures]
        plain = [each.format(c=dice.choice(COMPARISONS)) for each in dice.sample(OTHER_QUERIES, 5)]
        cases = []
        for measure, query, results in zip(measures, ranges, self.on_each_solution(ranges)):
            cases.append((query, self.ranged(results, results)))
            taken = sorted({row[1] for rows in results for row in rows or () if row[1] is not None}) or [0]
            for value in dice.choice(taken), round(dice.choice([taken[0], taken[-1]]), dice.choice([0, 1])):
                condition = f"{measure} {dice.choice(COMPARISONS)} {Decimal(value):f}"
                more = dice.choice(["", "", " and abs(sum(y) - 2) <> 1", " or count(*) > 4"])
                plain.append(f"select g from t group by g having {condition}{more}")
        guard = dice.choice(["sum(y) <> 0", "count(*) > 0", "sum(y) > 1", "sum(x) > 3"])
        guarded = f"select g, sum(x) / sum(y) from t group by g having {guard}"
        lenient = "select g, sum(x) / nullif(sum(y), 0) from t group by g"
        *results, groups, values = self.on_each_solution([*plain, guarded, lenient])
        return [*cases, *zip(plain, map(self.labelled, results)), (guarded, self.ranged(groups, values))]

    def test_answers_are_those_of_postgres_on_each_solution(self):
        refused = 0
        for seed in range(FIRST_SEED, FIRST_SEED + SYSTEMS):
            dice = random.Random(seed)
            self.load(random_blocks(dice))
            cases = self.cases(dice)
            for thresholds in {}, {"CREDENCE_LOW_THRESHOLDS": "1"}:
                replies = self.replies([("query", query, "--label") for query, _ in cases], **thresholds)
                for (query, expected), reply in zip(cases, replies, strict=True):
                    found = set(map(tuple, reply["rows"])) if "rows" in reply else reply["code"]
                    refused += found == "division_by_zero"
                    with self.subTest(seed=seed, query=query, system=self.system, **thresholds):
                        self.assertEqual(found, expected, reply.get("message"))
        self.assertGreater(refused, 0)

    def test_query_explain_and_impact_accept_the_same_queries(self):
        more = [
            "select sum(x) + (select sum(y) from t u where u.g = 1) from t",
            "select g, count(*) from t group by g order by sum(y) limit 1",
            "select k from (select k from t order by y limit 2) s",
            "select g, median(x), stddev(y) from t group by rollup (g)",
        ]
        explained = 0
        for seed in range(FIRST_SEED, FIRST_SEED + SYSTEMS // 2):
            dice = random.Random(seed)
            self.load(random_blocks(dice))
            queries = [query for query, _ in dice.sample(self.cases(dice), 8)] + more
            answers = self.replies([("query", query, "--possible") for query in queries])
            asked = []
            for query, reply in zip(queries, answers, strict=True):
                asked.append((("explain", query, "--impact"), reply.get("code")))
                for row in reply.get("rows", [])[:1]:
                    cells = ",".join("" if cell is None else f"{Decimal(cell):f}" for cell in row)
                    asked.append((("explain", query, f"--row={cells}"), None))
            for (command, code), reply in zip(asked, self.replies([each for each, _ in asked]), strict=True):
                with self.subTest(seed=seed, command=command, system=self.system):
                    self.assertEqual(reply.get("code"), code, reply.get("message"))
                    self.assertNotEqual(reply.get("verdict"), "impossible")
                    explained += "verdict" in reply
        self.assertGreater(explained, 0)
