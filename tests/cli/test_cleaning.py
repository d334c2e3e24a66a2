"""The functions for cleaning, on many drawn inputs and both engines, against a real PostgreSQL server."""

import json
import random
import subprocess
from pathlib import Path

import postgres
from harness import COMMAND, CommandTest


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


def draw_pattern(draw, depth=0):
    def piece():
        is_group = depth < 2 and draw.random() < 0.4
        atom = (
            draw.choice(("(", "(", "(?:")) + draw_pattern(draw, depth + 1) + ")"
            if is_group
            else draw.choice(("a", "b", "é", ".", "[ab]", "[^a]"))
        )
        return atom + draw.choice(("", "", "", "*", "+", "?", "{1,2}", "{0,2}", "{2}"))

    def branch():
        return (
            draw.choice(("",) * 9 + ("^",))
            + "".join(piece() for _ in range(draw.randint(1, 3)))
            + draw.choice(("",) * 9 + ("$",))
        )

    return "|".join(branch() for _ in range(draw.choice((1, 1, 2, 3))))


def draw_json(draw, depth=0):
    kind = draw.randrange(2 if depth > 2 else 4)
    if kind < 2:
        return draw.choice(
            (
                "null",
                "true",
                "0",
                "-0.0",
                "1.10",
                "12e2",
                "1.5E-3",
                "-7",
                '""',
                '"a\\"\\u00e5\\n\\/"',
                '"ø,:]"',
                "123456789012345678901.5",
            )
        )
    parts = [draw_json(draw, depth + 1) for _ in range(draw.randrange(4))]
    if kind == 2:
        return "[ " + ",".join(parts) + "]"
    names = draw.sample(("a", "b", "ab", "0", "å"), len(parts))
    return "{" + " ,".join(f'"{name}" : {part}' for name, part in zip(names, parts)) + " }"


class Cleaning(CommandTest):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(postgres.server())
        cls.server.execute(
            "create extension fuzzystrmatch; create extension pg_trgm; create extension unaccent"
        )

    def fill(self, pairs):
        rows = ", ".join(f"({i}, {quoted(a)}, {quoted(b)})" for i, (a, b) in enumerate(pairs))
        self.server.execute(
            f"drop table if exists t; create table t(i bigint, a text, b text); insert into t values {rows}"
        )
        self.write("s.cred", f"peer p {{ table t(i integer, a text, b text) = {{{rows}}}; }}")

    def ours(self, query):
        """The rows, which both engines must give."""
        own, other = (
            self.json("query", "s.cred", query, *engine)["rows"]
            for engine in ((), ("--engine", f"postgres:{self.server.conninfo}"))
        )
        self.assertEqual(own, other)
        return own

    def assert_as_postgresql(self, outputs, rest="from t"):
        query = f"select i, {', '.join(outputs)} {rest}"
        pairs = {"object_pairs_hook": lambda members: [value for _, value in members]}
        lines = self.server.execute(f"select row_to_json(q) from ({query}) q").split("\n")[:-1]
        theirs = sorted(
            (json.loads(line, **pairs) for line in lines),
            key=lambda row: row[:2] if "ordinality" in rest else row[0],
        )
        ours = self.json("query", "s.cred", query)["rows"]
        self.assertEqual(len(ours), len(theirs))
        for own, expected in zip(ours, theirs):
            for output, value, wanted in zip(outputs, own[1:], expected[1:]):
                self.assertEqual(value, wanted, f"{output} in row {own[0]}")
        self.assertEqual(self.ours(query), ours)

    def test_matches_and_groups(self):
        draw = random.Random(1)
        self.fill([("".join(draw.choices("aabbé", k=draw.randrange(8))), "") for _ in range(25)])
        for _ in range(2):
            patterns = [quoted(draw_pattern(draw)) for _ in range(60)]
            self.assert_as_postgresql(
                [
                    rf"regexp_replace(a, {each}, '<\1|\2|\3|\&\\\x>', '{draw.choice(('', 'g', 'gi'))}')"
                    for each in patterns
                ]
                + [f"substring(a from {each})" for each in patterns]
            )

    def test_json(self):
        draw = random.Random(2)
        self.fill([(f" {draw_json(draw)}", draw.choice(("a", "0", "-1", "å"))) for _ in range(150)])
        for kind in ("json", "jsonb"):
            value = f"a::{kind}"
            steps = "", " -> b", " -> 0", " -> -2", " -> 'a' -> 'b'", " #> '{0,a}'"
            self.assert_as_postgresql(
                [f"({value}{step})::text" for step in steps]
                + [f"{value} ->> b", f"{value} ->> 1", f"{value} #>> '{{-1}}'", f"{kind}_typeof({value})"]
                + [f"{kind}_extract_path_text({value}, b, '0')"]
            )
            for function, shape, outputs in (
                ("array_elements", "array", "e.v::text"),
                ("array_elements_text", "array", "e.v"),
                ("each", "object", "e.v || e.w::text"),
                ("each_text", "object", "e.v || e.w"),
                ("object_keys", "object", "e.v"),
            ):
                names = "v, w, n" if function.startswith("each") else "v, n"
                self.assert_as_postgresql(
                    ["n", outputs],
                    f"from t, {kind}_{function}({value}) with ordinality as e({names}) "
                    f"where {kind}_typeof({value}) = '{shape}'",
                )

    def test_likeness(self):
        draw = random.Random(3)
        self.fill(
            [
                tuple("".join(draw.choices("aAbphwsCøé1 -", k=draw.randrange(9))) for _ in "ab")
                for _ in range(300)
            ]
            # Texts of up to 63 bytes of ASCII take a way of their own.
            + [
                tuple("".join(draw.choices("abc ", k=draw.choice((0, 20, 62, 63, 64)))) for _ in "ab")
                for _ in range(100)
            ]
        )
        self.assert_as_postgresql(
            ["levenshtein(a, b)", "soundex(a)", "similarity(a, b)::float8", "similarity(a, b) > 0.1"]
        )

    def test_accents(self):
        blocks = (
            (0xA0, 0x24F),
            (0x300, 0x4FF),
            (0x1E00, 0x1EFF),
            (0x2010, 0x2027),
            (0xFB00, 0xFB06),
            (0xFF01, 0xFF5E),
        )
        self.fill([(chr(code), "") for first, last in blocks for code in range(first, last + 1)])
        self.assert_as_postgresql(["unaccent(a || 'x')"])

    def test_jaro_winkler_is_that_of_duckdb_but_counts_characters(self):
        draw = random.Random(4)
        pairs = [tuple("".join(draw.choices("abcd", k=draw.randrange(9))) for _ in "ab") for _ in range(200)]
        self.fill(pairs)
        select = f"select jaro_winkler_similarity(a, b) from (values {str(pairs)[1:-1]}) t(a, b)"
        subprocess.run(
            [Path(COMMAND).with_name("plain_duckdb"), f"copy ({select}) to 'theirs.csv' (header false)"],
            cwd=self.folder,
            check=True,
        )
        ours = self.ours(
            "select i, jaro_winkler_similarity(replace(a, 'a', 'å'), replace(b, 'a', 'å')) from t"
        )
        for pair, (_, own), theirs in zip(
            pairs, ours, (self.folder / "theirs.csv").read_text().split(), strict=True
        ):
            self.assertAlmostEqual(own, float(theirs), msg=pair)

    def test_try_cast_is_null_where_cast_fails(self):
        for kind, good, bad in (
            (
                "integer",
                {" +42 ": 42, "-9223372036854775808": -(2**63)},
                ["", "1.0", "9223372036854775808", "1_0", "x"],
            ),
            ("numeric(4, 2)", {"99.994": 99.99, "-1e1": -10, ".5": 0.5}, ["99.995", "-100", "NaN", "1,5"]),
            ("double precision", {"1e300": 1e300, "5.": 5}, ["1e999", "0x10", "e"]),
            ("boolean", {"Yes": True, "off": False}, ["tr", "2"]),
            ("date", {"2024-2-29": "2024-02-29"}, ["2023-02-29", "01/02/2024", "today", "0000-01-01"]),
            (
                "timestamp",
                {"2024-01-31T09:30Z": "2024-01-31 09:30:00"},
                ["2024-01-31 24:00", "2024-01-31 09:30+02"],
            ),
            ("jsonb", {'{"a":1}': '{"a": 1}'}, ["{", "", '"\\u0000"']),
        ):
            with self.subTest(kind):
                self.fill([(text, "") for text in [*good, *bad]])
                expected = [*good.values(), *[None] * len(bad)]
                self.assertEqual(
                    [value for _, value in self.ours(f"select i, try_cast(a as {kind}) from t")], expected
                )
                constants = ", ".join(f"TRY_CAST({quoted(text)} as {kind})" for text in [*good, *bad])
                self.assertEqual(self.ours(f"select {constants}"), [expected])
        self.assertEqual(
            self.ours(
                "select try_cast(i * 50 as numeric(3, 1)), try_cast(i * 5e18::float8 as bigint) "
                "from t where i between 1 and 2"
            ),
            [[50, 5 * 10**18], [None, None]],
        )

    def test_parts_of_disputed_rows_and_what_is_refused(self):
        rows = """(1, '[1, 2]'), (1, '[2, 3, 3]'), (2, '[]'), (3, null)"""
        self.write("s.cred", f"peer p {{ table t(id integer, items text) = {{{rows}}}; primary key t(id); }}")
        self.assertEqual(self.ours("select id, e::integer from t, jsonb_array_elements(items) e"), [[1, 2]])
        self.assertEqual(
            self.ours("select sum(value::integer) from t, jsonb_array_elements_text(items)"), [[3, 8]]
        )
        self.assertEqual(
            self.ours("select id, e ->> 0 from t left join lateral jsonb_array_elements(items) e on true"),
            [[1, "2"], [2, None], [3, None]],
        )
        for query, said in (
            ("select * from t where items -> 0 > '1'", "comparing or sorting JSON"),
            ("select items::jsonb from t order by 1", "comparing or sorting JSON"),
            ("select rank() over (order by items::jsonb) from t", "comparing or sorting JSON"),
            ("select items::jsonb || '[1]' from t", "the operator jsonb ||"),
            ("select jsonb_array_elements(items) from t", "outside FROM"),
            ("select * from t, jsonb_each(items)", "a JSON array has no members"),
            ("select (items || 'x')::jsonb from t", "is not JSON"),
            ("select substring(items from '(') from t", "invalid regular expression"),
        ):
            self.assertIn(said, self.json("query", "s.cred", query, code=1)["message"])
        self.assertIn(
            "try_cast",
            self.run_command(
                "rewrite",
                "s.cred",
                "select id, try_cast(id::text as date) from t",
                "--dialect",
                "postgres",
                code=1,
            )[1],
        )
