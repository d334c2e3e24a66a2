"""Each workload here would run for hours, so a test that ends at all shows that the stop worked."""

import json
import os
import signal
import time
import unittest

from harness import PATIENCE, CommandTest


def rows(values):
    return "{" + ", ".join(f"({', '.join(map(str, row))})" for row in values) + "}"


# The pigeonhole principle, which no SAT solver proves quickly.
SOLVER = f"""peer p {{
  table sits(pigeon integer, hole integer) = {rows((p, h) for p in range(21) for h in range(20))};
  trust q more;
  unique sits(hole);
  constraint q.pigeon(p) -> exists h: sits(p, h), h >= 0;
}}
peer q {{ table pigeon(p integer) = {rows((p,) for p in range(21))}; }}"""
NUMBERS = f"peer p {{ table n(a integer) = {rows((i,) for i in range(5000))}; }}"
WORKLOADS = {
    "solver": (SOLVER, "q(p) :- sits(p, _)."),
    "engine": (NUMBERS, "q(a) :- n(a), n(b), n(c), n(d), a != b, b != c, c != d, d != a."),
}


class Stopping(CommandTest):
    def words(self, workload):
        system, query = WORKLOADS[workload]
        return "query", self.write("s.cred", system), query, "--peer", "p"

    def test_timeout(self):
        for workload in WORKLOADS:
            with self.subTest(workload):
                reply = self.json(*self.words(workload), "--timeout", "1", code=4)
                self.assertEqual(reply["status"], "limit")
                self.assertIn("time limit", reply["message"])
                self.assertNotIn("rows", reply)

    def test_interrupt(self):
        for workload in WORKLOADS:
            for number in (signal.SIGINT, signal.SIGTERM):
                with self.subTest(workload=workload, signal=number):
                    process = self.start(*self.words(workload), "--format", "json")
                    while not any(self.scratch.iterdir()) and process.poll() is None:
                        time.sleep(0.02)
                    time.sleep(0.5)
                    process.send_signal(number)
                    out, _ = process.communicate(timeout=PATIENCE)
                    self.assertEqual(process.returncode, 128 + number)
                    self.assertEqual(json.loads(out)["status"], "interrupted")

    def test_memory_limit(self):
        system = self.write("s.cred", NUMBERS)
        cannot_spill = "select median(a.a * 5000 + b.a) from n a, n b"
        for limit, query in (("400MB", cannot_spill), ("1MB", "q(a) :- n(a).")):
            out, err = self.run_command("query", system, query, "--memory-limit", limit, code=4)
            self.assertEqual(out, "")
            self.assertIn("memory limit", err)

    @unittest.skipIf("CREDENCE_SANITIZED" in os.environ, "the sanitizer's own memory passes the limit")
    def test_a_result_may_be_larger_than_the_limit(self):
        words = "query", self.write("s.cred", NUMBERS), "q(a, b) :- n(a), n(b).", "--memory-limit", "400MB"
        out, _ = self.run_command(*words)
        self.assertEqual(out.count("\n"), 1 + 5000 * 5000)
        self.assertTrue(out.endswith("\n4999,4999\n"))

    @unittest.skipIf("CREDENCE_SANITIZED" in os.environ, "the sanitizer's own memory passes the limit")
    def test_what_does_not_fit_the_limit_is_spilled(self):
        # The allocator returns freed pages after a delay. With none returned, the machine's pace does not matter.
        self.environment["DUCKDB_JE_MALLOC_CONF"] = "dirty_decay_ms:-1,muzzy_decay_ms:-1"
        query = "select count(*) from (select distinct a.a * 5000 + b.a from n a, n b where b.a < 2400) x"
        process = self.start(
            "query", self.write("s.cred", NUMBERS), query, "--memory-limit", "400MB", "--threads", "1"
        )
        spilled = False
        while process.poll() is None:
            spilled = spilled or any(names for _, _, names in os.walk(self.scratch))
            time.sleep(0.01)
        self.assertEqual(process.communicate(), ("count_min,count_max\n12000000,12000000\n", ""))
        self.assertTrue(spilled)

    def test_long_work_shows_progress_on_a_terminal_only(self):
        words = (*self.words("engine"), "--timeout", "2.6")
        self.assertRegex(
            self.on_terminal(*words, code=4, stream="stderr"),
            r"^working: evaluate, \d s.*\x1b\[Kerror: the time",
        )
        self.assertNotIn("working", self.run_command(*words, code=4)[1])

    def test_limits_that_are_not_reached_change_nothing(self):
        words = ("query", self.write("s.cred", NUMBERS), "q(a) :- n(a), a < 2.")
        self.assertEqual(self.output(*words, "--timeout", "1h", "--memory-limit", "4GiB"), "a\n0\n1\n")

    def test_an_interrupt_during_output_is_owned_up_to(self):
        process = self.start("query", self.write("s.cred", NUMBERS), "q(a, b) :- n(a), n(b), b < 50.")
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, 130)
        self.assertIn("incomplete", err)

    def test_a_reader_that_leaves_ends_the_run_quietly(self):
        process = self.start("query", self.write("s.cred", NUMBERS), "q(a, b) :- n(a), n(b), b < 50.")
        process.stdout.close()
        self.assertEqual(process.wait(PATIENCE), 128 + signal.SIGPIPE)
        self.assertEqual(process.stderr.read(), "")
