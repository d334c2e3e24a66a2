"""`check --baseline` and `--save-baseline`."""

from xml.etree import ElementTree

from harness import CommandTest

KNOWN = "a,1,1.5,x\na,1,2.5,x\nb,1,1,x\nb,1,2,x\nc,1,1,x\n"


class Baseline(CommandTest):
    def setUp(self):
        super().setUp()
        self.declare("primary key t(id) prefer seq desc;")
        self.save(KNOWN)

    def declare(self, rules, others=""):
        self.write("s.cred", f'peer p {{ table t from "t.csv"; {rules} decisions "d.jsonl"; }} {others}')

    def save(self, rows):
        self.write("t.csv", "id,seq,price,load\n" + rows)
        return self.output("check", "s.cred", "--save-baseline", "known")

    def compare(self, rows, *flags, code):
        """The keys that are new, changed and gone. The three formats agree on the verdict."""
        self.write("t.csv", "id,seq,price,load\n" + rows)
        words = "check", "s.cred", "--baseline", "known", *flags
        self.reply = self.json(*words, code=code)
        changes = self.reply["baseline"]
        keys = [[each["key"] for each in changes[kind]] for kind in ("new", "changed", "gone")]
        summary = "{} new, {} changed, {} gone, {} known".format(*map(len, keys), changes["known"])
        self.assertIn(f"Since the baseline: {summary}.", self.output(*words, code=code))
        junit = ElementTree.fromstring(self.output(*words, "--format", "junit", code=code))
        self.assertEqual(junit.get("failures") != "0", code != 0)
        return keys

    def test_only_new_and_changed_conflicts_fail(self):
        self.assertEqual(self.compare(KNOWN, code=0), [[], [], []])
        self.assertEqual(self.compare(KNOWN + "b,2,1,x\n", code=0), [[], [], ["b"]])
        self.assertEqual(self.compare(KNOWN + "a,1,9,x\n", code=6), [[], ["a"], []])
        self.assertEqual(
            self.reply["baseline"]["changed"][0]["earlier_rivals"], "(price: 1.5) vs (price: 2.5)"
        )
        self.assertEqual(self.compare(KNOWN + "c,1,1,y\n", code=6), [["c"], [], []])
        self.output("decide", "s.cred", self.reply["baseline"]["new"][0]["id"], "--keep", "1")
        self.assertEqual(self.compare(KNOWN + "c,1,1,y\n", code=0), [[], [], []])

    def test_what_leaves_the_dispute_as_it_was_is_no_change(self):
        before = (self.folder / "known").read_text()
        reordered = "".join(reversed(KNOWN.splitlines(True)))
        for rows in (reordered, KNOWN + "a,0,7,x\n", KNOWN.replace("x", "reloaded"), KNOWN + "d,1,0.125,x\n"):
            self.assertEqual(self.compare(rows, code=0), [[], [], []])
            self.save(rows)
            self.assertEqual((self.folder / "known").read_text(), before)

    def test_the_threshold_counts_their_rows(self):
        self.assertEqual(self.compare(KNOWN + "c,1,2,x\n", "--fail-on", "3", code=0)[0], ["c"])
        self.assertEqual(self.reply["fail_on"], {"disputed": 2, "rows": 6, "reached": False})
        self.compare(KNOWN + "c,1,2,x\n", "--fail-on", "33%", code=6)
        self.compare(KNOWN, "--fail-on", "0", code=0)

    def test_merged_values_and_violations(self):
        self.declare("primary key t(id) merge;")
        self.save(KNOWN)
        self.assertEqual(self.compare(KNOWN + "a,,1.5,\n", code=0), [[], [], []])
        self.assertEqual(self.compare(KNOWN + "a,1,1.5,y\n", code=6), [[], ["a"], []])
        self.declare("constraint t(a, _, p, _), t(b, _, q, _), a < b, p = q + 100 -> false;")
        self.save(KNOWN + "a,1,101,x\n")
        self.assertEqual(self.compare(KNOWN + "a,1,101,x\na,1,102,x\n", code=6), [[None], [], []])
        self.assertEqual(self.reply["baseline"]["known"], 2)

    def test_a_conflict_that_another_rule_keeps_open(self):
        self.declare("dependency t(seq -> price) merge prefer majority; dependency t(price -> load) merge;")
        rows = "a,9,1,n\nb,9,1,n\nc,9,{},x\n"
        self.save(rows.format(2))
        self.assertEqual(self.compare(rows.format(3), code=6), [[], ["9"], []])

    def test_each_peer_has_its_own_lines_and_an_inconsistent_one_fails(self):
        other = "peer q { table t(id text, v integer) = {('a', 1), ('a', 2)}; primary key t(id); %s }"
        self.declare("primary key t(id) prefer seq desc;", other % "")
        self.assertEqual(self.compare(KNOWN, code=6), [["a"], [], []])
        self.assertEqual(self.compare(KNOWN, "--peer", "p", code=0), [[], [], []])
        self.output("check", "s.cred", "--peer", "q", "--save-baseline", "known")
        self.assertEqual(self.compare(KNOWN, code=0), [[], [], []])
        broken = (
            other % "trust r more; constraint r.u(_) -> false;" + "peer r { table u(a integer) = {(1)}; }"
        )
        self.declare("primary key t(id) prefer seq desc;", broken)
        self.assertEqual(self.compare(KNOWN, code=6), [[], [], []])
        self.output("check", "s.cred", "--save-baseline", "known", code=6)
        self.assertIn('"peer": "q"', (self.folder / "known").read_text())

    def test_the_file(self):
        lines = (self.folder / "known").read_text().splitlines()
        self.assertEqual(lines[0], "credence baseline, version 1")
        self.assertEqual(
            lines[1],
            '{"peer": "p", "table": "t", "constraint": "primary key t(id)", "key": "a", '
            '"rivals": "(price: 1.5) vs (price: 2.5)", "digest": "a3cddf1944f733b4"}',
        )
        self.write("known", "\ufeff" + "\r\n".join([lines[0], "# asked Bo", *lines[:0:-1], ""]))
        self.assertEqual(self.compare(KNOWN, code=0), [[], [], []])
        for text, said in (
            ("\n".join([lines[0], "<<<<<<< ours", lines[1]]), "known:2"),
            ("credence baseline, version 2\n", "version 2"),
            ("my notes\n", "is not a baseline"),
        ):
            self.write("known", text)
            for flag in ("--baseline", "--save-baseline"):
                self.assertIn(said, self.run_command("check", "s.cred", flag, "known", code=1)[1])
            self.assertEqual((self.folder / "known").read_text(), text)
        self.assertIn(
            "there is no baseline", self.run_command("check", "s.cred", "--baseline", "typo", code=1)[1]
        )
        self.write("g.cred", 'peer p { table t from "t*"; }')
        self.assertIn("is a source", self.run_command("check", "g.cred", "--save-baseline", "t2", code=1)[1])
