"""export and verify."""

import contextlib
import itertools
import os
import sqlite3
import subprocess
import sys

from harness import COMMAND, CommandTest

SYSTEM = """peer p {
  table t(id integer, name text) from "in/t.csv";
  table "../odd"(x decimal(30, 2), note text) = {(1234567890123456789012.25, ''), (null, null), (-1, '=1+1')};
  trust q more;
  trust r same;
  primary key t(id);
  import q.t into t;
  constraint t(i, _), r.banned(i) -> false;
}
peer q { table t(id integer, name text) = {(3, 'new')}; }
peer r { table banned(id integer) = {(4)}; }"""
STORED = "id,name\n1,a\n1,b\n2,c\n4,d\n"


class Export(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("in/t.csv", STORED)
        self.peer = self.write("s.cred", SYSTEM), "--peer", "p"

    def export(self, to, *flags, code=0):
        return self.run_command("export", *self.peer, "--to", to, *flags, code=code)[1]

    def read(self, name):
        return (self.folder / name).read_text()

    def verify(self, code=6):
        return self.json("verify", *self.peer, "--candidate", "out", code=code)

    def test_the_core_and_its_changes(self):
        self.export("out")
        self.assertEqual(sorted(os.listdir(self.folder / "out")), ["%2E.%2Fodd.csv", "_changes.csv", "t.csv"])
        self.assertEqual(self.read("out/t.csv"), "id,name\n2,c\n3,new\n")
        changes = self.read("out/_changes.csv").splitlines()
        self.assertEqual(changes[1], 't,inserted,certain,"{""id"": 3, ""name"": ""new""}"')
        self.assertEqual([line.split(",")[1:3] for line in changes[2:]], [["deleted", "disputed"]] * 3)

    def test_sqlite_keeps_every_digit(self):
        for _ in range(2):
            self.export("out.sqlite", "--solution")
        with contextlib.closing(sqlite3.connect(self.folder / "out.sqlite")) as database:
            self.assertEqual(database.execute("select count(*) from t where id = 1").fetchall(), [(1,)])
            rows = database.execute('select * from "../odd"').fetchall()
        self.assertEqual(rows, [("-1.00", "=1+1"), ("1234567890123456789012.25", ""), (None, None)])

    def test_formulas_stay_text_on_request(self):
        self.export("out", "--spreadsheet")
        self.assertIn("\n-1.00,'=1+1\n", self.read("out/%2E.%2Fodd.csv"))
        query = "query", *self.peer, """select '@a' as "+b", 'x;=1' c"""
        self.assertEqual(self.output(*query, "--spreadsheet"), "'+b,c\n'@a,\"x;=1\"\n")
        self.assertEqual(self.output(*query), "+b,c\n@a,x;=1\n")

    def test_only_an_earlier_export_is_replaced(self):
        (self.folder / "link").symlink_to("in")
        for target in ("in", "link/", "in/../in"):
            self.assertIn("is a source", self.export(target, code=1))
        self.assertIn("is a source", self.export("s.cred", "--as", "sqlite", code=1))
        self.write("mine/t.csv", "mine")
        self.assertIn("not part of an earlier export", self.export("mine", code=1))
        self.assertIn("not part of an earlier export", self.export(self.write("mine.db", "mine"), code=1))
        self.assertEqual(
            (self.read("in/t.csv"), self.read("mine/t.csv"), self.read("mine.db")), (STORED, "mine", "mine")
        )

        self.export("out")
        self.export("out", "--solution")
        self.assertIn("\n1,", self.read("out/t.csv"))
        self.write("out/notes.txt", "mine")
        self.export("out")
        self.assertEqual(
            (self.read("out/t.csv"), self.read("out/notes.txt")), ("id,name\n2,c\n3,new\n", "mine")
        )

    def test_a_glob_is_a_source_too(self):
        system = self.write("g.cred", 'peer p { table whole from "in/*.csv"; }')
        self.assertIn("is a source", self.run_command("export", system, "--to", "in", code=1)[1])

    def test_a_failure_leaves_nothing(self):
        system = self.write("l.cred", f"peer p {{ table a(x integer); table {'b' * 300}(x integer); }}")
        before = sorted(os.listdir(self.folder))
        self.run_command("export", system, "--to", "out", code=1)
        self.assertEqual(sorted(os.listdir(self.folder)), before)

    def test_an_exported_solution_is_one(self):
        self.export("out", "--solution")
        self.assertTrue(self.verify(code=0)["solution"])
        self.export("out")
        self.assertFalse(self.verify()["solution"])

    def test_verify_says_what_is_wrong(self):
        self.export("out", "--solution", "--neighborhood")
        self.write("out/r.banned.csv", "id\n4\n")

        def with_rows(*rows, code=6):
            self.write("out/p.t.csv", "\n".join(("id,name", *rows)))
            return self.verify(code)

        self.assertTrue(with_rows("1,b", "2,c", "3,new", code=0)["solution"])
        self.assertEqual(with_rows("1,a", "1,b", "2,c", "3,new")["constraint"]["line"], 6)
        reply = with_rows("1,b", "2,c", "3,new", "9,z")
        self.assertEqual((reply["reason"], reply["extra"][0]["values"]), ("outside the bound", [9, "z"]))
        reply = with_rows("1,b", "3,new")
        self.assertEqual(
            (reply["reason"], [row["values"] for row in reply["lacking"]]), ("not minimal", [[2, "c"]])
        )
        self.write("out/q.t.csv", "id,name\n")
        self.assertEqual(self.verify()["reason"], "fixed table changed")
        (self.folder / "out/p.t.csv").unlink()
        self.assertIn("no file t.csv", self.verify(code=1)["message"])


class Replacing(CommandTest):
    def export(self, value, target):
        tables = "".join(f"table {name}(v integer) = {{({value})}};" for name in "ab")
        return "export", self.write("s.cred", f"peer p {{ {tables} }}"), "--to", target

    def values_in(self, target):
        if target.endswith(".db"):
            with contextlib.closing(sqlite3.connect(self.folder / target)) as database:
                return {row[0] for row in database.execute("select v from a union all select v from b")}
        return {int((self.folder / target / f"{name}.csv").read_text().split()[1]) for name in "ab"}

    def leave_a_log(self):
        script = "pragma journal_mode = wal; update a set v = v + 1; update a set v = v - 1"
        crash = f"import os, sqlite3; d = sqlite3.connect('out.db'); d.executescript('{script}'); os._exit(0)"
        subprocess.run([sys.executable, "-c", crash], cwd=self.folder, check=True)
        self.assertGreater((self.folder / "out.db-wal").stat().st_size, 0)

    def test_no_old_log_stays_beside_a_database(self):
        self.output(*self.export(1, "out.db"))
        self.leave_a_log()
        self.output(*self.export(2, "out.db"))
        self.assertEqual(sorted(path.name for path in self.folder.glob("out.*")), ["out.db"])
        self.assertEqual(self.values_in("out.db"), {2})

    def test_into_a_mount_point(self):
        (self.folder / "out").mkdir()
        script = 'mount -t tmpfs none out && "$@" && "$@" && cat out/a.csv && ls -A out | wc -l'
        words = [
            "unshare",
            "--map-root-user",
            "--mount",
            "sh",
            "-c",
            script,
            "sh",
            COMMAND,
            *self.export(1, "out"),
        ]
        self.assertEqual(subprocess.check_output(words, cwd=self.folder).split()[-3:], [b"v", b"1", b"3"])

    def test_a_kill_at_any_step_leaves_one_whole_export(self):
        self.write("out/notes.txt", "mine")
        for target, calls in (
            ("out", ("fsync", "link", "renameat2")),
            ("out.db", ("fsync", "unlink", "rename")),
        ):
            after_the_last_sync = None
            for call in calls:
                for step in itertools.count(1):
                    self.output(*self.export(1, target))
                    if target == "out.db":
                        self.leave_a_log()
                    if self.outlives_a_kill(call, step, *self.export(2, target)):
                        break
                    self.assertIn(self.values_in(target), ({1}, {2}))
                    self.assertLess(step, 30)
                    if call == "fsync":
                        after_the_last_sync = self.values_in(target)
                self.assertGreater(step, 1, call)
            self.assertEqual(after_the_last_sync, {2}, "the folder is synced after the rename")
        self.assertEqual((self.folder / "out/notes.txt").read_text(), "mine")
