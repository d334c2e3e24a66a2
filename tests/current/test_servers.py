"""Sources and targets in the current MySQL and PostgreSQL."""

import contextlib
import getpass
import subprocess
import tempfile
from pathlib import Path

import mariadb
import postgres
from harness import CommandTest
from servers import ServerTest, until
from sources import SourceTest
from targets import MysqlCases, PostgresCases


class MysqlServer(mariadb.Server):
    client = "mysql"


@contextlib.contextmanager
def mysql_server():
    """Its certificate is the one that it makes for itself, and its user must use TLS."""
    with tempfile.TemporaryDirectory() as folder:
        made = MysqlServer(Path(folder))
        common = [
            "mysqld",
            "--no-defaults",
            f"--datadir={folder}/data",
            f"--user={getpass.getuser()}",
            f"--tmpdir={folder}",
        ]
        subprocess.run([*common, "--initialize-insecure"], check=True, capture_output=True)
        private = f"--socket={made.socket}", f"--port={made.port}", "--bind-address=127.0.0.1", "--mysqlx=off"
        with subprocess.Popen([*common, *private], stderr=subprocess.DEVNULL) as process:
            try:
                until(lambda: process.poll() is not None or made.run("select 1").returncode == 0)
                made.run(
                    "create database shop;"
                    f"create user tester@'127.0.0.1' identified by '{mariadb.PASSWORD}' require ssl;"
                    "grant select, references on shop.* to tester@'127.0.0.1'"
                )
                yield made
            finally:
                process.kill()


class Mysql(SourceTest, ServerTest):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(mysql_server())

    def source(self, table):
        return f'mysql "{self.server.url}" table "{table}"'

    def test_init_invents_no_key(self):
        self.server.execute(
            "create table tag(id int primary key, a varchar(9), b int, unique pair((lower(a)), b), unique(b, id));"
            "insert into tag values (1, 'x', 1), (2, 'y', 1)"
        )
        self.environment["MYSQL_PWD"] = mariadb.PASSWORD
        self.assertEqual(self.drafted(self.server.url)["tag"], [[1, "x", 1], [2, "y", 1]])
        self.assertIn("\n  unique tag(b, id);", self.draft)
        self.assertIn("-- tag: the unique index pair;  -- Not carried over", self.draft)

    def test_vectors_and_tables_without_snapshots(self):
        self.server.execute(
            "create table near(id int, v vector(3)); create table old(id int) engine MyISAM;"
            "insert into near values (1, string_to_vector('[1.2345678, -2, 1e-9]')), (2, null)"
        )
        self.assertEqual(self.rows(self.source("near"), ""), [[1, "[1.2345678,-2,1e-09]"], [2, None]])
        self.assertIn("MyISAM, which has no snapshot", self.said(self.source("old"), ""))

    def test_a_server_follows_its_changes(self):
        self.server.execute("create table live(id int, s text); insert into live values (1, 'a')")
        served = self.serve(f"peer p {{ table t from {self.source('live')}; }}")
        self.assertEqual(served.rows("select s from t"), [["a"]])
        self.server.execute("update live set s = 'b'")
        self.assertEqual(served.rows("select s from t"), [["b"]])


class Postgres(SourceTest):
    def test_keys_with_a_period_become_no_equalities(self):
        server = self.enterContext(postgres.server())
        server.execute(
            """create extension btree_gist;
            create table price(id int, valid daterange, primary key (id, valid without overlaps));
            create table sale(n int primary key, id int, valid daterange,
                              foreign key (id, period valid) references price(id, period valid));
            insert into price values (1, '[2024-01-01,2025-01-01)');
            insert into sale values (7, 1, '[2024-03-01,2024-03-02)')"""
        )
        self.environment["PGPASSWORD"] = postgres.PASSWORD
        self.assertEqual(
            self.drafted(f"postgres:{server.conninfo}")["sale"], [[7, 1, "[2024-03-01,2024-03-02)"]]
        )
        self.assertIn("\n  primary key sale(n);", self.draft)
        self.assertRegex(self.draft, r"-- sale: FOREIGN KEY \(id, PERIOD valid\).*Not carried over")
        self.assertNotIn("\n  foreign key", self.draft)


class MysqlTarget(MysqlCases, CommandTest):
    start_server = staticmethod(mysql_server)


class PostgresTarget(PostgresCases, CommandTest):
    pass
