"""Rows as they arrive: nested, with drifting columns, in an order that matters, and without a system file."""

import json
import random
import re
import shlex

import postgres
from servers import ServerTest
from sources import SourceTest


class ArrivalTest(SourceTest):
    def in_every_way(self, system, query, *flags):
        """The answers and the warnings, which are the same loaded, scanned and from a cache."""
        ways = (), ("--cache", "cache"), ("--cache", "cache"), ("--cache", "cache", "--memory-limit", "2GB")
        first, *others = (self.json("query", system, query, *flags, *way) for way in ways)
        for other in others:
            self.assertEqual((other["rows"], other.get("warnings")), (first["rows"], first.get("warnings")))
        return first["rows"], "\n".join(first.get("warnings", ()))


class Places(ArrivalTest):
    def peer(self, statements):
        return self.write("s.cred", f"peer p {{ {statements}; }}")

    def test_the_last_row_wins_in_every_format_and_on_both_engines(self):
        draw = random.Random(1)
        files = [[(f"k{draw.randrange(25)}", draw.randrange(3)) for _ in range(30)] for _ in range(4)]
        objects = [[{"id": key, "v": value} for key, value in rows] for rows in files]
        self.write("in/1.csv", "id,v\n" + "".join(f"{key},{value}\n" for key, value in files[0]))
        self.write("in/2.json", json.dumps(objects[1]))
        self.write("in/3.jsonl", "\n".join(map(json.dumps, objects[2])))
        self.parquet(f"select * from (values {str(files[3])[1:-1]}) t(id, v)", name="in/4.parquet")
        last = sorted(map(list, dict(row for rows in files for row in rows).items()))
        engine = "--engine", f"postgres:{self.enterContext(postgres.server()).conninfo}"
        for statements in (
            'table t from "in"; primary key t(id) prefer _file desc, _line desc',
            'table t from "in"; primary key t(id) merge prefer right(_file, -3) desc, -t._line',
            'table r from "in"; table t as select distinct on (id) * from r order by id, _file desc, _line desc',
        ):
            with self.subTest(statements):
                system = self.peer(statements)
                self.assertEqual(self.in_every_way(system, "select * from t"), (last, ""))
                self.assertEqual(
                    self.in_every_way(system, "select v from t where id = 'k3'")[0], [[dict(last)["k3"]]]
                )
                self.assertEqual(self.json("query", system, "select * from t", *engine)["rows"], last)

    def test_declared_they_are_columns_and_a_stored_one_comes_first(self):
        self.write("sub/in/a.csv", 'id,s\n1,"two\nlines"\n2,x\n')
        self.write("sub/in/b.json", '[{"id": 3}, {"id": 4, "_line": 77}]')
        self.write("sub/bare.csv", "5,6,7\n")
        system = self.write(
            "sub/s.cred",
            """peer p { table t(_line integer, id integer, _file text) from "in/*";
            table u(a integer, _line integer, b integer) from "bare.csv" with (header false); }""",
        )
        self.assertEqual(
            self.in_every_way(system, "select * from t order by id")[0],
            [[2, 1, "in/a.csv"], [4, 2, "in/a.csv"], [None, 3, "in/b.json"], [77, 4, "in/b.json"]],
        )
        self.assertEqual(self.in_every_way(system, "select * from u")[0], [[5, 1, 6]])

    def test_an_explanation_names_the_copy_that_won_and_a_decision_comes_first(self):
        self.write("t.csv", "id,status\n1,paid\n1,void\n1,paid\n")
        system = self.peer('table t from "t.csv"; primary key t(id) prefer _line desc; decisions "d.jsonl"')
        for way in ((), ("--cache", "cache")):
            told = self.output("explain", system, "select status from t", "--row", "void", *way)
            self.assertRegex(told, r"loses by _line desc to\s+t\(id: 1, status: 'paid'\) +\[t.csv:4\]")
        self.write("d.jsonl", "")
        (conflict,) = self.json("query", system, "select id from credence.conflicts")["rows"]
        rival = self.json("query", system, "select rival from credence.rivals where fate = 'overruled'")[
            "rows"
        ]
        self.output("decide", system, conflict[0], "--keep", str(rival[0][0]))
        self.assertEqual(self.in_every_way(system, "select status from t")[0], [["void"]])

    def test_where_there_is_no_place_it_says_so(self):
        self.write("t.csv", "id,v\n1,2\n")
        for statements, words, said in (
            (
                "table t(id integer) = {(1)}; unique t(id) prefer _line",
                ("check",),
                "does not come from files",
            ),
            (
                "table r(id integer); table t as table r; unique t(id) prefer _line",
                ("check",),
                "a column that names the source",
            ),
            ('table t from "t.csv"', ("query", "select _line from t"), "declare it or select it"),
            ('table t from "t.csv"; primary key t(id) prefer _line', ("rewrite", "table t"), "does not know"),
            ('table r from "t.csv"; table t as select _line from r', ("rewrite", "table t"), "does not know"),
            ('table t(id integer, _line text) from "t.csv"', ("check",), "_line is an integer"),
        ):
            with self.subTest(statements):
                self.assertIn(said, self.run_command(words[0], self.peer(statements), *words[1:], code=1)[1])


class Drift(ArrivalTest):
    def test_a_column_that_some_files_lack_is_null_there(self):
        self.write("in/1.csv", "Daily report\n\nid,old,n\n1,x,5\n")
        self.write("in/2.jsonl", '{"id": 2, "new": 1.5, "n": 6}\n')
        self.parquet("select 3 id, 2.5::double as new, 7 n", name="in/3.parquet")
        for columns in ("", "(id integer, old text, n integer, new double)"):
            rows, said = self.in_every_way(self.system('"in"', columns), "select * from t")
            self.assertEqual(rows, [[1, "x", 5, None], [2, None, 6, 1.5], [3, None, 7, 2.5]])
            self.assertIn(
                "column old of table t is null in 2 of 3 files, which lack it, such as in/2.jsonl", said
            )

    def test_a_column_that_all_lack_and_a_file_of_another_table_are_errors(self):
        for name in ("a", "b"):
            self.write(f"in/{name}.csv", "id,name\n1,x\n")
        system = self.system('"in"', "(id integer, nmae text)")
        for way in ((), ("--cache", "cache"), ("--cache", "cache")):
            self.assertIn("did you mean 'name'", self.run_command("core", system, *way, code=1)[1])
        self.write("in/c.csv", "other,columns\n1,2\n")
        self.assertIn("in/c.csv has none of the columns", self.refusal('"in"', ""))
        self.assertIn("has no column 'id'", self.refusal('"in"', "(id integer, name text)"))

    def test_types_and_partitions_that_merge_are_spoken_of(self):
        self.parquet("select 1.25::decimal(5, 2) x, 1 k", name="in/v=1.1/a.parquet")
        self.parquet("select 2.5::double x, 'a' k", name="in/v=1.10/a.parquet")
        rows, said = self.in_every_way(self.system('"in"', ""), "select * from t")
        self.assertEqual(rows, [[1.25, "1", 1.1], [2.5, "a", 1.1]])
        self.assertRegex(said, "column x is double in .* and decimal in .*, and is read as double")
        self.assertRegex(said, "column k is text in .* and integer in .*, and is read as text")
        self.assertIn("the folders v=1.1 and v=1.10 give one value", said)
        self.assertEqual(self.said('"in"', "(x double, v text)"), "")


class Json(ArrivalTest):
    def file(self, content, options="", name="t.json"):
        text = content if isinstance(content, str) else "\n".join(map(json.dumps, content))
        return f'"{self.write(name, text)}"' + (f" with ({options})" if options else "")

    def test_dotted_names(self):
        source = self.file(
            '{"a": {"B": {"c": 12345678901234567890.10}, "d": [1, {"e": "\\u00e5"}]}, "x.y": 1, "gone": null}'
        )
        self.assertEqual(
            self.rows(source, '("a.b.c" text, "a.d" text, a text, "x.y" integer, "gone.id" integer)'),
            [
                [
                    "12345678901234567890.10",
                    '[1,{"e":"å"}]',
                    '{"B":{"c":12345678901234567890.10},"d":[1,{"e":"å"}]}',
                    1,
                    None,
                ]
            ],
        )
        self.assertIn("did you mean 'a.B.c'", self.refusal(source, '("a.b.k" text)'))

    def test_rows_are_found_in_replies_and_a_hint_names_them(self):
        features = [{"properties": {"id": i, "s": '"]},'}} for i in range(30_000)]
        reply = {"links": [{"rel": "next"}], "a.b": {"n": 1, "features": features, "z": [{}]}, "next": None}
        for indent in (None, 2):
            source = self.file(json.dumps(reply, indent=indent))
            said = self.refusal(source, '("properties.id" integer)')
            self.assertIn("with (rows 'a.b.features')", said)
            system = self.system(
                source + " with (rows 'a.b.features')", '("properties.id" integer, _line integer)'
            )
            rows = self.json("query", system, 'select count(*) from t where _line = "properties.id" + 1')[
                "rows"
            ]
            self.assertEqual(rows, [[30_000, 30_000]])
        pages = [{"data": [{"id": 1}]}, {"data": []}, {"data": None}, {"data": [{"id": 2}]}]
        self.assertEqual(self.rows(self.file(pages, "rows 'data'"), ""), [[1], [2]])
        for text, said in (
            ('{"date": [{"id": 1}]}', "has no member 'data'"),
            ('{"data": {"id": 1}}', "is not an array"),
            ('{"data": [{"id": 1}, 2]}', "not a JSON object"),
            ('{"data": [{"id": 1}]', "never closed"),
            ('{"data": [{"id": 1}], "next": nope}', "not JSON"),
        ):
            self.assertIn(said, self.refusal(self.file(text, "rows 'data'"), ""))

    def test_strings_are_read_as_the_cells_of_a_csv_file_are(self):
        for cells, column, options in (
            (["1.234,5", "(2,50)", ""], "double", ""),
            (["1.234", "NA"], "integer", "decimal ',', null 'NA'"),
            (["$1,200.50", "3"], "decimal(8, 2)", ""),
            (["31.1.24", "1.2.24"], "date", "dates 'dmy'"),
            (["24/01/31"], "date", "dates 'ymd'"),
            (["2024-01-31T09:30:00+02:00", "Feb 1, 2024 3:05 PM"], "timestamp", ""),
            (["7", "seven"], "integer", "bad_rows 'skip'"),
            (["1/31/2024", "2/1/2024", "-"], "", "null '-'"),
            (["1,5", "2"], "", "decimal ','"),
        ):
            with self.subTest(cells):
                columns = f"(k integer, v {column})" if column else ""
                lines = "k,v\n" + "".join(f'{i},"{cell}"\n' for i, cell in enumerate(cells))
                objects = [{"k": i, "v": cell} for i, cell in enumerate(cells)]
                self.assertEqual(
                    self.rows(self.file(objects, options), columns),
                    self.rows(self.file(lines, options, "t.csv"), columns),
                )
        self.assertEqual(
            self.rows(self.file([{"v": 1.234}, {"v": "1.234"}], "decimal ','"), "(v double)"),
            [[1.234], [1234]],
        )

    def test_dates_that_stay_text_are_spoken_of(self):
        for cells, said in (
            (["03/04/2024"], "with (dates 'dmy')"),
            (["31/01/2024", ""], "with (null '')"),
            (["31/01/2024", "30/01/2024", "n/a"], "with (null 'n/a')"),
        ):
            self.assertIn(said, self.said(self.file([{"v": cell} for cell in cells]), ""))
        self.assertEqual(self.said(self.file([{"v": "12"}, {"v": "13"}, {"v": "x"}]), ""), "")


class Csv(ArrivalTest):
    def test_a_header_that_lacks_a_delimiter(self):
        self.write("t.csv", "idname,city\n1,Lamp,Oslo\n2,Desk,Rome\n")
        said = self.refusal('"t.csv"', "")
        self.assertIn("t.csv:1:1: the header has 2 names, but the rows have 3 cells", said)
        self.write("u.csv", "id name\n1;Lamp\n2;Desk\n")
        for name, told, width in (("t.csv", said, 3), ("u.csv", self.said('"u.csv"', ""), 2)):
            rows = self.rows(f'"{name}" ' + re.search(r"with \(.*?\)", told)[0], "")
            self.assertEqual([row[:2] for row in rows], [[1, "Lamp"], [2, "Desk"]])
            self.assertEqual(len(rows[0]), width)

    def test_a_row_that_has_shifted_is_named(self):
        rows = "id,name,qty,day,note\n" + "".join(f"{i},n{i},{i},2024-01-31,x\n" for i in range(5))
        for odd, side in (("5,Smith, J,3,2024-02-01", "right"), ("5,Lamp3,2024-02-01,x,", "left")):
            self.write("t.csv", rows + odd + "\n")
            self.assertIn(
                f"t.csv:7: the cells of this row seem to have shifted one column to the {side}",
                self.said('"t.csv"', ""),
            )
            self.assertIn(f"shifted one column to the {side}", self.refusal('"t.csv"', "(qty integer)"))
        for typed_wrongly in ("5,Lamp,many,2024-02-01,x", "x5,Lamp,3,soon,x"):
            self.write("t.csv", f"{rows}{typed_wrongly}\n")
            self.assertNotIn("shifted", self.said('"t.csv"', ""))

    def test_names_and_quotes_that_only_look_odd(self):
        self.write("t.csv", 'x,X,x_2,,column4\n5" pipe,6",1,2,3\n')
        system = self.system('"t.csv"', "")
        reply = self.json("query", system, "select * from t")
        self.assertEqual(
            [each["name"] if isinstance(each, dict) else each for each in reply["columns"]],
            ["x", "X_3", "x_2", "column4_2", "column4"],
        )
        self.assertNotIn("quote", "".join(reply["warnings"]))


class WithoutSystemFile(ArrivalTest):
    def test_a_hint_can_be_pasted_as_it_is(self):
        self.write("t.csv", "id,day,n\n1,03/04/2024,$NULL\n1,04/03/2024,2\n2,01/01/2024\n")
        words = ["query", "t.csv", "select id, day from t", "--key", "id", "--prefer", "day desc"]
        for _ in range(2):
            words += shlex.split(re.search(r'--with ".*?"', self.run_command(*words, code=1)[1])[0])
        self.assertEqual(self.json(*words)["rows"], [[1, "2024-04-03"], [2, "2024-01-01"]])
        draft = self.output("init", "t.csv", *words[7:])
        self.assertIn("day date, n text) from \"t.csv\" with (short_rows 'fill', dates 'dmy');", draft)
        system = self.write("s.cred", 'peer p { table t from "t.csv"; }')
        self.assertIn("with (short_rows 'fill')", self.run_command("check", system, code=1)[1])

    def test_options_that_do_not_fit(self):
        self.write("t.csv", "id\n1\n")
        self.database("create table t(id integer)")
        for source, options, code, said in (
            ("t.csv", 'skip 1); table u from "t.csv" with (skip 0', 1, "cannot go on here"),
            ("t.csv", "date 'dmy'", 1, "did you mean 'dates'"),
            ("t.csv", "rows 'data'", 1, "is not JSON"),
            ("d.db", "skip 1", 2, "not for a database"),
            (self.system('"t.csv"', ""), "skip 1", 2, "has no system file"),
        ):
            self.assertIn(said, self.run_command("query", source, "table t", "--with", options, code=code)[1])


class Delta(ArrivalTest, ServerTest):
    """tests/current reads the tables that the format's own library writes."""

    def setUp(self):
        super().setUp()
        fields = [
            {"name": name, "type": kind}
            for name, kind in (("day", "date"), ("id", "long"), ("later", "string"))
        ]
        self.metadata = {"schemaString": json.dumps({"fields": fields}), "partitionColumns": ["day"]}
        self.commit(
            0, {"protocol": {"minReaderVersion": 1}}, {"metaData": self.metadata}, self.add(1), self.add(2)
        )
        self.commit(1, {"remove": {"path": "a%20b/1.parquet"}})

    def add(self, number, **more):
        self.parquet(f"select {number} id", name=f"t/a b/{number}.parquet")
        return {"add": {"path": f"a%20b/{number}.parquet", "partitionValues": {"day": "2024-01-31"}, **more}}

    def commit(self, version, *actions):
        return self.write(f"t/_delta_log/{version:020}.json", "\n".join(map(json.dumps, actions)))

    def ids(self):
        rows, said = self.in_every_way(self.system('"t"', ""), "select * from t")
        self.assertEqual((said, rows), ("", [["2024-01-31", row[1], None] for row in rows]))
        return [row[1] for row in rows]

    def test_commits_and_checkpoints(self):
        self.assertEqual(self.ids(), [2])
        self.write(
            "state.jsonl",
            "\n".join(
                map(
                    json.dumps,
                    [{"protocol": {"minReaderVersion": 1}}, {"metaData": self.metadata}, self.add(3)],
                )
            ),
        )
        state = f"select * from read_json('{self.folder}/state.jsonl')"
        self.parquet(state + " limit 2", name=f"t/_delta_log/{5:020}.checkpoint.{1:010}.{2:010}.parquet")
        self.assertEqual(self.ids(), [2])
        self.parquet(state + " offset 2", name=f"t/_delta_log/{5:020}.checkpoint.{2:010}.{2:010}.parquet")
        self.commit(6, self.add(4), {"remove": {"path": "a%20b/4.parquet"}})
        self.assertEqual(self.ids(), [3, 4])
        self.assertEqual(self.drafted("t"), {"t": [["2024-01-31", 3, None], ["2024-01-31", 4, None]]})
        self.commit(7, *({"remove": {"path": f"a%20b/{number}.parquet"}} for number in (3, 4)))
        self.assertEqual(self.ids(), [])

    def test_a_server_follows_the_log(self):
        served = self.serve('peer p { table t from "t"; }')
        added = self.add(3)
        self.assertEqual(served.rows("select id from t"), [[2]])
        self.commit(2, added)
        self.assertEqual(served.rows("select id from t"), [[2], [3]])

    def test_what_is_not_read_is_refused_by_name(self):
        for action, said in (
            (self.add(3, deletionVector={"cardinality": 1}), "deletionVectors"),
            ({"protocol": {"minReaderVersion": 3, "readerFeatures": ["typeWidening"]}}, "typeWidening"),
            ({"protocol": {"minReaderVersion": 4}}, "version 4"),
            (
                {"metaData": {**self.metadata, "configuration": {"delta.columnMapping.mode": "name"}}},
                "columnMapping",
            ),
            ({"add": {"path": "../other.parquet"}}, "outside its folder"),
            ({"add": {"size": 1}}, "is damaged"),
        ):
            self.commit(2, action)
            self.assertIn(said, self.refusal('"t"', ""))
        (self.folder / self.commit(2)).unlink()
        self.assertIn("did you mean 'later'", self.refusal('"t"', "(id integer, latter text)"))
        for source in ('"t/*/*.parquet"', '"t/a b"'):
            self.assertIn("name the table's own folder", self.refusal(source, ""))
        self.commit(3, self.add(3))
        self.assertIn("lacks version 2", self.refusal('"t"', ""))
        for folder, mark in (("Iceberg", "metadata/v1.metadata.json"), ("Hudi", ".hoodie/hoodie.properties")):
            self.write(f"{folder}/{mark}", "{}")
            self.parquet("select 1 id", name=f"{folder}/data/1.parquet")
            for source in (f'"{folder}"', f'"{folder}/data/*.parquet"'):
                self.assertIn(f"{folder} table", self.refusal(source, ""))
