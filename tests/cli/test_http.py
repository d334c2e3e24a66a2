"""The HTTP API and its guards."""

import contextlib
import itertools
import json
import os
import signal
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor

from harness import PATIENCE, ROOT
from servers import ENDLESS, NUMBERS, ServerTest, until

SHOP = f"""peer p {{
  table t(a integer, b text) = {{(1, 'x'), (1, 'y'), (1, 'y'), (2, '=z')}};
  {NUMBERS}
  primary key t(a);
}}"""
SECRETS = """peer p {
  table open(a integer) = {(1), (2)};
  table hush(a integer, pin text) = {(1, 'hush-1234')};
  table wanted(a integer);
  table broken from "hush.csv";
  trust q more;
  share open, wanted, broken;
  constraint hush_rule: open(x), hush(x, _) -> false;
  constraint q.hush_too(x), hush(1, _) -> wanted(x);
}
peer q { table hush_too(a integer) = {(5)}; }"""


class Http(ServerTest):
    def test_routes(self):
        served = self.serve(SHOP)
        self.assertEqual(served.ask("/v1/schema")["tables"][0]["columns"][1], {"name": "b", "type": "text"})
        self.assertEqual(served.ask("/v1/core?table=T")["rows"], [[2, "=z"]])
        self.assertEqual(
            served.rows("select b from t where a = $1", parameters=[1], answers="possible"), [["x"], ["y"]]
        )
        page = served.ask(
            "/v1/query",
            {
                "query": "q(a, b) :- t(a, b).",
                "answers": "labelled",
                "offset": 1,
                "limit": 1,
                "format": "text",
            },
        )
        self.assertEqual((page["rows"], page["count"], page["disputed"]), ([["1", "y", "disputed"]], 3, 2))
        self.assertEqual(served.fetch("/v1/core?table=t&format=spreadsheet")[1], b"a,b\n2,'=z\n")
        self.assertEqual(served.ask("/v1/check")["violations"], 1)
        self.assertEqual(
            served.ask("/v1/explain", {"query": "select b from t", "row": ["x"]})["verdict"], "disputed"
        )
        self.assertEqual(
            served.ask("/v1/peers")["peers"], [{"name": "p", "remote": False, "state": "disputed"}]
        )
        large = served.ask("/v1/query", {"query": "select * from n a, n b where b.a < 20"})
        self.assertEqual((len(large["rows"]), list(large)[-1]), (100000, "complete"))

    def test_the_description_has_only_real_routes(self):
        served = self.serve(SHOP, "--allow-decisions")
        described = served.ask("/v1/openapi.json")
        self.assertEqual(described, json.loads((ROOT / "docs/openapi.json").read_text()))
        for path, methods in described["paths"].items():
            for method in methods:
                self.assertIn(served.fetch(path, method=method.upper())[0], (200, 400), path)

    def test_bad_requests(self):
        served = self.serve(SHOP)
        reply = served.ask("/v1/query", {"query": "select\n nope from t"}, 400)
        self.assertEqual((reply["line"], reply["column"], reply["length"]), (2, 2, 4))
        for body in (
            b"[1]",
            b"{",
            b"[" * 100000,
            {"query": []},
            {"query": "select 1", "file": "s.cred"},
            {"query": "select 1", "repair": "x"},
            {"query": "select 1", "only": "certain"},
            {"query": "select * from read_csv('s.cred')"},
        ):
            served.ask("/v1/query", body, 400)
        served.ask("/v1/query", {"query": " " * 2200000}, 413)
        served.ask("/v1/" + "x" * 5000, status=404)
        served.ask("/v1/query", status=405, method="DELETE")
        self.assertIn(
            "time limit", served.ask("/v1/query", {"query": ENDLESS, "timeout_ms": 300}, 422)["message"]
        )
        self.assertEqual(served.rows("select 1"), [[1]])

    def test_what_ordinary_clients_send(self):
        served = self.serve(SHOP, "--token-file", self.write("token", "abc"))

        def curl(*words, path="/v1/query"):
            command = [
                "curl",
                "-sSf",
                "--noproxy",
                "*",
                "-H",
                "authorization: bearer abc",
                *words,
                served.url + path,
            ]
            return subprocess.check_output(command, text=True, timeout=PATIENCE)

        short = "/v1/query?format=csv&query=select+a+from+t+where+a=1+and+'?'<>''"
        self.assertEqual(
            curl("-d", json.dumps({"query": "select 7 a" + " " * 9000, "format": "csv"})), "a\n7\n"
        )
        self.assertEqual(curl("-X", "POST", path=short), "a\n1\n")
        self.assertEqual(curl("--http1.0", "--raw", path=short), "a\n1\n")
        self.serve(SHOP).ask("/v1/health", headers={"Host": "LocalHost", "Origin": "http://localhost"})

    def test_names_in_certificates(self):
        for common, alternative, host, code in (
            ("localhost", "DNS:other.example", "localhost", 5),
            ("localhost", "", "localhost", 0),
            ("other", "DNS:LOCALhost", "localHOST", 0),
            ("127.0.0.1", "DNS:other.example", "127.0.0.1", 5),
        ):
            words = f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={common}"
            words += " -keyout c.key -out c.pem" + (
                f" -addext subjectAltName={alternative}" if alternative else ""
            )
            subprocess.run(words.split(), cwd=self.folder, check=True, capture_output=True)
            served = self.serve(SHOP, "--tls-cert", "c.pem", "--tls-key", "c.key")
            system = f"""peer me {{ table t(a integer); trust p more; import p.t into t; }}
                         peer p at "https://{host}:{served.port}" with (ca_file "c.pem");"""
            said = self.run_command("core", self.write("me.cred", system), code=code)[1]
            self.assertEqual("cannot be verified" in said, code == 5)

    def test_a_client_that_leaves_frees_its_place(self):
        served = self.serve(SHOP, "--max-queries", "1", "--timeout", "1h")
        connection = served.send("/v1/query", {"query": ENDLESS})
        until(lambda: served.metric("queries_running") == 1)
        served.ask("/v1/query", {"query": "select 1"}, 503)
        connection.close()
        until(lambda: served.metric("queries_running") == 0)
        self.assertEqual(served.rows("select 1"), [[1]])

    def test_eight_clients_beside_a_slow_query_and_a_changing_source(self):
        def replace(version):
            self.write("next.csv", "k,v\n" + "".join(f"{k // 2},{version}{k % 2}\n" for k in range(200)))
            os.replace(self.folder / "next.csv", self.folder / "c.csv")

        def client(number):
            for _ in range(6):
                if number == 0:
                    replace(next(versions))
                self.assertEqual(served.rows("select a from t"), [[1], [2]])
                [[least, greatest]] = served.rows("select sum(v) from c, t where a = 2")
                self.assertEqual((least % 1000, greatest - least), (0, 100))
                served.ask("/v1/query", {"query": "select a / (a - a) from t"}, 422)
                served.ask("/v1/query", {"query": ENDLESS, "timeout_ms": 20}, 422)
            self.assertEqual(
                served.ask("/v1/explain", {"query": "select b from t", "row": ["x"]})["verdict"], "disputed"
            )

        versions = itertools.count(1)
        replace(next(versions))
        for flags in ((), ("--disable", "all")):
            served = self.serve(
                SHOP[:-1] + 'table c from "c.csv"; primary key c(k); }', "--timeout", "1h", *flags
            )
            with contextlib.closing(served.send("/v1/query", {"query": ENDLESS})), ThreadPoolExecutor(
                8
            ) as pool:
                until(lambda: served.metric("queries_running") == 1)
                list(pool.map(client, range(8)))
                self.assertEqual(served.metric("queries_running"), 1)

    def test_sigterm_drains(self):
        served = self.serve(SHOP, "--timeout", "1.5")
        with contextlib.closing(served.send("/v1/query", {"query": ENDLESS})) as connection:
            until(lambda: served.metric("queries_running") == 1)
            served.process.send_signal(signal.SIGTERM)
            self.assertIn("time limit", json.load(connection.getresponse())["message"])
        self.assertEqual(served.process.wait(PATIENCE), 0)

    def test_a_database_is_not_held_and_its_changes_are_noticed(self):
        for mode in ("delete", "wal"):
            with contextlib.closing(sqlite3.connect(self.folder / f"{mode}.db", timeout=0)) as database:
                database.executescript(
                    f"pragma journal_mode = {mode}; create table t(a integer); insert into t values (1)"
                )
                served = self.serve(f'peer p {{ table t from sqlite "{mode}.db" table "t"; }}')
                self.assertEqual([served.rows("select a from t") for _ in range(2)], [[[1]]] * 2)
                database.executescript("update t set a = 2")
                self.assertEqual((served.rows("select a from t"), served.metric("reloads")), ([[2]], 1))

    def test_without_a_token_foreign_pages_are_refused(self):
        served = self.serve(SHOP)
        for headers in (
            {"Host": "other.example"},
            {"Host": "127.0.0.1.other.example"},
            {"Origin": "http://other.example"},
            {"Origin": "null"},
        ):
            served.ask("/v1/health", status=403, headers=headers)
        served.ask(
            "/v1/health",
            headers={"Host": f"localhost:{served.port}", "Origin": f"http://localhost:{served.port}"},
        )

    def test_beyond_loopback_needs_a_token_and_tls(self):
        system, token = self.write("s.cred", SHOP), self.write("token", "abc")
        for flags in (
            ("--listen", "0.0.0.0:0"),
            ("--pg-listen", "0.0.0.0:0"),
            ("--listen", "0.0.0.0:0", "--token-file", token),
        ):
            self.assertIn("token and TLS", self.run_command("serve", system, *flags, code=2)[1])
        self.run_command("serve", system, "--token-file", self.write("empty", "\n"), code=2)

    def test_token_and_tls(self):
        for name, subject in (("good", "IP:127.0.0.1"), ("other", "DNS:other.example")):
            words = (
                f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} "
                f"-addext subjectAltName={subject} -keyout {name}.key -out {name}.pem"
            )
            subprocess.run(words.split(), cwd=self.folder, check=True, capture_output=True)
        token = "--token-file", self.write("token", "t0ken-value\n")
        plain = self.serve(SHOP, *token)
        for path in ("/v1/health", "/v1/metrics", "/v1/offer?table=t"):
            plain.ask(path, status=401, headers={"Authorization": "Bearer t0ken"})
        plain.ask("/v1/health", headers={"Authorization": "Bearer t0ken-value", "Host": "any.example"})

        def asking(served, options, code):
            system = (
                f"peer me {{ table t(a integer); trust p more; import p.t into t; }} "
                f'peer p at "https://127.0.0.1:{served.port}" with ({options});'
            )
            return "".join(self.run_command("core", self.write("me.cred", system), code=code))

        good, other = (
            self.serve(SHOP, *token, "--tls-cert", f"{name}.pem", "--tls-key", f"{name}.key")
            for name in ("good", "other")
        )
        self.environment["P_TOKEN"] = "t0ken-value"
        self.assertRegex(
            asking(good, 'token_env "P_TOKEN", ca_file "good.pem"', 0), "^a\n2\nwarning: peer 'p' holds"
        )
        self.assertIn("cannot be verified", asking(good, 'token_file "token"', 5))
        self.assertIn("cannot be verified", asking(other, 'token_file "token", ca_file "other.pem"', 5))
        self.assertIn("refused", asking(good, 'ca_file "good.pem"', 5))

        def psql(settings):
            command = [
                "psql",
                "-XAtc",
                "select a from t",
                f"host=127.0.0.1 port={good.pg_port} user=u sslrootcert=good.pem {settings}",
            ]
            done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
            return done.stdout + done.stderr

        self.assertEqual(psql("sslmode=verify-full password=t0ken-value"), "1\n2\n")
        self.assertIn("authentication failed", psql("sslmode=verify-full password=wrong"))
        self.assertIn("only TLS", psql("sslmode=disable password=t0ken-value"))
        good.stop()
        self.assertNotIn("t0ken", "".join(good.log))

    def test_what_is_not_shared_shows_nowhere(self):
        self.write("hush.csv", "a\n1,hush\n")
        served = self.serve(SECRETS, "--peer", "p")
        explained = served.ask("/v1/explain", {"query": "select a from open", "row": [1]})
        self.assertEqual((explained["verdict"], explained["loss"][0]["withheld"]), ("disputed", True))
        replies = [served.fetch("/v1/core?table=broken")]
        self.write("hush.csv", "a\n1\n")
        for path, body in (
            ("/v1/schema", None),
            ("/v1/check", None),
            ("/v1/peers", None),
            ("/v1/explain", {}),
            ("/v1/core?table=hus", None),
            ("/v1/offer?table=hus", None),
            ("/v1/offer?table=wanted", None),
            ("/v1/query", {"query": "select * from hus"}),
            ("/v1/query", {"query": "q(x) :- hus_too(x)."}),
            ("/v1/explain", {"query": "select a from open", "row": [1]}),
            ("/v1/explain", {"query": "select a from wanted", "row": [5]}),
        ):
            replies.append(served.fetch(path, body))
        for status, text in replies:
            self.assertNotIn(b"hush", text)
        for path, body in (
            ("/v1/core?table=hush", None),
            ("/v1/offer?table=hush", None),
            ("/v1/query", {"query": "select * from hush"}),
        ):
            self.assertIn("unknown table", served.ask(path, body, 400)["message"])
        local = self.write("s.cred", SECRETS + " peer r { trust p more; constraint p.hush(_, _) -> false; }")
        self.assertIn("does not share", self.run_command("check", local, code=1)[1])
