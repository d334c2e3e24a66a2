"""--cycles cut, and trust that follows from trust."""

import json
import os
import random
import re
import subprocess

import postgres
from harness import CommandTest
from servers import ServerTest, rows

CUT = "--cycles", "cut"
KINDS = (
    "import {0}.t into t;",
    "constraint t(k, v), {0}.t(k, w) -> v = w;",
    "constraint t(k, _) -> {0}.t(k, _);",
)


class Mesh:
    """Peers with one table each, which name each other at random."""

    def __init__(self, seed):
        dice = random.Random(seed)
        self.names = [f"p{i}" for i in range(dice.randint(2, 4))]
        self.rows = {
            name: rows({(dice.randint(1, 4), dice.randint(1, 2)) for _ in range(3)}) for name in self.names
        }
        self.links = {
            name: [
                (other, dice.choice(["more", "same"]), dice.choice(KINDS))
                for other in self.names
                if other != name and dice.random() < 0.6
            ]
            for name in self.names
        }

    def block(self, name, path=None):
        """With a path, the copy of the peer at its end, which names no peer on it."""
        called = (lambda other: other) if path is None else (lambda other: "_".join([*path, other]))
        links = [
            (called(other), level, kind)
            for other, level, kind in self.links[name]
            if other not in (path or ())
        ]
        said = " ".join(f"trust {other} {level}; {kind.format(other)}" for other, level, kind in links)
        table = f"table t(k integer, v integer) = {self.rows[name]}; unique t(k);"
        return f"peer {'_'.join(path or [name])} {{ {table} {said} }}"

    def paths(self, *path):
        yield path
        for other, _, _ in self.links[path[-1]]:
            if other not in path:
                yield from self.paths(*path, other)

    def unfolded(self, asked):
        """The system without cycles that the rule describes."""
        return "\n".join(self.block(path[-1], path) for path in self.paths(asked))

    def cuts(self, asked):
        return {
            (path[-1], other)
            for path in self.paths(asked)
            for other, _, _ in self.links[path[-1]]
            if other in path
        }


class Cutting(ServerTest):
    def solutions(self, *words):
        out, err = self.start("solutions", *words, "--format", "json").communicate()
        reply = json.loads(out)
        found = sorted(sorted(each["t"], key=str) for each in reply.get("solutions", []))
        return (reply["status"], found), set(
            re.findall(r"peer '(\w+)' drops .* since (\w+)\.t would close", err)
        )

    def test_it_gives_what_the_unfolded_system_does_here_and_apart(self):
        cut = 0
        for seed in range(int(os.environ.get("CREDENCE_SYSTEMS", 8))):
            mesh = Mesh(seed)
            blocks = {name: mesh.block(name) for name in mesh.names}
            whole = self.write("whole.cred", "\n".join(blocks.values()))
            servers, _ = self.serve_apart(blocks)
            for asked in mesh.names[:2]:
                with self.subTest(seed=seed, asked=asked, system=blocks):
                    expected = self.solutions(self.write("tree.cred", mesh.unfolded(asked)), "--peer", asked)[
                        0
                    ]
                    for system in whole, servers[asked].process.args[2]:
                        found, warned = self.solutions(system, "--peer", asked, *CUT)
                        self.assertEqual(found, expected)
                        self.assertEqual(warned, mesh.cuts(asked))
                    graph = self.output("check", whole, "--graph", "--peer", asked, *CUT)
                    self.assertEqual(set(re.findall(r'"(\w+)" -> "(\w+)" .*is cut', graph)), mesh.cuts(asked))
                    cut += len(mesh.cuts(asked))
            for served in servers.values():
                served.stop()
        self.assertGreater(cut, 0)

    def pair(self):
        self.write("p.csv", "k,v\na,1\nb,1\n")
        self.write("q.csv", "k,v\na,2\nc,2\n")
        return "\n".join(
            f"peer {own} {{ table t from '{own}.csv'; trust {other} more; import {other}.t into t; primary key t(k); }}"
            for own, other in ("pq", "qp")
        )

    def test_answers_depend_on_who_asks(self):
        system = self.write("s.cred", self.pair())
        for peer, value in ("p", 2), ("q", 1):
            self.assertEqual(
                self.json("query", system, "select v from t where k = 'a'", "--peer", peer, *CUT)["rows"],
                [[value]],
            )
        self.assertIn("--cycles cut", self.run_command("core", system, "--peer", "p", code=1)[1])
        self.assertEqual(self.output("check", system, "--graph").count("on a cycle"), 2)

    def test_a_server_cuts_on_request_and_notices_a_change_behind_the_peer(self):
        served = self.serve(self.pair(), "--peer", "p")
        query = "select v from t where k = 'a'"
        served.ask("/v1/query", {"query": query}, 422)
        reply = served.ask("/v1/query", {"query": query, "cycles": "cut"})
        self.assertEqual(reply["rows"], [[2]])
        self.assertIn("would close a cycle", str(reply["warnings"]))
        self.write("q.csv", "k,v\na,33\n")
        self.assertEqual(served.rows(query, cycles="cut"), [[33]])
        psql = [postgres.program("psql"), "-XAtq", "-h", "127.0.0.1", "-p", str(served.pg_port), "-U", "p"]
        done = subprocess.run(
            [*psql, "-c", "set credence.cycles = cut", "-c", query], capture_output=True, text=True
        )
        self.assertEqual(done.stdout, "33\n", done.stderr)

    def test_a_cycle_through_a_derived_table_is_cut_at_a_constraint(self):
        system = self.write(
            "s.cred",
            """peer p { table t(a integer) = {(1)}; trust q more; import q.d into t; import q.u into t; }
            peer q { table d as select a + 1 as a from p.t; table u(a integer) = {(7)}; }""",
        )
        out, err = self.run_command("core", system, "--peer", "p", *CUT)
        self.assertEqual(out.split(), ["a", "1", "7"])
        self.assertIn("peer 'p' drops import q.d into t", err)

    def test_the_other_commands_follow(self):
        words = self.write("s.cred", self.pair()), "--peer", "p", *CUT
        query = "select k, v from t"
        self.assertIn(
            "q.t(k: 'a', v: 2)", self.output("explain", words[0], query, "--row", "a,1", *words[1:])
        )
        self.assertIn("Table q.t: its core", self.output("program", *words))
        self.assertIn("no manifold", self.run_command("program", *words, "--manifold", code=2)[1])
        self.output("export", *words, "--solution", "--to", "out")
        self.output("verify", *words, "--candidate", "out")
        self.output("plan", words[0], query, *words[1:])
        self.assertIn("--transport", self.run_command("core", *words, "--transport", "solutions", code=2)[1])


class TransitiveTrust(CommandTest):
    def system(self, said, start="trust transitively;"):
        """The peer a has a row that d denies. `said` has the other statements of each peer."""
        own = {"a": "constraint t(x), d.t(x) -> false;"}
        blocks = (
            f"peer {name} {{ table t(a integer) = {{(1)}}; {own.get(name, '')} {said.get(name, '')} }}"
            for name in "abcd"
        )
        return self.write("s.cred", "\n".join([start, *blocks]))

    def test_a_chain_is_same_only_if_every_link_is(self):
        for first, second, implied in (
            ("same", "same", "same"),
            ("same", "more", "more"),
            ("more", "same", "more"),
        ):
            system = self.system({"a": f"trust b {first};", "b": f"trust d {second}; trust a more;"})
            self.assertEqual(
                len(self.json("solutions", system, "--peer", "a")["solutions"]), 2 if implied == "same" else 1
            )
            self.assertRegex(
                self.output("check", system, "--peer", "a", code=6), f"trust d {implied}.*a -> b -> d"
            )
            report = self.json("check", system, "--peer", "a", code=6)["peers"][0]
            self.assertEqual(
                report["inferred_trust"], [{"neighbor": "d", "trust": implied, "chain": ["a", "b", "d"]}]
            )

    def test_chains_that_disagree_are_both_shown(self):
        said = {"a": "trust b same; trust c more;", "b": "trust d same;", "c": "trust d same;"}
        err = self.run_command("check", self.system(said), code=1)[1]
        self.assertIn("(a trusts b same, b trusts d same) implies same", err)
        self.assertIn("(a trusts c more, c trusts d same) implies more", err)
        said["a"] += "trust d same;"
        self.assertEqual(len(self.json("solutions", self.system(said), "--peer", "a")["solutions"]), 2)

    def test_nothing_is_inferred_without_the_statement_or_a_chain(self):
        self.run_command("check", self.system({"a": "trust b same;", "b": "trust d same;"}, ""), code=1)
        said = {"a": "trust transitively; trust b same;", "b": "trust d same;"}
        self.output("core", self.system(said, ""), "--peer", "a")
        self.assertIn(
            "no chain of trust", self.run_command("check", self.system({"a": "trust b same;"}), code=1)[1]
        )
