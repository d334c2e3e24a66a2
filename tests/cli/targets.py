"""What every database server must do as a target."""

import itertools
import subprocess

import postgres

NASTY = "x\"`'; drop table y; -- é"
ALL_TYPES = r"""peer p {
  table t(id integer, "Note ""x"" `y`" text, amount decimal(38, 2), score double,
          vip boolean, day date, seen timestamp) = {
    (1, 'it''s \N	\ "é😀", =1;
x', 123456789012345678901234567890123456.78, 0.1, true, '0001-01-01', '9999-12-31 23:59:59.999999'),
    (9223372036854775807, 'NULL x', -0.01, 1e300, false, '2024-02-29', '1969-12-31 00:00:00'),
    (3, null, null, null, null, null, null)}; }"""


def rows_system(values):
    return f"peer p {{ table t(id integer, v integer) = {{{values}}}; primary key t(id); }}"


class ServerCases:
    """A subclass has a `server`, its address as a `target`, in an `other_spelling` and as a `source`."""

    def execute(self, script):
        return self.server.execute(script).replace("\t", "|")

    def words(self, values, table, query="select * from t"):
        return "query", self.write("s.cred", rows_system(values)), query, "--to", self.target, "--into", table

    def publish(self, values, table, *flags, query="select * from t", code=0):
        return "".join(self.run_command(*self.words(values, table, query), *flags, code=code))

    def test_types_names_and_values_arrive_as_they_are(self):
        system = self.write("all.cred", ALL_TYPES)
        for _ in range(2):
            said = self.output(
                "query", system, "select * from t", "--to", self.other_spelling, "--into", NASTY
            )
        self.assertNotIn("s3cret", said)
        name = NASTY.replace("'", "''")
        listed = f"select data_type from information_schema.columns where table_name = '{name}'"
        self.assertEqual(
            "|".join(self.execute(listed + " order by ordinal_position").splitlines()), self.types
        )
        declared = ALL_TYPES[ALL_TYPES.index("table") : ALL_TYPES.index(" = ")]
        again = self.write("again.cred", f"peer p {{ {declared} from {self.source} table '{name}'; }}")
        self.assertEqual(
            self.json("query", again, "select * from t"), self.json("query", system, "select * from t")
        )

    def test_only_its_own_table_is_replaced_unless_asked(self):
        self.execute(
            "create table mine(other text); insert into mine values ('a'); create view seen as select 1 as a"
        )
        self.assertIn("Credence has not written it", self.publish("(1, 1)", "mine", code=1))
        self.assertEqual(self.execute("select * from mine"), "a\n")
        self.publish("(1, 1)", "mine", "--replace")
        self.publish("(1, 2)", "mine")
        self.assertEqual(self.execute("select * from mine"), "1|2\n")
        self.assertIn("is a view", self.publish("(1, 1)", "seen", "--replace", code=1))

    def test_views_and_indexes_last_through_a_change_of_columns(self):
        self.publish("(1, 1)", "shaped")
        self.execute("create view on_shaped as select v from shaped; create unique index one_v on shaped(v)")
        self.publish("(1, 2)", "shaped", query="select v, 'a' as more from t")
        self.assertEqual(self.execute("select * from shaped, on_shaped"), "2|a|2\n")
        self.assertIn(
            "nothing was written", self.publish("(1, 3)", "shaped", query="select id from t", code=1)
        )
        self.assertIn("one_v", self.publish("(1, 4), (2, 4)", "shaped", code=1))
        self.assertEqual(self.execute("select * from shaped, on_shaped"), "2|a|2\n")

    def test_no_other_table_loses_rows(self):
        self.publish("(1, 1)", "parent")
        self.execute(
            """alter table parent add primary key (id);
            create table child(id bigint, foreign key (id) references parent(id) on delete cascade);
            insert into child values (1)"""
        )
        self.assertIn("without changing child", self.publish("(1, 2)", "parent", code=1))
        self.assertEqual(self.execute("select * from child"), "1\n")

    def test_a_source_is_never_written_under_any_name(self):
        self.execute(
            "create table raw(id int); insert into raw values (1); create view on_raw as select * from raw"
        )
        for table in ("raw", "on_raw"):
            system = self.write("r.cred", f'peer p {{ table t from {self.source} table "{table}"; }}')
            words = (
                "query",
                system,
                "select 2 as id",
                "--to",
                self.other_spelling,
                "--into",
                "raw",
                "--replace",
            )
            self.assertIn("is a source", self.run_command(*words, code=1)[1])
        for _ in range(2):
            words = (
                self.target,
                "select id from raw",
                "--key",
                "raw(id)",
                "--to",
                self.target,
                "--into",
                "clean",
            )
            self.output("query", *words)
        self.assertEqual(self.execute("select * from raw, clean"), "1|1\n")

    def test_a_kill_at_any_step_leaves_one_whole_export(self):
        def export(value, column):
            tables = "".join(f"table {name}({column} integer) = {{({value})}};" for name in ("ka", "kb"))
            return "export", self.write("k.cred", f"peer p {{ {tables} }}"), "--to", self.target

        for column in ("v", "renamed"):
            seen = set()
            for step in itertools.count(1):
                if step == 1 or "2|2\n" in seen:
                    self.output(*export(1, "v"))
                ended = self.outlives_a_kill("sendto", step, *export(2, column))
                seen.add(self.execute("select * from ka, kb"))
                if ended:
                    break
            self.assertEqual(seen, {"1|1\n", "2|2\n"})


class PostgresCases(ServerCases):
    types = "bigint|text|numeric|double precision|boolean|date|timestamp without time zone"

    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(postgres.server())
        cls.target = f"postgres:{cls.server.conninfo}"
        cls.other_spelling = f"postgresql://tester:{postgres.PASSWORD}@127.0.0.1:{cls.server.port}/postgres"
        cls.source = f'postgres "{cls.server.conninfo}"'

    def test_grants_stay_and_an_older_snapshot_keeps_its_rows(self):
        self.publish("(1, 1)", "granted")
        self.execute("create role reader; grant select on granted to reader")
        command = "psql", "--no-psqlrc", "--quiet", "--tuples-only", "--no-align", self.server.conninfo
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as reader:
            print("begin isolation level repeatable read; select 'begun';", file=reader.stdin, flush=True)
            self.assertEqual(reader.stdout.readline(), "begun\n")
            self.publish("(1, 2)", "granted")
            self.assertEqual(reader.communicate("select v from granted;")[0], "1\n")
        self.assertEqual(self.execute("set role reader; select v from granted"), "2\n")

    def test_a_column_under_a_view_keeps_a_type_that_holds_the_values(self):
        self.execute("create table narrow(id int, v smallint); create view on_narrow as select * from narrow")
        self.publish("(1, 7)", "narrow", "--replace")
        self.assertIn("from smallint into bigint", self.publish("(1, 70000)", "narrow", code=1))
        self.assertEqual(self.execute("select * from on_narrow"), "1|7\n")

    def test_schemas_and_long_names(self):
        self.assertIn("no schema", self.publish("(1, 1)", "mart.out", code=1))
        self.execute("create schema mart")
        self.publish("(1, 1)", "mart.out")
        self.assertEqual(self.execute("select * from mart.out"), "1|1\n")
        self.assertIn("63 bytes", self.publish("(1, 1)", "x" * 64, code=1))

    def test_a_partition_of_a_source_is_a_source(self):
        self.execute(
            "create table whole(id int) partition by list (id); create table part partition of whole default"
        )
        system = self.write("w.cred", f'peer p {{ table t from {self.source} table "whole"; }}')
        words = "query", system, "select 1 as id", "--to", self.target, "--into", "part", "--replace"
        self.assertIn("is a source", self.run_command(*words, code=1)[1])


class MysqlCases(ServerCases):
    types = "bigint|longtext|decimal|double|tinyint|date|datetime"

    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(cls.start_server())
        cls.server.execute("grant all on shop.* to tester@'127.0.0.1'")
        cls.target = cls.server.url
        cls.other_spelling = cls.server.url.replace("mysql://", "mariadb://")
        cls.source = f'mysql "{cls.server.url}"'

    def test_grants_stay_and_no_spare_table_does(self):
        self.publish("(1, 1)", "granted")
        self.execute("create user reader; grant select on shop.granted to reader")
        self.publish("(1, 2)", "granted", query="select v from t")
        self.assertIn("`granted`", self.execute("show grants for reader"))
        self.assertIn(
            "cannot hold", self.publish("(1, 2)", "granted", query="select 'NaN'::float8 as n", code=1)
        )
        self.assertEqual(self.execute("select * from granted; show tables like '%spare%'"), "2\n")
