"""program, and verify on what clingo makes of it."""

import json
import re
import subprocess

from harness import CommandTest
from servers import ServerTest, rows


def clingo(program, *flags):
    """What it prints when it is run as the header says."""
    command = ["clingo", *re.search("clingo FILE (.*)", program)[1].split(), *flags]
    return subprocess.run(command, input=program, capture_output=True, text=True).stdout


def models_of(program):
    witnesses = json.loads(clingo(program, "--outf=2"))["Call"][0].get("Witnesses", [])
    return sorted(sorted(each["Value"]) for each in witnesses)


class Program(CommandTest):
    def models(self, program):
        command = ["clingo", "0", "--verbose=0", "--warn=none"]
        return sorted(
            subprocess.run(command, input=program, capture_output=True, text=True).stdout.splitlines()[:-1]
        )

    def test_values_and_names_stay_what_they_are(self):
        system = self.write(
            "s.cred",
            """peer "P 1" {
              table "not"(n decimal(20, 1), s text) = {(9.5, 'a'), (10, 'b"). x.\n%'), (5000000000, 'c'), (-3, 'd')};
              constraint "a
              b": "not"(n, _) -> n > 9.75;
            }""",
        )
        program = self.output("program", system, 'q(s) :- "not"(n, s), n < 4000000000.')
        self.assertEqual(self.models(program), ['ans("b\\"). x.\\n%")'])

    def test_an_inconsistent_neighbor_and_the_other_dialect(self):
        system = self.write(
            "s.cred",
            """peer p { table t(a integer, b integer) = {(1, 1), (1, 2)}; trust q more; unique t(a);
              constraint q.u(x) -> t(x, x); }
            peer q { table u(a integer) = {(5)}; trust r more; constraint r.u(_) -> false; }
            peer r { table u(a integer) = {(1)}; }""",
        )
        program, err = self.run_command("program", system, "--peer", "p")
        self.assertIn("drops", err)
        self.assertNotIn("dom(", program)
        self.assertEqual(self.models(program), ["p_t(1,1)", "p_t(1,2)"])
        dlv = self.output(
            "program",
            system,
            "q(b) :- t(_, b).",
            "--peer",
            "p",
            "--dialect",
            "dlv",
            "--repair",
            "cardinality",
        )
        for part in (",fa) v p_t_(", ". [1:1]\n", "\nans(X1)?\n"):
            self.assertIn(part, dlv)
        self.assertNotIn("#", dlv)

    def test_warnings_and_refusals(self):
        system = self.write(
            "s.cred", "peer p { table t(a integer, b integer) = {(1, 2)}; constraint t(_, y) -> t(y, _); }"
        )
        self.assertIn("cycle through an existential", self.run_command("program", system)[1])
        self.run_command("program", system, "select count(*) from t", code=1)

    def test_the_import_program_is_plain_datalog(self):
        system = self.write(
            "s.cred",
            """peer p { table t(a integer, b text); trust q more; constraint q.u(x) -> t(x, _); }
            peer q { table u(a integer) = {(1), (null)}; }""",
        )
        program = self.output("program", system, "--peer", "p", "--simplest")
        self.assertIn("% Class: Datalog", program)
        self.assertNotRegex(re.sub("%.*", "", program), r"not |\|")
        self.assertEqual(models_of(program), [["p_t(1,null)"]])

    def test_a_choice_that_can_justify_itself_draws_a_warning(self):
        system = self.write(
            "s.cred",
            """peer p { table r(a integer) = {(1)}; table s(a integer, b integer) = {(1, 2)};
              constraint r(x) -> s(x, _); primary key s(a); }""",
        )
        program, err = self.run_command("program", system, "--repair", "delta")
        self.assertIn("a chosen witness may push out", err)
        reply = self.json(
            "verify", system, "--repair", "delta", "--models", "-", stdin=clingo(program), code=6
        )
        self.assertEqual((reply["count"], len(reply["accepted"])), (2, 1))

    def test_a_head_cycle_is_not_shifted(self):
        system = self.write(
            "s.cred",
            """peer p { table r(a integer) = {(1)}; table s(a integer); table t(a integer);
              constraint r(x) -> s(x) or t(x); constraint s(x) -> t(x); constraint t(x) -> s(x); }""",
        )
        reply = self.json("program", system, "--simplest")
        self.assertEqual(reply["class"], "disjunctive")
        self.assertEqual(models_of(reply["program"]), [[], ["p_r(1)", "p_s(1)", "p_t(1)"]])


class Manifold(ServerTest):
    IMPORTER = "peer p { table t(k integer, v integer); trust q more; import q.t into t; }"

    def keyed(self, count):
        pairs = [(k, 0) for k in range(count)] + [(0, 1)]
        return f"peer q {{ table t(k integer, v integer) = {rows(pairs)}; primary key t(k); }}"

    def test_its_facts_are_the_stored_rows(self):
        program = self.output(
            "program", self.write("s.cred", self.IMPORTER + self.keyed(2)), "--peer", "p", "--manifold"
        )
        self.assertEqual(
            sorted(re.findall(r"^[pq]_\S*\)\.$", program, re.M)), ["q_t(0,0).", "q_t(0,1).", "q_t(1,0)."]
        )
        self.assertEqual(models_of(program), [["p_t(1,0)"]])

    def test_it_is_refused_beyond_the_limit(self):
        words = "--peer", "p", "--manifold"
        self.output("program", self.write("s.cred", self.IMPORTER + self.keyed(499)), *words)
        system = self.write("s.cred", self.IMPORTER + self.keyed(500))
        out, err = self.run_command("program", system, *words, code=4)
        self.assertEqual(out, "")
        self.assertIn("may have 250000", err)
        self.output("program", system, "--peer", "p")

    def test_a_remote_neighbor_gives_its_core(self):
        system = self.write("s.cred", f'{self.IMPORTER} peer q at "{self.serve(self.keyed(2)).url}";')
        program = self.output("program", system, "--manifold")
        self.assertIn("Table q.t: its core.", program)
        self.assertEqual(models_of(program), [["p_t(1,0)"]])

    def test_a_neighbors_decisions_count(self):
        system = self.write("s.cred", self.IMPORTER + self.keyed(2)[:-1] + "decisions 'q.jsonl'; }")
        self.output("decide", system, "--peer", "q", "--keep-where", "v = 1", "--yes")
        self.assertEqual(
            models_of(self.output("program", system, "--peer", "p", "--manifold")), [["p_t(0,1)", "p_t(1,0)"]]
        )


class Models(CommandTest):
    def setUp(self):
        super().setUp()
        self.system = self.write(
            "s.cred",
            """peer "P 1" {
              table "t(1)"(k text, s text, n decimal(20, 2), x double, b boolean, d date, at timestamp) = {
                ('Zoë', 'a "b", c)\n\\', 9.5, -0.5, true, '2024-01-31', '2024-01-31 09:30:00.5'),
                ('Zoë', '', 5000000000, 1e300, false, null, null), ('null', 'null', null, 3, null, null, null)};
              table empty(a integer);
              primary key "t(1)"(k);
            }""",
        )
        self.program = self.output("program", self.system)

    def verify(self, output, code=0):
        return self.run_command("verify", self.system, "--models", "-", stdin=output, code=code)

    def test_every_value_comes_back(self):
        for output in clingo(self.program), "\ufeff" + clingo(self.program).replace("\n", "\r\n"):
            reply = self.json("verify", self.system, "--models", self.write("models", output))
            self.assertEqual((reply["count"], reply["accepted"]), (2, [1, 2]))

    def test_a_model_that_is_no_solution_is_named(self):
        out, _ = self.verify(clingo(self.program).replace("SATISFIABLE", "Answer: 3\n\nSATISFIABLE"), code=6)
        self.assertIn("Model 3, no", out)
        self.assertIn("2 of 3 models", out)

    def test_other_input_is_refused(self):
        whole = clingo(self.program)
        answers = clingo(self.output("program", self.system, 'select k from "t(1)"'))
        for output, said in (
            ("", "not the whole output"),
            (whole[: whole.index("SATISFIABLE")], "not the whole output"),
            (clingo(self.program, "--outf=2"), "as text"),
            (clingo(self.program, "--verbose=0"), "does not show"),
            (clingo(self.program, "--quiet=2"), "does not show"),
            (answers, "without a query"),
            (whole.replace('"2024-01-31"', '"soon"'), "soon"),
            (whole.replace(",true", ""), "model"),
        ):
            with self.subTest(said):
                self.assertIn(said, self.verify(output, code=1)[1])
        self.run_command("verify", self.system, code=2)
        self.run_command("verify", self.system, "--models", "gone", code=1)
