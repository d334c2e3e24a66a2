"""A database that is valid by its own rules loses no row and no digit, and a server follows its changes."""

import contextlib
import os
import shutil
import socket
import sqlite3
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import mariadb
import postgres
from harness import COMMAND
from servers import ServerTest, until
from sources import ROWS, SourceTest


class Sqlite(SourceTest, ServerTest):
    def test_types_go_by_affinity_and_by_the_values(self):
        self.database(
            """create table t(a INT8, b FLOAT8, c NUMBER, d integer, e decimal(4, 2), f varying character(9));
            insert into t values (1, 2.5, 3, 'n/a', 1.234, 7)"""
        )
        self.assertEqual(self.drafted("d.db"), {"t": [[1, 2.5, 3, "n/a", 1.234, "7"]]})

    def test_children_match_their_parents_as_they_do_there(self):
        self.database(
            """pragma foreign_keys = on; create table a(k text collate nocase primary key);
            create table b(k text references a on delete cascade); create view broken as select * from gone;
            insert into a values ('Ann'); insert into b values ('ANN'), (null)"""
        )
        self.assertEqual(self.drafted("d.db"), {"a": [["Ann"]], "b": [["Ann"], [None]]})
        self.assertRegex(self.draft, "-- table broken from")
        self.assertEqual(self.rows('sqlite "d.db" table "b"', ""), [["ANN"], [None]])
        self.assertIn("'ANN' for 'Ann'", self.said('sqlite "d.db" table "b"', ""))

    def test_a_file_in_wal_mode_that_cannot_be_written(self):
        with contextlib.closing(sqlite3.connect(self.folder / "d.db")) as writer:
            writer.executescript("pragma journal_mode = wal; create table t(a); insert into t values (1)")
            (self.folder / "logged").mkdir()
            for name in ("d.db", "d.db-wal"):
                shutil.copy(self.folder / name, self.folder / "logged")
        (self.folder / "plain").mkdir()
        shutil.copy(self.folder / "d.db", self.folder / "plain")
        for name in ("plain", "logged"):
            system = self.system(f'sqlite "{name}/d.db" table "t"', "")
            script = f'mount --bind {name} {name} && mount -o remount,bind,ro {name} && "$0" core {system}'
            words = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, COMMAND]
            self.assertEqual(subprocess.check_output(words, cwd=self.folder), b"a\n1\n")

    def test_a_server_sees_changes_in_the_log_behind_a_link(self):
        with contextlib.closing(sqlite3.connect(self.folder / "d.db")) as writer:
            writer.executescript("pragma journal_mode = wal; create table t(a); insert into t values (1)")
            os.symlink("d.db", self.folder / "link.db")
            served = self.serve('peer p { table t from sqlite "link.db" table "t"; }')
            for value in (1, 2, 3):
                writer.executescript(f"update t set a = {value}")
                self.assertEqual(served.rows("select a from t"), [[value]])

    def test_refresh_reads_again_what_shows_no_change(self):
        self.database("create view t as select random() a")
        system = 'peer p { table t from sqlite "d.db" table "t"; }'
        for flags, versions in (((), 1), (("--refresh", "50ms"), 2)):
            served = self.serve(system, *flags)
            first = served.rows("select a from t")
            time.sleep(0.06)
            self.assertEqual(len({first[0][0], served.rows("select a from t")[0][0]}), versions)


class Postgres(SourceTest, ServerTest):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(postgres.server())

    def source(self, table, conninfo=""):
        return f'postgres "{self.server.conninfo} {conninfo}" table "{table}"'

    def on_both_engines(self, table, query, columns="", conninfo="", code=0):
        system = self.system(self.source(table, conninfo), columns)
        engine = "--engine", f"postgres:{self.server.conninfo} {conninfo}"
        (out, err), (other, said) = (
            self.run_command("query", system, query, *each, code=code) for each in ((), engine)
        )
        self.assertEqual(out, other)
        return out.splitlines()[1:], err, said

    def test_init_loses_no_child_and_passes_over_what_is_odd(self):
        self.server.execute(
            """create database kin;\n\\connect kin
            create extension citext; create table a(k char(5) primary key); create table b(k citext primary key);
            create table c(x char(3) references a, y varchar(9) references a, z citext references b on delete cascade);
            insert into a values ('ab'); insert into b values ('Zoë'); insert into c values ('ab', 'ab ', 'ZOË');
            create table bare(); create view broken as select 1 / (count(*) - 1) n from a"""
        )
        self.environment["PGPASSWORD"] = postgres.PASSWORD
        tables = self.drafted(f"postgres:{self.server.conninfo} dbname=kin")
        self.assertEqual(tables, {"a": [["ab"]], "b": [["Zoë"]], "c": [["ab", "ab", "Zoë"]]})
        self.assertIn("division by zero", self.draft)

    def test_numbers_keep_their_digits(self):
        self.server.execute(
            """create table sums(n numeric); insert into sums values (0.1), (0.2);
            create table nans(n numeric(4, 1), x float8);
            insert into nans values ('NaN', 'NaN'), (1, 1), (2, 'Infinity')"""
        )
        self.assertEqual(self.on_both_engines("sums", "select sum(n) from t")[0], ["0.3,0.3"])
        self.assertEqual(
            len(self.on_both_engines("nans", "select x, x + 1 from t where x > 1", "(x double)")[0]), 2
        )
        self.assertIn("'NaN'", self.on_both_engines("nans", "select count(*) from t where n > 1", code=1)[2])

    def test_the_settings_of_a_database_change_no_value(self):
        for encoding in ("WIN1252", "SQL_ASCII"):
            self.server.execute(
                f"""create database {encoding} encoding {encoding} locale 'C' template template0;
                alter database {encoding} set IntervalStyle = iso_8601;\n\\connect {encoding.lower()}
                set client_encoding = utf8; create table w(s text, i interval);
                insert into w values ('€', '1 day'), ('ë', null)"""
            )
            rows, _, said = self.on_both_engines(
                "w", "select s, length(s), i from t", conninfo=f"dbname={encoding.lower()}"
            )
            self.assertEqual(rows, ["ë,1,", "€,1,1 day"])
            self.assertIn(encoding, said)

    def test_long_names(self):
        name = "n" * 62
        self.server.execute(f"create table {name}a(v) as select 1; create table {name}b(v) as select 2")
        self.assertEqual(
            self.on_both_engines(f"public.{name}b", f"select v {name}xa, v + 1 {name}xb from t")[0], ["2,3"]
        )
        self.assertIn("has no table", self.refusal(self.source(f"{name}ab"), ""))

    def test_rows_that_a_policy_hides_are_spoken_of(self):
        self.server.execute(
            f"""create table guarded(v) as values (1), (2); alter table guarded enable row level security;
            create policy some_rows on guarded using (v = 1);
            create user clerk password '{postgres.PASSWORD}'; grant select on guarded to clerk"""
        )
        rows, *warnings = self.on_both_engines("guarded", "select v from t", conninfo="user=clerk")
        self.assertEqual((rows, ["row-level security" in each for each in warnings]), (["1"], [True, True]))
        self.assertEqual(self.said(self.source("guarded"), ""), "")

    def test_hosts_that_refuse_or_are_silent_are_passed_over(self):
        self.server.execute("create table found(v) as select 1")
        with socket.create_server(("127.0.0.1", 0)) as silent:
            ports = f"{postgres.free_port()},{silent.getsockname()[1]},{self.server.port}"
            hosts = f"host=127.0.0.1,127.0.0.1,127.0.0.1 port={ports} connect_timeout=1"
            self.assertEqual(self.rows(self.source("found", hosts), ""), [[1]])

    def test_no_transaction_is_open_while_the_answers_wait_to_be_read(self):
        self.server.execute("create table many(v) as select generate_series(1, 100000)")
        process = self.start("core", self.system(self.source("many", "application_name=waiting"), ""))
        process.stdout.readline()
        until(
            lambda: self.server.execute(
                "select count(*) from pg_stat_activity where application_name = 'waiting'"
            )
            == "0\n"
        )
        self.assertIsNone(process.poll())
        process.stdout.read()
        process.wait()

    def test_a_server_on_a_busy_database(self):
        self.server.execute(
            "create table still(v) as select 1; create table x(v) as select 0; create table y(v) as select 0"
        )
        tables = "".join(f"table {name} from {self.source(name)};" for name in ("still", "x", "y"))
        served, done = self.serve(f"peer p {{ {tables} }}"), threading.Event()

        def write():
            while not done.is_set():
                self.server.execute("begin; update x set v = v + 1; update y set v = v + 1; commit;" * 50)

        front = self.serve(
            f'peer q {{ table x(v integer); trust p more; import p.x into x; }} peer p at "{served.url}";'
        )

        def ask(server, query):
            least = int(self.server.execute("select v from x"))
            ((value,),) = server.rows(query)
            self.assertGreaterEqual(value, least)

        with ThreadPoolExecutor(5) as pool:
            pool.submit(write)
            try:
                self.assertEqual([served.rows("select v from still") for _ in range(5)], [[[1]]] * 5)
                self.assertEqual(served.metric("reloads"), 0)
                queries = ["select v from x join y using (v)", "select v from y", *["select v from x"] * 2]
                list(pool.map(ask, [served, served, served, front] * 4, queries * 4))
            finally:
                done.set()

    def test_a_query_does_not_get_the_rows_of_an_earlier_snapshot_that_is_still_being_read(self):
        self.server.execute(
            """create table open(v) as select 0; create table behind(v) as select 0;
            create view gated as select v from behind where pg_advisory_xact_lock_shared(1) is not null"""
        )
        tables = "".join(f"table {name}(v integer) from {self.source(name)};" for name in ("open", "gated"))
        psql = ["psql", "--no-psqlrc", "--quiet", self.server.conninfo]
        locks = "select count(*) from pg_locks where locktype = 'advisory'"
        for written, first in enumerate(("select v from gated", "select gated.v from open, gated"), 1):
            served = self.serve(f"peer p {{ {tables} }}")
            with self.subTest(first), ThreadPoolExecutor(2) as pool:
                with subprocess.Popen(psql, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as gate:
                    gate.stdin.write(b"select pg_advisory_lock(1);\n")
                    gate.stdin.flush()
                    until(lambda: self.server.execute(locks) == "1\n")
                    earlier = pool.submit(served.rows, first)
                    until(lambda: self.server.execute(locks) == "2\n")
                    self.server.execute(f"update behind set v = {written}")
                    later = pool.submit(served.rows, "select v from gated")
                    until(lambda: served.metric("queries_running") == 2)
                    time.sleep(0.5)  # Nothing shows when the later query has finished checking its sources.
                self.assertEqual(later.result(), [[written]])
                self.assertIn(earlier.result(), ([[written - 1]], [[written]]))

    def test_a_server_on_a_foreign_table_and_on_a_standby(self):
        self.server.execute("create table far(v) as select 0")
        with postgres.server() as other:
            other.execute(
                f"""create extension postgres_fdw; create server s foreign data wrapper postgres_fdw
                  options (host '127.0.0.1', port '{self.server.port}', dbname 'postgres');
                create user mapping for tester server s options (user 'tester', password '{postgres.PASSWORD}');
                create foreign table far(v int) server s"""
            )
            served = self.serve(f'peer p {{ table t from postgres "{other.conninfo}" table "far"; }}')
            self.follows(served, other, (1, 2))
            other.kill()
            shutil.rmtree(other.folder / "data")
            other.control(
                "pg_basebackup",
                "--write-recovery-conf",
                "--no-sync",
                "--checkpoint=fast",
                "-d",
                self.server.conninfo,
            )
            options = f"-c port={other.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories="
            other.control("pg_ctl", "--wait", "--log=log", "-o", options, "start")
            self.follows(served, other, (3, 4))

    def follows(self, served, server, values):
        for value in values:
            self.server.execute(f"update far set v = {value}")
            until(lambda: server.execute("select v from far") == f"{value}\n")
            self.assertEqual(served.rows("select v from t"), [[value]])
        reloads = served.metric("reloads")
        self.assertEqual(
            (served.rows("select v from t"), served.metric("reloads")), ([[values[-1]]], reloads)
        )


class Mariadb(SourceTest, ServerTest):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(mariadb.server())
        cls.server.execute(
            r"""create table `it's ``odd```(id int primary key, name text, price decimal(6, 2), day date);
            insert into `it's ``odd``` values (1, 'Zoë', 1234.5, '2024-01-31'), (2, 'a\tb\\c', null, null);
            create table code(k varchar(9) primary key); insert into code values ('Zoë');
            create table sale(item int, k varchar(9),
            foreign key (item) references `it's ``odd```(id) on delete cascade,
                              foreign key (k) references code(k));
            insert into sale values (1, 'ZOE')"""
        )

    def source(self, table, url=None):
        return f'mysql "{url or self.server.url}" table "{table}"'

    @contextlib.contextmanager
    def holding(self, kind, name, rest):
        self.server.execute(f"create {kind} {name} {rest}")
        yield self.source(name)
        self.server.execute(f"drop {kind} {name}")

    def test_values_arrive_whole(self):
        for url in (self.server.url, f"mysql://root@/shop?socket={self.server.socket}"):
            self.assertEqual(self.rows(self.source("it's `odd`", url), ""), ROWS)
        with self.holding(
            "table",
            "kinds",
            """(u bigint unsigned, f float, b bit(9), bytes varbinary(2), never date, at timestamp(6), y year, s text);
            set time_zone = '+02:00'; insert into kinds values
            (18446744073709551615, 1234567.5, 257, x'00ff', '0000-00-00', '2024-01-31 09:30:00.000001', 2024, '😀')""",
        ) as source:
            row = [
                2**64 - 1,
                1234567.5,
                257,
                "\\x00ff",
                "0000-00-00",
                "2024-01-31 07:30:00.000001",
                2024,
                "😀",
            ]
            self.assertEqual(self.rows(source, ""), [row])

    def test_init_takes_its_keys_and_not_its_password(self):
        self.environment["MYSQL_PWD"] = mariadb.PASSWORD
        self.assertEqual(
            self.drafted(self.server.url), {"code": [["Zoë"]], "it_s_odd": ROWS, "sale": [[1, "Zoë"]]}
        )
        self.assertNotIn("s3cret", self.draft)
        self.assertIn("\n  foreign key sale(item) references it_s_odd(id) on delete cascade;", self.draft)

    def test_versions_are_no_part_of_a_key_and_a_table_without_snapshots_is_spoken_of(self):
        self.environment["MYSQL_PWD"] = mariadb.PASSWORD
        ends = "a timestamp(6) as row start, z timestamp(6) as row end, period for system_time(a, z)"
        for columns in ("id int primary key, v int", f"id int primary key, v int, {ends}"):
            with self.holding("table", "kept", f"({columns}) with system versioning"):
                self.server.execute("insert into kept(id, v) values (1, 1); update kept set v = 2")
                self.assertEqual([row[:2] for row in self.drafted(self.server.url)["kept"]], [[1, 2]])
                self.assertIn("primary key kept(id);", self.draft)
        with self.holding("table", "old", "(id int) engine MyISAM") as source:
            self.assertIn("is stored in MyISAM, which has no snapshot", self.said(source, ""))
        self.assertEqual(self.said(self.source("code"), ""), "")

    def test_faults_and_limits(self):
        url = self.server.url
        for address, table, code in (
            (url, "missing", 1),
            (url + "?ssl_ca=/dev/null", "code", 5),
            (url.replace("%40", "@"), "code", 1),
            (url.replace("pass", "wrong"), "code", 5),
            (url.replace(str(self.server.port), str(postgres.free_port())), "code", 5),
        ):
            self.assertNotIn("s3cret", self.refusal(self.source(table, address), "", code=code))
        with self.holding("view", "slow", "as select sleep(3) n") as source:
            self.run_command("core", self.system(source, ""), "--timeout", "0.5", code=4)

    def test_a_server_follows_its_changes(self):
        with self.holding("table", "live", "as select 1 v") as source:
            served = self.serve(f"peer p {{ table t from {source}; }}")
            self.assertEqual([served.rows("select v from t") for _ in range(2)], [[[1]]] * 2)
            self.server.execute("update live set v = 2")
            self.assertEqual((served.rows("select v from t"), served.metric("reloads")), ([[2]], 1))
