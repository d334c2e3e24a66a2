"""The PostgreSQL protocol, with real clients."""

import socket
import struct
import subprocess
from pathlib import Path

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
            "SET credence.answers = possible shows them\n",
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
            self.client("/usr/bin/python3", "-B", CLIENTS / "with_psycopg.py", self.conninfo, ENDLESS), "ok\n"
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
