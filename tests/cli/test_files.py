"""Files as people and their programs save them."""

import bz2
import gzip
import json
import lzma
import os
import re
import subprocess

from harness import COMMAND, PATIENCE
from sources import COLUMNS, CSV, ROWS, SourceTest, zipped


class Containers(SourceTest):
    def test_compressed_files_are_read_whole_or_refused(self):
        def zstd(data):
            return subprocess.run(["zstd"], input=data, capture_output=True, check=True).stdout

        long = (CSV + "".join(f"{i},x{i * i},,\n" for i in range(30_000))).encode()
        for name, pack in {
            "t.csv.bz2": bz2.compress,
            "t.csv.xz": lzma.compress,
            "t.csv.zst": zstd,
            "t.zip": lambda data: zipped({"Zoë/t.csv": data, "__MACOSX/._t.csv": "x"}),
        }.items():
            with self.subTest(name):
                self.assertEqual(self.rows(f'"{self.write(name, pack(CSV.encode()))}"', ""), ROWS)
                self.assertEqual(len(self.rows(f'"{self.write(name, pack(long))}"')), 30_002)
                self.assertIn("cannot be unpacked", self.refusal(f'"{self.write(name, pack(long)[:-200])}"'))

    def test_a_frame_that_zstd_skips_and_a_packed_member_of_a_zip(self):
        packed = subprocess.run(["zstd"], input=CSV.encode(), capture_output=True, check=True).stdout
        for name, content in {
            "t.csv.zst": b"\x5e\x2a\x4d\x18\x03\0\0\0abc" + packed,
            "gzip.zip": zipped({"t.csv.gz": gzip.compress(CSV.encode())}),
            "zstd.zip": zipped({"t.csv.zst": packed}),
        }.items():
            with self.subTest(name):
                self.assertEqual(self.rows(f'"{self.write(name, content)}"', ""), ROWS)
        cut = zipped({"t.csv.gz": gzip.compress(CSV.encode() * 50)[:-20]})
        self.assertIn("cannot be unpacked", self.refusal(f'"{self.write("cut.zip", cut)}"'))
        twice = zipped({"inner.zip": zipped({"t.csv": CSV})})
        self.assertIn("unpack it first", self.refusal(f'"{self.write("twice.zip", twice)}"'))

    def test_a_feed_of_text_files_in_a_folder_or_a_zip(self):
        feed = {"stops.txt": "stop_id,stop_name\nA,North\n", "trips.txt": "trip_id,stop_id\n1,A\n"}
        for name, content in {
            **feed,
            "README.txt": "This feed, like the last one, is free to use.\n",
        }.items():
            self.write(f"feed/{name}", content)
        self.write("feed.zip", zipped(feed))
        for each in ("feed", "feed.zip"):
            self.assertEqual(self.drafted(each), {"stops": [["A", "North"]], "trips": [[1, "A"]]})
        self.assertRegex(self.refusal('"feed.zip"', ""), "member 'NAME'.*stops.txt and trips.txt")

    def test_folders_give_their_names_to_columns(self):
        self.write("sales/day=2024-01-31/city=New%20York/a.csv", "id\n1\n")
        self.write("sales/day=2024-02-01/city=__HIVE_DEFAULT_PARTITION__/a.jsonl", '{"id": 1}\n')
        self.write("sales/_temporary/day=2024-02-02/city=x/a.csv", "id\n9\n")
        expected = [[1, "2024-01-31", "New York"], [1, "2024-02-01", None]]
        self.assertEqual(self.rows('"sales"', ""), expected)
        self.assertEqual(self.rows('"sales/**/a.*"', ""), expected)
        self.assertEqual(self.drafted("sales"), {"sales": expected})
        self.assertEqual(self.rows('"sales/d*/*/*.csv"', "(day date, id integer)"), [["2024-01-31", 1]])
        self.assertIn("column day is left out", self.said('"sales/d*/*/*.csv"', ""))
        export = "export", self.system('"sales"', ""), "--to", "sales/out"
        self.assertIn("is a source", self.run_command(*export, code=1)[1])

    def test_pipes(self):
        for path in ("-", "/dev/stdin"):
            self.assertEqual(self.json("core", self.system(f'"{path}"', ""), stdin=CSV)["tables"]["t"], ROWS)
        os.mkfifo(self.folder / "pipe")
        self.run_command("core", self.system('"pipe"'), "--timeout", "0.3", code=4)
        process = self.start("core", self.system('"pipe"', ""), "--format", "json")
        (self.folder / "pipe").write_bytes(lzma.compress(CSV.encode()))
        self.assertEqual(json.loads(process.communicate(timeout=PATIENCE)[0])["tables"]["t"], ROWS)

    def test_other_formats_are_refused_by_name(self):
        for content, name in (
            (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Excel 97"),
            ("\n<!DOCTYPE html><p>Sign in", "HTML"),
            (zipped({"mimetype": "", "content.xml": ""}), "OpenDocument"),
        ):
            self.assertIn(name, self.refusal(f'"{self.write("t.csv", content)}"', ""))

    def test_an_array_of_objects(self):
        self.write("t.json", '[\n{"id": 1,\n "s": "}\\"{\\\\"},\n{"id": 2, "s": {"a": [1]}}]\n')
        self.assertEqual(self.rows('"t.json"', ""), [[1, '}"{\\'], [2, '{"a":[1]}']])
        self.assertIn(
            "no NaN", self.refusal(f'"{self.write("t.json", json.dumps([{"id": float("nan")}]))}"', "")
        )
        for text in ('[{"id": 1}', '[{"id": 1} {"id": 2}]', '[{"id": 1},]', '[{"id": 1}] 2', "[1]"):
            self.assertIn("t.json:1", self.refusal(f'"{self.write("t.json", text)}"', ""), text)

    def test_too_many_columns_are_refused_at_once(self):
        names = [f"c{i}" for i in range(16_384)]
        self.write("t.csv", ",".join(names) + "\n" + ",".join("1" * len(names)) + "\n")
        self.write("t.jsonl", json.dumps(dict.fromkeys(names, 1)))
        for name in ("t.csv", "t.jsonl"):
            self.assertIn("16384 columns", self.refusal(f'"{name}"', "", code=4))
            self.assertEqual(self.rows(f'"{name}"', "(c16383 integer)"), [[1]])

    def test_joined_columns_agree_on_a_type(self):
        self.write("parent.csv", "id\n7\n9007199254740993\n")
        self.write("child.csv", "parent,n\n7.0,1\n,2\n8.0,3\n")
        for columns in ("", "(id integer)"):
            system = f"""peer p {{ table parent{columns} from "parent.csv"; table child from "child.csv";
                         foreign key child(parent) references parent(id) on delete cascade; }}"""
            out, err = self.run_command("query", self.write("s.cred", system), "select n from child")
            self.assertEqual(out.split(), ["n", "1", "2"])
            self.assertIn("child.parent is read as", err)
            self.assertIn("9007199254740993", self.output("query", "s.cred", "select id from parent"))


class Hints(SourceTest):
    def test_following_a_hint_gives_the_right_rows(self):
        pair = "(id integer, v text)"
        for content, columns, option, rows in (
            ("id,v\nn/a,a\n", pair, "null 'n/a'", [[None, "a"]]),
            ("1,a\n2,b\n", pair, "header false", [[1, "a"], [2, "b"]]),
            ("1,a\n2,b\n", "", "header false", [[1, "a"], [2, "b"]]),
            ('id,v\n1,"a \\"b\\""\n', pair, "escape '\\'", [[1, 'a "b"']]),
            ('id,v\n1,"a" b\n', pair, "quote ''", [[1, '"a" b']]),
            ('id\tv\n1\t"a\n2\tb"\n', "", "quote ''", [[1, '"a'], [2, 'b"']]),
            ("id,v\n1,a\n2,b,c\n", pair, "bad_rows 'skip'", [[1, "a"]]),
            ("v,id\na,1\nTotal,1\n\n", pair, "footer 1", [[1, "a"]]),
            ("Title\n\nid,v\n1,a\n", pair, "skip 2", [[1, "a"]]),
            ("id,v\n,\n", pair, "keep_blank_rows true", [[None, None]]),
            ("id,v\nid,v\n", "(id text, v text)", "header false, skip 1", [["id", "v"]]),
            ("id;v\n1,000;a\n", pair, "decimal ','", [[1, "a"]]),
            ("id;v\n1,000;a\n", pair, "decimal '.'", [[1000, "a"]]),
            ("x,y\n1.234,a\n", "(x decimal(9, 2))", "decimal ','", [[1234]]),
            ("x\n1.5\nNaN\n", "", "null 'NaN'", [[1.5], [None]]),
            ("day\n24/01/13\n", "(day date)", "dates 'ymd'", [["2024-01-13"]]),
            ("day\n24/01/13\n", "(day date)", "dates 'dmy'", [["2013-01-24"]]),
            ("day\n99/12/31\n", "(day date)", "dates 'ymd'", [["1999-12-31"]]),
        ):
            with self.subTest(content, option=option):
                self.write("t.csv", content)
                said = self.start("core", self.system('"t.csv"', columns)).communicate(timeout=PATIENCE)[1]
                self.assertIn(f"with ({option})", said)
                self.assertEqual(self.rows(f'"t.csv" with ({option})', columns), rows)

    def test_no_hint_offers_an_option_that_would_misread(self):
        for content in (
            "id,v\n1.5,a\n",
            "id,v\n1,a\nTotal,b\n",
            "id,v\ntwo,a\n",
            "idd,vv\n1,a\n",
            "id,v\n1,a,b\n",
            b"id,v\n1,\xcf\xf0\xe8\xe2\xe5\xf2\n",
        ):
            said = self.refusal(f'"{self.write("t.csv", content)}"', "(id integer, v text)")
            self.assertIsNone(re.search(r"\(null|header false|\(delimiter|1252", said), said)

    def test_units_may_not_be_mixed(self):
        for cells in ("$5\n€5", "12%\n12"):
            self.write("t.csv", f"v\n{cells}\n")
            self.assertIn("another unit", self.refusal('"t.csv"', "(v decimal(9, 2))"))

    def test_a_footer_is_found_however_long_the_file(self):
        self.write(
            "t.csv", "id,v\r\n" + "".join(f"{i},x\r\n" for i in range(90_000)) + 'Sum,9\r\n\r\n"Made, by\r\n'
        )
        self.assertEqual(len(self.rows('"t.csv" with (footer 2)', "(id integer)")), 90_000)


class Parquet(SourceTest):
    def test_nested_values_are_json_and_members_have_dotted_names(self):
        source = self.parquet(
            """select {'city': 'O"slo', 'at': {'n': 1.50::decimal(4, 2)}} payer, [{'a': 1}] items, map {'k': 2} tags,
            7 as "payer.city" union all select null, [], null, 8"""
        )
        self.assertEqual(
            self.rows(source, ""),
            [['{"city":"O\\"slo","at":{"n":1.5}}', '[{"a":1}]', '{"k":2}', 7], [None, "[]", None, 8]],
        )
        self.assertEqual(
            self.rows(source, '("payer.city" integer, "PAYER.at.n" decimal(4, 2), "payer.at" text)'),
            [[7, 1.5, '{"n":1.5}'], [8, None, None]],
        )
        self.assertIn("did you mean 'payer.at.n'", self.refusal(source, '("payer.at.m" text)'))

    def test_a_damaged_file_gets_no_hint_about_paths(self):
        self.parquet("select range id, md5(range::text) s from range(500)")
        whole = (self.folder / "t.parquet").read_bytes()
        for damaged in (whole[:-9], whole[:4] + bytes(200) + whole[204:]):
            said = self.refusal(f'"{self.write("t.parquet", damaged)}"', "")
            self.assertIn("get the file again", said)
            self.assertNotIn("relative", said)
        self.assertIn("paths are relative", self.refusal('"missing.parquet"', ""))

    def test_byte_strings(self):
        self.assertEqual(self.rows(self.parquet("select encode('Zoë \\') b"), ""), [["Zoë \\"]])
        self.assertIn("not UTF-8", self.said(self.parquet("select '\\xFF'::blob b"), ""))

    def test_nanoseconds(self):
        select = "select timestamp_ns '2024-01-31 09:30:00.{}' t"
        self.assertEqual(
            self.rows(self.parquet(select.format("000001")), ""), [["2024-01-31 09:30:00.000001"]]
        )
        self.assertIn("00.000000001", self.refusal(self.parquet(select.format("000000001")), ""))
        in_utc = b"\x8c\x12\x1c\x3c", b"\x8c\x11\x1c\x3c"
        self.assertIn("nanoseconds", self.said(self.parquet(select.format("000000001"), in_utc), ""))

    def test_long_decimals(self):
        source = self.parquet(
            "select 1 id, 1.5::decimal(38, 2) d", (b"\x15\x04\x15\x4c", b"\x15\x04\x15\x4e")
        )
        self.assertIn("more than 38 digits", self.refusal(source, ""))
        self.assertEqual(self.rows(source, "(id integer)"), [[1]])

    def test_the_limit_on_columns(self):
        source = self.parquet("select " + ", ".join(f"1 c{i}" for i in range(1001)))
        self.assertIn("1001 columns", self.refusal(source, "", code=4))

    def test_from_a_pipe(self):
        self.output("export", self.system(f'"{self.write("t.csv", CSV)}"'), "--to", "out", "--as", "parquet")
        with open(self.folder / "out/t.parquet", "rb") as file:
            with subprocess.Popen(["cat"], stdin=file, stdout=subprocess.PIPE) as pipe:
                words = [COMMAND, "core", self.system('"-"', COLUMNS), "--format", "json"]
                out = subprocess.check_output(words, stdin=pipe.stdout, cwd=self.folder)
        self.assertEqual(json.loads(out)["tables"]["t"], ROWS)
