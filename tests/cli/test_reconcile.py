"""Tolerances, learnt trust, places through derived tables, and what the reports say of them."""

import collections
import itertools
import json
import math
import random
import re
import shutil

import postgres
from harness import ROOT
from servers import ServerTest


class ReconcileTest(ServerTest):
    def table(self, name, header, rows):
        lines = [",".join("" if value is None else str(value) for value in row) for row in rows]
        self.write(name, "\n".join([header, *lines, ""]))

    def system(self, statements):
        self.write("s.cred", f'peer p {{ table t from "t.csv"; {statements} decisions "d.jsonl"; }}')

    def rows(self, query, *flags):
        return self.json("query", "s.cred", query, "--peer", "p", *flags)["rows"]

    def report(self):
        """That of the first constraint."""
        return json.loads(self.start("check", "s.cred", "--peer", "p", "--format", "json").stdout.read())[
            "peers"
        ][0]["constraints"][0]


class Tolerances(ReconcileTest):
    def test_each_type_up_to_its_limit_and_not_beyond(self):
        for kind, limit, base, near, far in (
            ("double", "0.01", "100.0", "100.01", "100.01000000000002"),
            ("double", "0.5", "1e16", "1e16", "10000000000000002"),
            ("double", "1", "NaN", "NaN", "Infinity"),
            ("decimal(9, 3)", "0.0105", "1", "1.010", "1.011"),
            ("decimal(38, 0)", "1e38", "-" + "9" * 38, "0", "9" * 38),
            ("integer", "1.9", str(-(2**63) + 1), str(-(2**63) + 2), str(2**63 - 1)),
            ("date", "2", "2024-02-28", "2024-03-01", "2024-03-02"),
            (
                "timestamp",
                "1.5",
                "2024-01-31 23:59:59",
                "2024-02-01 00:00:00.5",
                "2024-02-01 00:00:00.500001",
            ),
        ):
            with self.subTest(kind=kind, limit=limit):
                self.table("t.csv", "k,v", [(1, base), (1, near), (2, base), (2, far)])
                self.write(
                    "s.cred",
                    f'peer p {{ table t(k integer, v {kind}) from "t.csv"; '
                    f"primary key t(k) tolerate (v within {limit}); }}",
                )
                self.assertEqual([k for k, _ in self.rows("select * from t")], [1])

    def test_a_decision_keeps_its_own_value_and_spares_those_like_it(self):
        self.table("t.csv", "k,v,source", [(1, 10, "a"), (1, 10, "b"), (1, 11, "c"), (1, 50, "d")])
        for clause in ("", "merge"):
            self.system(f"primary key t(k) tolerate (v within 1, source) {clause};")
            (made,) = self.json("decide", "s.cred", "--keep-where", "source = 'c'", "--yes")["decisions"]
            self.assertEqual([row["values"] for row in made["drop"]], [[1, 50, "d"]])
            self.assertEqual(self.rows("select * from t"), [[1, 11, "c"]])
            self.output("decide", "s.cred", "--undo", made["id"])

    def test_rewrite_refuses_each_clause_by_name(self):
        self.table("t.csv", "k,v,source", [(1, 10, "a"), (1, 11, "b")])
        for statement, name in (
            ("primary key t(k) tolerate (source);", "has tolerate"),
            ("primary key t(k) prefer majority at least 60%;", "has at least"),
            ("primary key t(k) prefer reliable source;", "reliable source learns"),
            ("match t(k) as m when a.v = b.v;", "has a match"),
        ):
            self.system(statement)
            self.assertIn(name, self.run_command("rewrite", "s.cred", "select k from t", code=1)[1])


class MonthEnd(ReconcileTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "examples/month-end", self.folder, dirs_exist_ok=True)
        self.text = (self.folder / "system.cred").read_text().replace("peer books", "peer p")
        self.write("s.cred", self.text)

    def apart(self):
        """Each file in a peer of its own."""
        names = "billing", "ledger", "bank"
        text = re.sub(r"from (\w+)", r"from \1.t", re.sub(r"  table \w+ from .*\n", "", self.text))
        return {"p": text, **{name: f'peer {name} {{ table t from "{name}.csv"; }}' for name in names}}

    def test_the_reports_name_what_is_tolerated(self):
        self.assertEqual(self.report()["decisions"]["tolerated"], {"amount": 4, "paid": 2, "source": 19})
        self.output("export", "s.cred", "--to", "out")
        self.assertRegex(
            (self.folder / "out/_reasons.csv").read_text(),
            r"tolerated,.*310.51.*,ledger.csv:3,.*,amount,amount within 0.01,.*,b\w+.csv:3",
        )
        told = self.output("explain", "s.cred", "select amount from invoice", "--row", "310.51")
        self.assertIn("its amount is tolerated (amount within 0.01)", told)

    def test_samples_say_which_system_said_what(self):
        for clause in ("", "merge"):
            self.write("s.cred", self.text.replace("source);", f"source) {clause};"))
            rows = self.report()["samples"][1]["rows"]
            self.assertCountEqual(
                [(row["values"][2], row["values"][4], row["source"]) for row in rows],
                [
                    (2000, "bank", "bank.csv:9"),
                    (2005, "ledger", "ledger.csv:10"),
                    (2050, "billing", "billing.csv:10"),
                ],
            )

    def test_every_engine_and_mode_gives_the_same_tables(self):
        server = self.enterContext(postgres.server())
        rule = "source) merge prefer reliable _file judged by _line = 5 and source = 'bank' at least 60%;"
        self.write("s.cred", self.text.replace("source);", rule))
        modes = (
            ("--disable", "all"),
            ("--memory-limit", "4GB"),
            ("--cache", "cache"),
            ("--engine", f"postgres:{server.conninfo}"),
        )
        for flags in modes:
            self.json("decide", "s.cred", "--keep-where", "_file = 'ledger.csv'", "--yes", *flags)
            for name in ("conflicts", "rivals", "cells", "sources", "missing"):
                query = f"select * from credence.{name}"
                self.assertEqual(self.rows(query, *flags), self.rows(query), (name, flags))
            self.assertEqual(self.output("check", "s.cred", *flags), self.output("check", "s.cred"))
            self.assertEqual(
                self.rows("select amount from invoice where invoice = 'INV-109'", *flags), [[2005]]
            )
            (self.folder / "decisions.jsonl").unlink()

    def test_a_row_keeps_its_place_from_a_neighbor(self):
        self.write(
            "s.cred", "\n".join(self.apart().values()).replace("source);", "source) prefer _file desc;")
        )
        self.assertEqual(self.rows("select amount from invoice where invoice = 'INV-109'"), [[2005]])
        self.assertEqual(
            self.rows("select source from credence.rivals r where r.row like '%INV-109%'"),
            [["bank.csv:9"], ["billing.csv:10"], ["ledger.csv:10"]],
        )
        self.assertEqual(
            self.rows("select source, found_in from credence.missing where key = 'INV-107'"),
            [["bank", "billing, ledger"]],
        )

    def test_across_the_network(self):
        servers, systems = self.serve_apart(self.apart())
        self.assertEqual(
            servers["p"].rows("select key from credence.conflicts where state = 'open'"),
            [["INV-104"], ["INV-109"]],
        )
        self.assertEqual(
            servers["p"].rows("select source from credence.sources"), [["bank"], ["billing"], ["ledger"]]
        )
        self.assertEqual(
            servers["p"].rows("select source from credence.rivals"), [["bank.t"], ["billing.t"], ["ledger.t"]]
        )
        self.write("s.cred", systems["p"].replace("source);", "source) prefer _line;"))
        self.assertIn(
            "runs elsewhere", self.run_command("query", "s.cred", "select * from invoice", code=1)[1]
        )

    def test_a_server_does_not_name_the_files_of_hidden_tables(self):
        served = self.serve(self.text.replace("decisions ", "share invoice; decisions "))
        for name in ("rivals", "cells", "sources", "missing"):
            self.assertNotIn(".csv", str(served.rows(f"select * from credence.{name}")))
        self.assertNotIn(".csv", str(served.ask("/v1/check")))

    def test_init_drafts_a_table_whose_key_works(self):
        draft = self.output("init", "billing.csv", "ledger.csv", "bank.csv")
        self.write(
            "s.cred", draft.replace("-- primary key gathered(invoice)", "primary key gathered(invoice)")
        )
        self.assertEqual(self.json("check", "s.cred", code=6)["violations"], 8)
        self.table("a.csv", "id,user,order", [(1, "ann", 5), (2, "bo", 5), (3, "bo", 7)])
        self.table("b.csv", "id,user,order", [(1, "cy", "x"), (2, "cy", "y"), (3, "di", "y")])
        draft = self.output("init", "a.csv", "b.csv")
        self.assertIn("id is no common id", draft)
        self.assertEqual(
            len(self.json("query", self.write("s.cred", draft), "select * from gathered")["rows"]), 6
        )


class Places(ReconcileTest):
    def test_through_each_form_of_query(self):
        self.table("t.csv", "k,v", [(1, "x"), (1, "y"), (2, "z"), (1, "x")])
        self.table("u.csv", "k,v", [(1, "w")])
        for query, places in (
            ("select k, upper(v) as v from t where k = 1", ["t.csv:2", "t.csv:3"]),
            ("select * from u union select * from (select * from t) as s", ["u.csv:2", "t.csv:2", "t.csv:3"]),
            ("select k, v from t where exists (select from u where u.k = t.k)", ["t.csv:2", "t.csv:3"]),
            ("select k, v || n as v from u, generate_series(1, 2) as g(n)", ["u.csv:2", "u.csv:2"]),
            (
                "select * from u union all select * from (select distinct on (k) * from t order by k, _line desc) as s",
                ["u.csv:2", "t.csv:5"],
            ),
            ("select * from u union all select k, min(v) from t group by k", ["u.csv:2", None]),
            ("select t.k, t.v || u.v as v from t join u using (k)", [None, None]),
        ):
            with self.subTest(query=query):
                self.system(
                    f'table u from "u.csv"; table d as {query}; table e as select * from d; primary key e(k);'
                )
                self.assertEqual(
                    [place for _, place in self.rows("select rival, source from credence.rivals")], places
                )

    def test_each_copy_has_its_own_place_and_vote(self):
        self.table("t.csv", "k,v", [(1, "x"), (1, "y"), (1, "x")])
        self.system(
            "table d as select * from t; primary key d(k) prefer _line desc; table e as select v, _line as n from d;"
        )
        self.assertEqual(self.rows("select v from d"), [["x"]])
        self.assertEqual(self.rows("select * from e"), [["x", 2], ["x", 4], ["y", 3]])
        self.assertEqual(
            self.rows("select votes, fate from credence.rivals"), [[1, "overruled"], [2, "certain"]]
        )


class Cells(ReconcileTest):
    def test_every_fate_of_a_value(self):
        self.table(
            "t.csv",
            "k,v,w",
            [
                (1, 5, 3),
                (1, 6, 1),
                (2, 5, 1),
                (2, 6, 1),
                (3, -1, 2),
                (3, 6, 1),
                (4, 5, 9),
                (4, 6, 1),
                (5, 5, 1),
            ],
        )
        self.system("dependency t(k -> v) prefer majority by w; check t(v > 0);")
        self.output(
            "decide", "s.cred", "--keep-where", "v = 6", "--where", "key = '4' and state = 'settled'", "--yes"
        )
        self.assertEqual(
            self.rows("select key, value, round(share::numeric, 2), fate from credence.cells"),
            [
                ["1", "5", 0.75, "certain"],
                ["1", "6", 0.25, "overruled"],
                ["2", "5", 0.5, "disputed"],
                ["2", "6", 0.5, "disputed"],
                ["3", "-1", 0.67, "deleted"],
                ["3", "6", 0.33, "overruled"],
                ["4", "5", 0.9, "dropped"],
                ["4", "6", 0.1, "certain"],
            ],
        )
        self.assertEqual(
            self.rows("select source, claims, agreed, overruled, disputed from credence.sources"),
            [["t.csv", 9, 3, 4, 2]],
        )

    def test_ties_that_are_not_multiplied_out(self):
        header = ",".join(["k", "same", *(f"c{i}" for i in range(20))])
        self.table("t.csv", header, [(1, 7, *[value] * 20) for value in range(3)])
        self.system("primary key t(k) merge;")
        self.assertEqual(
            self.rows("select fate, votes, count(*) from credence.cells group by 1, 2"),
            [["certain", 3, 1, 1], ["disputed", 1, 60, 60]],
        )


class Patterns(ReconcileTest):
    def test_each_printed_clause_settles_what_it_says(self):
        changes = {
            "by at most 0.01 in amount": {"amount": 7.51},
            "by letter case or blanks in order": {"order": " ACME"},
            "by a null in note": {"note": None},
            "only in day": {"day": "2024-03-01"},
        }
        first = {"amount": 7.5, "order": "Acme", "note": "x", "day": "2024-01-01"}
        rows = []
        for number, change in enumerate(changes.values()):
            for key in range(100 * number, 100 * number + 10 - number):
                rows += [(key, *first.values(), "a"), (key, *{**first, **change}.values(), "b")]
        self.table("t.csv", "k,amount,order,note,day,system", rows)
        self.system("primary key t(k);")
        patterns = self.report()["patterns"]
        self.assertEqual(
            [(each["violations"], each["difference"]) for each in patterns],
            [(10 - number, words + ", apart from system") for number, words in enumerate(changes)],
        )
        for each in patterns:
            self.system(f"primary key t(k) {each['clause']};")
            self.assertEqual(self.report()["violations"], 34 - each["settled"], each)

    def test_no_clause_is_promised_where_the_key_itself_is_spelled_differently(self):
        self.table(
            "t.csv",
            "k,amount",
            [(f"{k}{key}", amount) for key in range(9) for k, amount in (("a", 7.5), ("A", 7.51))],
        )
        self.system("unique t(lower(k));")
        (pattern,) = self.report()["patterns"]
        self.assertEqual(
            (pattern["difference"], pattern["clause"]), ("in k and by at most 0.01 in amount", None)
        )

    def test_a_real_difference_gets_no_tolerance(self):
        self.table("t.csv", "k,amount", [(key, amount + key) for key in range(9) for amount in (7.5, 90.25)])
        self.system("primary key t(k);")
        self.assertEqual(
            [(each["difference"], each["clause"]) for each in self.report()["patterns"]],
            [("only in amount", None)],
        )


class Model:
    """The method of docs/reconcile.md, for one column. `claims` has each key's value by source."""

    def __init__(self, claims, known):
        self.judged = collections.defaultdict(dict)
        for key, truth in known.items():
            for source, value in claims[key].items():
                self.judged[source][key] = value, value == truth
        self.usual = self.accuracy(*self.judged)

    def accuracy(self, *sources):
        verdicts = [right for source in sources for _, right in self.judged[source].values()]
        return (sum(verdicts) + 1) / (len(verdicts) + 2)

    def weight(self, source):
        verdicts = [right for _, right in self.judged[source].values()]
        return math.log(
            1 + 10 * (sum(verdicts) + 6 * self.usual) / (verdicts.count(False) + 6 * (1 - self.usual))
        )

    def copying(self, one, other):
        x, y = self.accuracy(one), self.accuracy(other)
        pairs = [
            (claim, self.judged[other][key])
            for key, claim in self.judged[one].items()
            if key in self.judged[other]
        ]
        if not any(a == b and not a[1] for a, b in pairs):
            return 0
        shared = {True: (x + y) / 2 / (x * y), False: 10 * (1 - (x + y) / 2) / ((1 - x) * (1 - y))}
        odds = math.prod(0.2 + 0.8 * (shared[a[1]] if a == b else 0) for a, b in pairs)
        return odds / (1 + odds)

    def winners(self, claims, share):
        weights = collections.Counter()
        order = sorted(claims, key=lambda source: (-self.weight(source), source))
        for i, source in enumerate(order):
            beside = [other for other in order[:i] if claims[other] == claims[source]]
            weights[claims[source]] += self.weight(source) * math.prod(
                1 - 0.8 * self.copying(source, other) for other in beside
            )
        most = max(weights.values())
        return {
            value
            for value, weight in weights.items()
            if weight + 0.4 >= most or most < share * weights.total()
        }


class Reliable(ReconcileTest):
    KNOWN = range(12)

    def setUp(self):
        """The true value is 0. Three sources copy a poor one."""
        super().setUp()
        dice = random.Random(5)
        self.claims = {}
        for key in range(200):
            said = {
                name: 0 if dice.random() < right else dice.randint(1, 6)
                for name, right in (("good", 0.9), ("fair", 0.8), ("poor", 0.4))
            }
            said |= {f"copy{i}": said["poor"] for i in range(3)}
            self.claims[key] = {
                source: value for source, value in said.items() if dice.random() < 0.85 or source == "poor"
            }
        self.stored = [
            (key, value, source) for key, said in self.claims.items() for source, value in said.items()
        ]

    def winners(self, item, audited=(), *flags):
        self.table("t.csv", "k,v,source", self.stored + [(key, 0, "audit") for key in audited])
        self.system(f"dependency t(k -> v) merge prefer {item};")
        rows = self.rows("select k, v from t", "--possible", *flags)
        return {key: {value for _, value in own} for key, own in itertools.groupby(rows, lambda row: row[0])}

    def test_it_follows_the_manual_in_any_order_of_the_rows(self):
        model = Model(self.claims, dict.fromkeys(self.KNOWN, 0))
        for share, flags in ((0, ()), (70, ("--cache", "cache")), (0, ("--memory-limit", "4GB"))):
            random.Random(share).shuffle(self.stored)
            found = self.winners(
                f"reliable source judged by source = 'audit' at least {share}%", self.KNOWN, *flags
            )
            self.assertEqual(
                found,
                {
                    key: {0} if key in self.KNOWN else model.winners(said, share / 100)
                    for key, said in self.claims.items()
                },
            )
        for source, right, weight in self.rows(
            "select source, known_right, weight from credence.sources where source <> 'audit'"
        ):
            self.assertEqual(right, sum(self.claims[key].get(source) == 0 for key in self.KNOWN))
            self.assertAlmostEqual(weight, model.weight(source))

    def test_with_nothing_known_it_is_a_majority_and_with_little_it_is_better(self):
        by_majority = self.winners("majority")
        self.assertEqual(self.winners("reliable source judged by source = 'audit'"), by_majority)
        learnt = self.winners("reliable source judged by source = 'audit'", self.KNOWN)
        self.assertGreater(list(learnt.values()).count({0}), 1.5 * list(by_majority.values()).count({0}))

    def test_decisions_teach_as_known_rows_do_and_explain_says_so(self):
        known = [
            key for key, said in self.claims.items() if len(set(said.values())) > 1 and 0 in said.values()
        ][:12]
        by_rows = self.winners("reliable source judged by source = 'audit'", known)
        for clause in ("merge", ""):
            before = self.winners("reliable source")
            self.system(f"dependency t(k -> v) {clause} prefer reliable source;")
            self.output(
                "decide",
                "s.cred",
                "--keep-where",
                f"v = 0 and k in {tuple(known)}",
                "--where",
                "state <> 'decided'",
                "--yes",
            )
            self.assertEqual(
                self.rows("select k, v from t", "--possible"),
                [[key, v] for key in by_rows for v in sorted(by_rows[key])],
            )
            turned = next(
                key for key in by_rows if key not in known and by_rows[key] == {0} and 0 not in before[key]
            )
            self.assertRegex(
                self.output("explain", "s.cred", "select k, v from t", "--row", f"{turned},0"),
                r"The winning side weighs [\d.]+, and the losing side [\d.]+\.\s+"
                "That was learnt from 12 known values, 12 of them from decisions",
            )
            (self.folder / "d.jsonl").unlink()

    def test_whole_rows_compete_by_the_mean_of_their_columns(self):
        said = {"audit": (1, 1), "good": (1, 1), "half": (1, 2), "poor": (3, 3)}
        self.table(
            "t.csv",
            "k,source,v,w",
            [
                (key, name, *row)
                for key in range(9)
                for name, row in said.items()
                if key < 8 or name != "audit"
            ],
        )
        self.system("primary key t(k) prefer reliable source judged by source = 'audit';")
        self.assertEqual(self.rows("select k, source from t where k > 6"), [[7, "audit"], [8, "good"]])

    def test_suggestions_go_to_the_sources_of_which_least_is_known(self):
        rows = [
            (key, value, source)
            for key in range(20)
            for value, source in enumerate("ab" if key < 12 else "cd")
        ]
        self.table("t.csv", "k,v,source", rows)
        self.system("dependency t(k -> v) merge prefer reliable source;")
        first, second = self.json("decide", "s.cred", "--suggest", "2")["conflicts"]
        self.assertEqual((first["key"], second["key"]), ("0", "12"))
        self.output("decide", "s.cred", first["id"], "--keep", "1")
        served = self.serve((self.folder / "s.cred").read_text())
        self.assertEqual([each["key"] for each in served.ask("/v1/suggest?limit=1")["conflicts"]], ["12"])
        self.system("dependency t(k -> v);")
        self.assertIn("teaches nothing", self.run_command("decide", "s.cred", "--suggest", "2", code=2)[1])

    def test_a_remote_neighbor_tells_its_weights(self):
        self.winners("majority", self.KNOWN)
        rule = "primary key t(k) tolerate (source) merge prefer reliable source judged by source = 'audit';"
        _, systems = self.serve_apart(
            {
                "p": "peer p { table u(k integer, v integer, source text); trust q more; import q.t into u; }",
                "q": f'peer q {{ table t from "t.csv"; {rule} }}',
            }
        )
        key, value = next(
            (key, said["poor"])
            for key, said in self.claims.items()
            if key > 20 and said["poor"] and said.get("good") == said.get("fair") == 0
        )
        told = self.output(
            "explain", self.write("s.cred", systems["p"]), "select k, v from u", "--row", f"{key},{value}"
        )
        self.assertIn("is tolerated", told)
        self.assertIn("learnt from 12 known values", told)
