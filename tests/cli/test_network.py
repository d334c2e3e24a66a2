"""Peers in separate processes."""

import json
import os
import re
import shlex
import threading
from concurrent.futures import ThreadPoolExecutor

import postgres
from harness import ROOT
from servers import ServerTest, rows, until

TYPES = "(a integer, s text, x double, d decimal(30, 2), b boolean, day date, at timestamp)"
VALUES = (
    "{(1, 'Zoë', -0.5, -1234567890123456789012.25, true, '0001-01-01', '2024-01-31 09:30:00.5'), "
    "(2, '', null, null, null, null, null), (null, null, 1e300, 0, false, '9999-12-31', null)}"
)


def importer(url, columns="(a integer)", options=""):
    return f'peer p {{ table t{columns}; trust q more; import q.t into t; }} peer q at "{url}"{options};'


def in_any_order(value):
    if isinstance(value, dict):
        return {
            name: in_any_order(member)
            for name, member in value.items()
            if name in ("status", "rows", "tables", "solutions") or "status" not in value
        }
    is_list_of_rows = isinstance(value, list) and value and isinstance(value[0], (list, dict))
    return (
        sorted((in_any_order(item) for item in value), key=lambda item: json.dumps(item, sort_keys=True))
        if is_list_of_rows
        else value
    )


class Network(ServerTest):
    def test_conformance_systems_give_the_same_results_apart(self):
        cases = sorted((ROOT / "tests/conformance").glob("[car]*/*.cred"))
        cases = [case for case in cases if len(re.findall(r"^peer ", case.read_text(), re.M)) > 1]
        every = 8 * int(os.environ.get("CREDENCE_EVERY", 1)) if "CREDENCE_ALL_CASES" not in os.environ else 1
        compared = 0
        for case in cases[::every]:
            text = case.read_text()
            body = re.sub(r"^--.*", "", text, flags=re.M)
            blocks = {block.split()[1]: block for block in re.split(r"^(?=peer )", body, flags=re.M)[1:]}
            servers, systems = self.serve_apart(blocks)
            for line, expected in re.findall(r"^-- run: (.*)\n-- expect: (.*)", text, re.M):
                words, expected = shlex.split(line), json.loads(expected)
                if "--transport" in words or "--peer" not in words:
                    continue
                with self.subTest(case=case.name, line=line):
                    system = self.write("asker.cred", systems[words[words.index("--peer") + 1]])
                    code = {"ok": 0, "error": 1, "inconsistent": 3}[expected["status"]]
                    reply = self.json(words[0], system, *words[1:], code=code)
                    self.assertEqual(
                        in_any_order({name: reply[name] for name in expected}), in_any_order(expected)
                    )
                    compared += 1
            for served in servers.values():
                served.stop()
        self.assertGreater(compared, 0)

    def test_every_type_arrives_whole(self):
        neighbor = f"peer q {{ table t{TYPES} = {VALUES}; table unneeded from 'gone.csv'; }}"
        apart = self.write("s.cred", importer(self.serve(neighbor).url, TYPES))
        self.assertEqual(
            self.output("core", apart), self.output("core", self.write("q.cred", neighbor), "--table", "t")
        )
        self.assertIn(
            "runs elsewhere", self.run_command("core", apart, "--transport", "solutions", code=2)[1]
        )
        self.assertIn("runs elsewhere", self.run_command("core", apart, "--transport", "all", code=2)[1])
        self.assertIn("q.t(a: 1", self.output("explain", apart, "select a from t", "--row", "1"))

    def test_cycles(self):
        def pair(p_imports_into, q_imports_from):
            tables = "table s(a integer) = {{({0})}}; table t(a integer) = {{({0})}};"
            return self.serve_apart(
                {
                    "p": f"peer p {{ {tables.format(1)} trust q more; import q.t into {p_imports_into}; }}",
                    "q": f"peer q {{ {tables.format(2)} trust p more; import p.{q_imports_from} into t; }}",
                },
                "--max-queries",
                "1",
            )[0]

        harmless = pair("t", "s")
        self.assertEqual(harmless["p"].rows("select a from t"), [[1], [2]])
        with ThreadPoolExecutor(2) as pool:
            for _ in range(10):
                both = pool.map(lambda served: served.rows("select a from t"), harmless.values())
                self.assertEqual(list(both), [[[1], [2]]] * 2)
        reply = pair("t", "t")["p"].ask("/v1/query", {"query": "select a from t"}, 422)
        self.assertIn("a cycle of needs: p.t -> q.t -> p.t", reply["message"])

    def test_an_inconsistent_neighbor_is_dropped_with_a_warning(self):
        broken = (
            "peer q { table t(a integer) = {(1)}; trust r more; constraint r.t(_) -> false; } "
            "peer r { table t(a integer) = {(1)}; }"
        )
        reply = self.serve(importer(self.serve(broken, "--peer", "q").url)).ask("/v1/core?table=t")
        self.assertEqual(reply["rows"], [])
        self.assertIn("peer 'q' is inconsistent", reply["warnings"][0])

    def test_a_neighbor_that_misbehaves_is_named(self):
        offer = self.serve(f"peer q {{ table t(a integer) = {rows((i,) for i in range(4000))}; }}").fetch(
            "/v1/offer?table=t"
        )[1]
        head = b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n"
        elsewhere = []
        target = self.stand_in(elsewhere.append).encode()

        def sending(reply):
            return self.stand_in(lambda connection: connection.sendall(reply))

        def stall(connection):
            connection.sendall(head % len(offer) + offer[:4000])
            connection.recv(1)

        self.assertEqual(
            len(
                self.json("core", self.write("s.cred", importer(sending(head % len(offer) + offer))))[
                    "tables"
                ]["t"]
            ),
            4000,
        )
        for name, (url, status) in {
            "down": (f"http://127.0.0.1:{postgres.free_port()}", 502),
            "dies in mid-reply": (sending(head % len(offer) + offer[:4000]), 502),
            "ends early": (sending(head % 4000 + offer[:4000]), 502),
            "has no length": (sending(b"HTTP/1.1 200 OK\r\n\r\n" + offer[:-3]), 502),
            "nonsense": (sending(head % 2 + b"{}"), 502),
            "says unchanged": (sending(b"HTTP/1.1 304 Not Modified\r\nContent-Length: 0\r\n\r\n"), 502),
            "redirects": (
                sending(b"HTTP/1.1 302 Found\r\nContent-Length: 0\r\nLocation: %s\r\n\r\n" % target),
                502,
            ),
            "stalls in mid-reply": (self.stand_in(stall), 504),
        }.items():
            with self.subTest(name):
                timeout = "1" if status == 504 else "60"
                reply = self.json("core", self.write("s.cred", importer(url)), "--timeout", timeout, code=5)
                self.assertIn("peer 'q'", reply["message"])
                if name in ("down", "stalls in mid-reply"):
                    self.assertIn(
                        "peer 'q'",
                        self.serve(importer(url), "--timeout", timeout).ask(
                            "/v1/core?table=t", status=status
                        )["message"],
                    )
        self.assertEqual(elsewhere, [])

    def test_neighbors_are_asked_at_once(self):
        offer = self.serve("peer q { table t(a integer) = {(1)}; }").fetch("/v1/offer?table=t")[1]
        both = threading.Barrier(2, timeout=30)

        def respond(connection):
            both.wait()
            connection.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n" % len(offer) + offer)

        system = f"""peer p {{ table t(a integer); trust q more; trust r more; import q.t into t; import r.t into t; }}
            peer q at "{self.stand_in(respond)}"; peer r at "{self.stand_in(respond)}";"""
        self.assertEqual(self.output("core", self.write("s.cred", system)), "a\n1\n")

    def test_changes_are_noticed_and_the_rest_is_kept(self):
        self.write("t.csv", "a\n1\n")
        q = self.serve('peer q { table t from "t.csv"; }')
        p = self.serve(importer(q.url), name="p.cred")
        self.assertEqual([p.rows("select a from t") for _ in range(3)], [[[1]]] * 3)
        until(lambda: q.metric('requests_total{route="/v1/offer",status="304"') == 2)
        self.write("t.csv", "a\n2\n")
        self.assertEqual(p.rows("select a from t"), [[2]])
        self.assertEqual((p.metric("reloads"), q.metric("reloads")), (0, 1))
        self.write("p.cred", "peer p { table t(a integer) = {(7)}; }")
        self.assertEqual(p.rows("select a from t"), [[7]])

    def test_a_change_renews_only_what_reads_it_even_across_servers(self):
        for name in "tu":
            self.write(f"{name}.csv", "a\n1\n")
        q = self.serve('peer q { table t from "t.csv"; table u from "u.csv"; not null t(a); not null u(a); }')
        p = self.serve(
            "peer p { table t(a integer); table u(a integer); trust q more; import q.t into t; import q.u into u; }"
            f'peer q at "{q.url}";'
        )
        self.assertEqual(p.rows("select * from t, u"), [[1, 1]])
        self.write("u.csv", "a\n2\n")
        self.assertEqual(p.rows("select * from t, u"), [[1, 2]])
        self.assertEqual([each.metric("groups_repaired") for each in (p, q)], [3, 3])

    def test_under_share_a_cycle_is_still_named(self):
        block = "peer {0} {{ table t(a integer); share t; trust {1} more; import {1}.t into t; }}"
        servers, _ = self.serve_apart({"p": block.format("p", "q"), "q": block.format("q", "p")})
        reply = servers["p"].ask("/v1/query", {"query": "select a from t"}, 422)
        self.assertEqual((reply["code"], reply["hint"]), ("cycle", "its log says more"))

    def test_no_answer_mixes_two_versions_of_a_source(self):
        def replace(version):
            self.write("next.csv", "k,v\n" + "".join(f"{k},{version}\n" for k in range(200)))
            os.replace(self.folder / "next.csv", self.folder / "t.csv")

        replace(0)
        table = "table t(k integer, v integer)"
        servers, _ = self.serve_apart(
            {
                "top": f"peer top {{ {table}; trust l more; trust r more; import l.t into t; import r.t into t; }}",
                "l": f"peer l {{ {table}; trust base more; import base.t into t; }}",
                "r": f"peer r {{ {table}; trust base more; import base.u into t; }}",
                "base": 'peer base { table t from "t.csv"; table u from "t.csv"; }',
            }
        )
        written = 0

        def client(_):
            seen = set()
            for _ in range(6):
                oldest = written
                answer = servers["top"].rows("select k, v from t")
                self.assertEqual(answer, [[k, answer[0][1]] for k in range(200)])
                self.assertGreaterEqual(answer[0][1], oldest)
                seen.add(answer[0][1])
            return seen

        with ThreadPoolExecutor(32) as pool:
            clients = [pool.submit(client, i) for i in range(32)]
            for answered in range(20, 180, 20):
                until(
                    lambda: servers["top"].metric('requests_total{route="/v1/query"') >= answered
                    or any(each.done() for each in clients)
                )
                replace(written + 1)
                written += 1
            self.assertGreater(len(set().union(*(each.result() for each in clients))), 1)


class Explaining(ServerTest):
    BLOCKS = {
        "p": "peer p { table t(k integer, v text); trust q more; import q.t into t; }",
        "q": "peer q { table t(k integer, v text); trust r more; import r.t into t; }",
        "r": """peer r { table t(k integer, v text) = {(1, 'x'), (1, 'y'), (2, 'z')}; unique t(k);
                table secret(k integer, why text) = {(2, 'hush')}; constraint t(k, _), secret(k, _) -> false; }""",
    }

    def explain(self, system, row):
        return self.output(
            "explain", self.write("asker.cred", system), "select k, v from t", "--row", row, "--peer", "p"
        )

    def test_a_dispute_is_followed_through_two_servers(self):
        systems = self.serve_apart(self.BLOCKS)[1]
        for row in ("1,x", "2,z"):
            apart, together = self.explain(systems["p"], row), self.explain(
                "\n".join(self.BLOCKS.values()), row
            )
            without_lines = [re.sub(r"line \d+|\S+\.cred:\d+", "", text) for text in (apart, together)]
            self.assertEqual(*without_lines)
        self.assertRegex(self.explain(systems["p"], "1,x"), r"(?s)at peer r.*unique t\(k\).*'y'")

    def test_it_stops_at_what_is_not_shared_and_says_so(self):
        blocks = {
            "p": self.BLOCKS["p"].replace("q", "r"),
            "r": self.BLOCKS["r"].replace("unique", "share t; unique"),
        }
        system = self.serve_apart(blocks)[1]["p"]
        self.assertIn("'y'", self.explain(system, "1,x"))
        text = self.explain(system, "2,z")
        self.assertIn("It stops at peer 'r'", text)
        self.assertNotRegex(text, "hush|secret")

    def test_it_stops_at_a_neighbor_that_gives_only_offers(self):
        offer = self.serve("peer q { table t(a integer) = {(1)}; }").fetch("/v1/offer?table=t")[1]
        replies = iter([b"200 OK"])

        def respond(connection):
            status = next(replies, b"404 Not Found")
            connection.sendall(b"HTTP/1.1 %s\r\nContent-Length: %d\r\n\r\n%s" % (status, len(offer), offer))
            while connection.recv(65536):
                pass

        system = self.write("s.cred", importer(self.stand_in(respond)))
        reply = self.json("explain", system, "select a from t", "--row", "2")
        self.assertEqual(reply["verdict"], "impossible")
        self.assertRegex(reply["stops"][0], "It stops at q.t.*does not explain")
