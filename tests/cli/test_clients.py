"""Each client that the manual lists connects with its default settings, browses, and queries with parameters."""

from pathlib import Path

import postgres
from harness import ROOT
from shop import SYSTEM, ShopTest

CLIENTS = Path(__file__).with_name("clients")


class Clients(ShopTest):
    def assert_runs(self, name):
        """The scripts assert for themselves."""
        said = self.client("/usr/bin/python3", "-B", CLIENTS / name, str(self.port))
        self.assertEqual(said, "ok\n", said)

    def test_psycopg2(self):
        self.assert_runs("with_psycopg2.py")

    def test_psycopg3(self):
        self.assert_runs("with_psycopg3.py")

    def test_asyncpg(self):
        self.assert_runs("with_asyncpg.py")

    def test_sqlalchemy_and_pandas(self):
        self.assert_runs("with_sqlalchemy.py")

    def test_odbc(self):
        self.assert_runs("with_odbc.py")

    def test_node_postgres(self):
        self.assertEqual(self.client("node", ROOT / "web/tests/with-pg.js", str(self.port)), "ok\n")

    def test_jdbc_metadata(self):
        said = self.client(
            "java",
            "-Duser.timezone=Europe/Oslo",
            "-cp",
            "/usr/share/java/postgresql.jar",
            CLIENTS / "BrowseWithJdbc.java",
            f"jdbc:postgresql://127.0.0.1:{self.port}/shop",
        )
        self.assertEqual(
            said.splitlines(),
            [
                "PostgreSQL 15",
                "catalogs: shop",
                "schemas: information_schema; pg_catalog; public",
                "tables: customer TABLE; line TABLE; stock TABLE; dear VIEW",
                "columns: id int8 19 0 NO; name text 2147483647 0 NO; credit numeric 9 2 YES; since date 13 0 YES; "
                "seen timestamp 29 6 YES; vip bool 1 0 YES; score float8 17 17 YES",
                "primary key: order 1 line_pkey; place 2 line_pkey",
                "imported: customer id line customer 0",
                "exported: customer id line customer 0",
                "indexes: customer_name_since_key name; customer_name_since_key since; customer_pkey id",
                "identifier: id",
                "functions: ",
                "has int8: true, has keywords: true",
                "among: 1; 3",
                "at: 3",
                "after a savepoint: 1",
            ],
        )

    def test_postgres_fdw(self):
        local = self.enterContext(postgres.server())
        solution = self.serve(SYSTEM, "--answers", "solution").pg_port
        local.execute("create extension postgres_fdw")
        for name, port in (("certain", self.port), ("solution", solution)):
            local.execute(
                f"""create server {name} foreign data wrapper postgres_fdw options (host '127.0.0.1', port '{port}');
                create user mapping for current_user server {name};
                create schema {name};
                import foreign schema public from server {name} into {name};"""
            )
        self.assertEqual(
            local.execute(
                """select string_agg(table_name, ' ' order by table_name) from information_schema.tables
                  where table_schema = 'certain';
                select string_agg(format_type(atttypid, atttypmod) || attnotnull, ', ' order by attnum)
                  from pg_attribute where attrelid = 'certain.customer'::regclass and attnum between 1 and 3;
                set plan_cache_mode = force_generic_plan;
                prepare named(bigint[]) as select name from certain.customer where id = any($1) order by id;
                execute named('{1,2}');
                begin; savepoint s;
                select c.id, l."Net Price" from certain.customer c join certain.line l on l.customer = c.id order by 1;
                release s; commit;
                select item from certain.stock where pieces < 9 order by 1;
                select count(*), sum(pieces) from certain.stock where random() < 2;
                select count(*) from certain.stock;
                select count(*), sum(pieces) between 9 and 10 from solution.stock;"""
            ).splitlines(),
            ["customer dear line stock", "biginttrue, texttrue, numeric(9,2)false", "Ann", 'it\'s "Bo", \\ é']
            + ["1|5", "1|5", "3|7", "bolt", "nut", "screw", "2|8", "3", "3|t"],
        )
        self.assertIn("between 9 and 10", local.run("select sum(pieces) from certain.stock").stderr)
