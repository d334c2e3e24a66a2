"""Each kind of source gives the same rows."""

import gzip
import json
import time

import postgres
from harness import PATIENCE
from sources import COLUMNS, CSV, ODD, ROWS, SQL, SourceTest


class Files(SourceTest):
    def test_text_files(self):
        objects = [dict(zip(("ID", "name", "price", "day"), row)) for row in ROWS]
        lines = "\r\n\r\n".join(json.dumps({k: v for k, v in each.items() if v}) for each in objects)
        for name, content in {
            "t.csv.gz": gzip.compress(CSV.encode()),
            "t.tsv": 'id\tname\tprice\tday\n1\tZoë\t1234.5\t2024-01-31\n2\t"a\tb\\c"\t\t\n',
            "t.jsonl": lines,
            "t.ndjson.gz": gzip.compress(lines.encode("utf-16")),
        }.items():
            for columns in (COLUMNS, ""):
                with self.subTest(name=name, columns=columns):
                    self.assertEqual(self.rows(f'"{self.write(name, content)}"', columns), ROWS)

    def test_a_cut_off_archive_is_refused(self):
        self.write("t.csv.gz", gzip.compress((CSV + "3,x,,\n" * 5000).encode())[:-20])
        self.assertIn("t.csv.gz", self.refusal('"t.csv.gz"'))

    def test_json_faults_have_a_line(self):
        for second, said in (
            ('{"id": 1.5}', "1.5"),
            ('{"id": ', "not a JSON object"),
            ("[1]", "not a JSON object"),
        ):
            self.write("t.jsonl", '{"id": 1}\n' + second)
            self.assertRegex(self.refusal('"t.jsonl"', "(id integer)"), f"t.jsonl:2.*{said}")

    def test_parquet(self):
        self.output("export", self.system(f'"{self.write("t.csv", CSV)}"'), "--to", "out", "--as", "parquet")
        self.assertEqual((self.folder / "out/t.parquet").read_bytes()[:4], b"PAR1")
        for columns in (COLUMNS, ""):
            self.assertEqual(self.rows('"out/t.parquet"', columns), ROWS)
        self.assertIn("1234.50", self.refusal('"out/t.parquet"', "(price integer)"))
        self.assertIn("bad.parquet", self.refusal(f'"{self.write("bad.parquet", "PAR1 and no more")}"'))

    def test_globs(self):
        self.write("parts/a.csv", "n,code\n1,7\n")
        self.write("parts/b.csv", "CODE;N\n007;2.5\n")
        self.assertEqual(self.rows('"parts/*.csv"', ""), [[1, "7"], [2.5, "007"]])
        self.assertIn("no file matches", self.refusal('"parts/*.tsv"'))

    def test_sqlite(self):
        self.database(SQL)
        before = (self.folder / "d.db").read_bytes()
        self.assertEqual(self.rows(f'sqlite "d.db" table "{ODD}"'), ROWS)
        self.assertEqual(self.rows('sqlite "d.db" table "SEEN"', ""), ROWS)
        self.assertIn("did you mean 'seen'", self.refusal('sqlite "d.db" table "sen"'))
        self.assertIn("row 1", self.refusal('sqlite "d.db" table "seen"', "(name integer)"))
        self.assertIn("gone.db", self.refusal('sqlite "gone.db" table "t"'))
        self.assertEqual((self.folder / "d.db").read_bytes(), before)
        self.assertFalse((self.folder / "gone.db").exists())

    def test_the_system_file_may_be_saved_in_any_way(self):
        text = "peer p {\r\n  table t(name text) = {('Zoë')};\r\n}\r\n"
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be"):
            self.assertEqual(self.output("core", self.write("s.cred", text.encode(encoding))), "name\nZoë\n")


class Postgres(SourceTest):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(postgres.server())
        cls.server.execute(SQL)

    def source(self, table, conninfo=None):
        return f'postgres "{conninfo or self.server.conninfo}" table "{table}"'

    def test_tables_and_views(self):
        self.assertEqual(self.rows(self.source(ODD)), ROWS)
        self.assertEqual(self.rows(self.source("public.seen"), ""), ROWS)

    def test_nothing_is_written(self):
        self.server.execute("create sequence counter; create view counting as select nextval('counter') id")
        self.assertIn("read-only", self.refusal(self.source("counting"), ""))

    def test_a_peer_sees_one_snapshot(self):
        self.server.execute(
            """create table late(id integer); insert into late values (1);
            create view slow as select 1 id from pg_sleep(1.5);"""
        )
        tables = "".join(f"table {name} from {self.source(name)};" for name in ("slow", "late"))
        process = self.start("core", self.write("s.cred", f"peer p {{ {tables} }}"), "--format", "json")
        sleeping = (
            "select count(*) from pg_stat_activity where wait_event = 'PgSleep' and query like 'COPY%slow%'"
        )
        while self.server.execute(sleeping).strip() == "0":
            self.assertIsNone(process.poll())
            time.sleep(0.02)
        self.server.execute("insert into late values (2)")
        self.assertEqual(json.loads(process.communicate(timeout=PATIENCE)[0])["tables"]["late"], [[1]])

    def test_a_timeout_stops_the_wait(self):
        self.server.execute("create view endless as select 1 id from pg_sleep(1e6)")
        self.run_command("core", self.system(self.source("endless"), ""), "--timeout", "1", code=4)

    def test_passwords_are_never_shown(self):
        port = self.server.port
        for conninfo, table, code in (
            (self.server.conninfo, "missing", 1),
            (self.server.conninfo + "x", "seen", 5),
            (self.server.conninfo + " nonsense", "seen", 1),
            (f"postgresql://tester:{postgres.PASSWORD}@127.0.0.1:{postgres.free_port()}/postgres", "seen", 5),
            (f"postgresql://tester:{postgres.PASSWORD}%zz@127.0.0.1:{port}/postgres", "seen", 1),
        ):
            with self.subTest(conninfo):
                self.assertNotIn(postgres.PASSWORD, self.refusal(self.source(table, conninfo), code=code))
        self.assertNotIn(postgres.PASSWORD, self.refusal(self.source("seen") + " oops"))
        system = self.write(
            "s.cred", f"peer p {{ table t from {self.source('seen')}; constraint t(id: 1) -> false; }}"
        )
        self.assertNotIn(
            postgres.PASSWORD, self.output("check", system, code=6) + self.output("program", system)
        )

    def test_init_takes_its_keys_and_not_its_password(self):
        self.server.execute("create database shop")
        conninfo = self.server.conninfo.replace("dbname=postgres", "dbname=shop")
        self.server.execute(
            "\\connect shop\ncreate table a(x int primary key); create table b(y int unique references a)"
        )
        draft = self.output("init", f"postgres:{conninfo}")
        self.assertNotIn(postgres.PASSWORD, draft)
        for line in ("peer shop {", "primary key a(x);", "unique b(y);", "foreign key b(y) references a(x);"):
            self.assertIn(line, draft)
        self.environment["PGPASSWORD"] = postgres.PASSWORD
        self.assertEqual(self.json("check", self.write("s.cred", draft))["violations"], 0)


class Init(SourceTest):
    def test_a_peer_for_each_folder_and_database(self):
        self.write("crm 1/My Customers.csv", 'ID;"Zip ""code""";"two\nlines"\n1;00123;a\n2;4;b\n2;4;c\n')
        self.write("crm 1/notes.txt", "not data")
        self.write("shop/${x}.jsonl", '{"a": 1}\n')
        self.database(SQL + f'create table sale(item integer references "{ODD}", n real);')
        self.output("init", "crm 1", "shop/${x}.jsonl", "d.db", "--to", "crm 1/s.cred")
        draft = (self.folder / "crm 1/s.cred").read_text()
        for part in (
            'table My_Customers(ID integer, "Zip ""code""" text,',
            "-- primary key My_Customers(ID);  -- 2 values in 3 rows",
            "\n  primary key it_s_odd(id);",
            "\n  foreign key sale(item) references it_s_odd(id);",
        ):
            self.assertIn(part, draft)
        report = self.json("check", "crm 1/s.cred")
        self.assertEqual([peer["peer"] for peer in report["peers"]], ["crm_1", "shop", "d"])

    def test_it_overwrites_nothing(self):
        self.write("t.csv", CSV)
        self.assertIn("never overwrites", self.run_command("init", "t.csv", "--to", "t.csv", code=1)[1])
        self.assertEqual((self.folder / "t.csv").read_text(), CSV)
        self.assertIn("gone.csv", self.run_command("init", "gone.csv", code=1)[1])

    def test_what_is_ambiguous_is_left_to_the_user(self):
        out, err = self.run_command("init", self.write("t.csv", "day\n03/04/2024\n"))
        self.assertIn('table t from "t.csv";', out)
        self.assertRegex(err, r"t.csv:2:1: .*dates 'dmy'")
