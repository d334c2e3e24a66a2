"""The PostgreSQL protocol, with real clients."""

import socket
import struct
import subprocess
from pathlib import Path

import postgres
from harness import PATIENCE
from servers import ENDLESS, NUMBERS, ServerTest

CLIENTS = Path(__file__).with_name("clients")
NULLS = "null, null, null, null, null"
SYSTEM = f"""peer shop {{
  table t(a integer, s text, x double, d decimal(9, 3), b boolean, day date, at timestamp) = {{
    (1, 'x', {NULLS}), (1, 'y', {NULLS}),
    (2, 'it''s', 1e20, -12345.06, true, '2024-01-31', '1999-01-02 03:04:05.000006')}};
  {NUMBERS}
  primary key t(a);
}}"""


class Wire(ServerTest):
    def setUp(self):
        super().setUp()
        self.port = self.serve(SYSTEM).pg_port
        self.conninfo = f"host=127.0.0.1 port={self.port} user=u"

    def client(self, *command):
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
        return done.stdout + done.stderr

    def psql(self, *commands):
        return self.client("psql", "-XAtq", self.conninfo, *(f"--command={each}" for each in commands))

    def test_psql(self):
        self.assertEqual(
            self.psql("select * from t"),
            "2|it's|1e+20|-12345.060|t|2024-01-31|1999-01-02 03:04:05.000006\n"
            "NOTICE:  there are more answers that are possible but not certain; "
            "SET credence.answers = possible shows them, "
            "and ranges shows the rows of which only some cells are in doubt\n",
        )
        self.assertEqual(
            self.psql(
                "SET credence.answers = 'labelled'; select s, ';' /* ; */ from t where a = 1",
                "show credence.answers",
            ),
            "x|;|disputed\ny|;|disputed\nlabelled\n",
        )
        self.assertEqual(self.psql("\\dt"), "public|n|table|shop\npublic|t|table|shop\n")
        self.assertEqual(self.psql("\\dt n*", "\\dv"), "public|n|table|shop\n")
        self.assertIn("d|numeric(9,3)|||\nb|boolean|||\n", self.psql("\\d t"))
        self.assertEqual(self.psql("\\d nope"), "")
        self.assertIn(
            "LINE 2: select nope from t\n               ^", self.psql("select 'é';\nselect nope from t")
        )
        self.assertIn("time limit", self.psql("set statement_timeout = '200ms'", ENDLESS))

    def test_psycopg(self):
        self.assertEqual(
            self.client("/usr/bin/python3", "-B", CLIENTS / "psycopg_types.py", self.conninfo, ENDLESS),
            "ok\n",
        )

    def test_jdbc(self):
        row = "2|it's|1.0E20|-12345.060|true|2024-01-31|1999-01-02 03:04:05.000006|\n"
        said = self.client(
            "java",
            "-cp",
            "/usr/share/java/postgresql.jar",
            CLIENTS / "WithJdbc.java",
            f"jdbc:postgresql://127.0.0.1:{self.port}/shop",
        )
        self.assertEqual(said, row * 7 + "12497500\n42P01\n")

    def test_disputed_answers_and_a_default_for_dashboards(self):
        disputed = "set credence.answers = disputed"
        self.assertEqual(self.psql(disputed, "select s from t", "select a from t"), "x\ny\n")
        self.assertEqual(self.psql(disputed, "select s from t order by s offset 1").split("\n")[0], "y")
        served = self.serve(SYSTEM, "--answers", "solution")
        self.conninfo = f"host=127.0.0.1 port={served.pg_port} user=u"
        said = self.psql(
            "select count(*) from t",
            "set credence.answers = certain",
            "select count(*) from t",
            "reset all",
            "show credence.answers",
        )
        self.assertEqual(
            said, "2\n2|2\nsolution\nNOTICE:  these answers come from one solution, and are not certain\n"
        )
        self.assertEqual(served.rows("select count(*) from t"), [[2]])
        self.assertEqual(served.rows("select s from t", answers="disputed"), [["x"], ["y"]])

    def test_what_cannot_be_right_is_refused(self):
        for commands, said in {
            ("set timezone = 'Mars/Olympus'", "select current_date"): "is not known",
            ("set timezone = '../../../etc/localtime'", "select now()"): "is not known",
            ("set timezone = 'Asia/Tokyo'", "select extract(epoch from now())"): "other than UTC",
            ("select a from t where a = any('{{1}}')",): "not an array of one dimension",
            ("copy t from stdin",): "nothing is ever written",
            ("copy t to '/tmp/t.csv'",): "only to STDOUT",
            ("copy t to stdout (format csv, delimiter '\"')",): "could not be read back",
        }.items():
            self.assertIn(said, self.psql(*commands))
        system = self.write(
            "v.cred", "peer p { table t(d date); view v as select d from t where d < current_date; }"
        )
        self.assertIn(
            "CURRENT_DATE is not supported", self.run_command("query", system, "select * from v", code=1)[1]
        )
        system = self.write("t.cred", "peer p { table t(d date); }")
        self.assertIn(
            "CURRENT_DATE",
            self.run_command("rewrite", system, "select d from t where d < current_date", code=1)[1],
        )

    def test_repeatable_read_stays_on_one_snapshot(self):
        """Also for a table that it has not read yet, in a file, a database or a neighbor."""
        database = self.enterContext(postgres.server())
        database.execute("create table d(v bigint); insert into d values (1)")

        def write_all(version):
            for name in ("a", "b", "far"):
                self.write(f"{name}.csv", f"v\n{version}\n")
            database.execute(f"update d set v = {version}")

        write_all(1)
        far = self.serve('peer far { table t from "far.csv"; }')
        served = self.serve(
            f"""peer far at "{far.url}";
            peer near {{
              table a from "a.csv"; table b from "b.csv"; table late from "late.csv";
              table d from postgres "{database.conninfo}" table "d";
              table c(v integer); trust far more; import far.t into c;
            }}"""
        )
        session = self.enterContext(
            subprocess.Popen(
                ["psql", "-XAtq", f"host=127.0.0.1 port={served.pg_port} user=u"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
        )

        def first_line(statements):
            print(statements, "\\echo done", sep="\n", file=session.stdin, flush=True)
            return "".join(iter(session.stdout.readline, "done\n")).split("\n")[0]

        everything = "select a.v, b.v, c.v, d.v from a, b, c, d"
        self.assertEqual(first_line("begin isolation level repeatable read; select v from a;"), "1")
        write_all(22)
        self.write("late.csv", "v\n22\n")
        self.assertEqual(served.rows(everything), [[22] * 4])
        self.assertEqual(first_line(everything + ";"), "1|1|1|1")
        self.assertIn("ERROR", first_line("savepoint s; select v from late; rollback to s;"))
        self.assertIn("cannot change", first_line("set credence.repair = cardinality;"))
        self.assertEqual(first_line(f"rollback; begin; {everything};"), "22|22|22|22")
        write_all(333)
        self.assertEqual(first_line(everything + ";"), "333|333|333|333")

    def test_broken_messages_end_only_their_session(self):
        start = struct.pack("!ii", 16, 196608) + b"user\0u\0\0"
        for sent in (
            b"GET / HTTP/1.1\r\n\r\n",
            start + b"Q\x7f\xff\xff\xff",
            start + b"B\0\0\0\x05x",
            start + b"?\0\0\0\x04",
        ):
            with socket.create_connection(
                ("127.0.0.1", self.port), PATIENCE
            ) as connection, connection.makefile("rb") as replies:
                connection.sendall(sent)
                self.assertIn(b"C08P01\0", replies.read())
        self.assertEqual(self.psql("select 1"), "1\n")
