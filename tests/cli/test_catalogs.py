"""The catalogs, cursors, COPY and transactions, against PostgreSQL's own."""

from pathlib import Path

import postgres
from shop import IN_POSTGRES, SYSTEM, ShopTest


class Catalogs(ShopTest):
    maxDiff = None

    def test_psql_shows_what_it_shows_of_postgres(self):
        theirs = self.enterContext(postgres.server())
        theirs.execute(IN_POSTGRES)
        paragraphs = Path(__file__).with_name("like_postgres.sql").read_text().split("\n\n")
        self.assertGreater(len(paragraphs), 20)
        for script in paragraphs:
            with self.subTest(script=script):
                self.assertEqual(self.psql(script), self.psql(script, theirs.conninfo))

    def test_every_catalog_can_be_read_and_none_tells_of_what_is_not_shared(self):
        sources = Path(__file__).parents[2] / "src/commands/introspect"
        shown = ""
        for schema in ("pg_catalog", "information_schema"):
            lines = (sources / f"{schema}.cpp").read_text().splitlines()
            names = [line.split('"')[1] for line in lines if line.strip().startswith('{"')]
            self.assertGreater(len(names), 10)
            shown += self.psql("".join(f"select * from {schema}.{name};" for name in names))
        self.assertIn("line_customer_fkey", shown)
        for hidden in ("ERROR", "secret", "> 5"):
            self.assertNotIn(hidden, shown)
        self.assertEqual(self.psql("select 'secret'::regclass"), "ERROR:  42P01\n")
        self.assertNotIn("secret", self.psql("select n::regclass from generate_series(16380, 16390) n"))

    def test_the_command_reads_them_too(self):
        system = self.write("shop.cred", SYSTEM)
        query = "select table_name, view_definition from information_schema.views"
        self.assertEqual(
            self.json("query", system, query)["rows"],
            [["dear", 'select "order" from line where "Net Price" > 5']],
        )
        self.assertIn("secret", self.output("query", system, "select tablename from pg_tables"))

    def test_a_table_of_the_peer_comes_before_a_catalog(self):
        system = self.write("own.cred", "peer p { table pg_class(a integer) = {(7)}; }")
        self.assertEqual(self.output("query", system, "select * from pg_class"), "a\n7\n")
        self.assertEqual(
            self.output("query", system, "select relname from pg_catalog.pg_class"), "relname\npg_class\n"
        )

    def test_listing_reads_no_source_and_one_that_is_missing_hides_no_other(self):
        system = self.write("gone.cred", 'peer p { table gone from "gone.csv"; table t(a integer); }')
        self.assertEqual(
            self.run_command("query", system, "select tablename from pg_tables order by 1"),
            ("tablename\ngone\nt\n", ""),
        )
        out, err = self.run_command("query", system, "select column_name from information_schema.columns")
        self.assertEqual(out, "column_name\na\n")
        self.assertIn("table gone is listed without columns", err)

    def test_nothing_of_the_evaluator_can_be_reached(self):
        system = self.write("shop.cred", SYSTEM)
        for query, said in {
            "select * from pg_class, read_text('shop.cred')": "read_text in a query of the catalogs",
            "select * from pg_class, duckdb_settings": "unknown table",
            "select * from pg_class, _relation": "unknown table",
            'select * from pg_class, "shop.cred"': "unknown table",
            "select getenv('HOME') from pg_class": "getenv in a query of the catalogs",
            "select * from pg_class, customer": "both the catalogs and the peer's tables",
            "select nope from pg_class": "nope",
            "select count(*) from pg_am, generate_series(1, 10000000000)": "too long",
        }.items():
            self.assertIn(said, self.run_command("query", system, query, code=1)[1])
        odd = "select 'a''; select 1; --' as \"x\"\" from y\" from pg_database"
        self.assertEqual(
            self.json("query", system, odd),
            {"status": "ok", "columns": ['x" from y'], "rows": [["a'; select 1; --"]]},
        )

    def test_the_time_limit_holds(self):
        endless = "with recursive n(i) as (select 1::oid union all select i from n) select count(*) from n"
        crossed = "select sum(length(a.word || b.word || c.word || d.word)) from " + ", ".join(
            f"pg_get_keywords() {alias}" for alias in "abcd"
        )
        for query in (endless, crossed):
            self.assertEqual(self.psql(f"set statement_timeout = 300; {query};"), "SET\nERROR:  57014\n")
