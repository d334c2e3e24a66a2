"""What earlier releases wrote still opens, and what they replied is still replied.

Each folder of tests/released was made by that release, and is never made again. A reply may gain members.
"""

import json
import shutil

from harness import ROOT
from servers import ServerTest

# These are for people, name an order that was never promised, or depend on the clock or the planner.
FREE_TO_CHANGE = {"message", "summary", "hint", "sql", "program", "system", "time", "reason", "shortcuts"}


class Release:
    """The tests that every release's folder has the files for."""

    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "tests/released" / self.version, self.folder, dirs_exist_ok=True)
        self.replies = json.loads((self.folder / "replies.json").read_text())
        self.correct(self.replies)

    def correct(self, replies):
        """Changes what the release got wrong in its replies to the right value."""

    def assert_keeps(self, now, then, path="reply"):
        self.assertIs(type(now), type(then), path)
        if isinstance(then, dict):
            for name, member in then.items():
                self.assertIn(name, now, path)
                if name not in FREE_TO_CHANGE:
                    self.assert_keeps(now[name], member, f"{path}.{name}")
        elif path.endswith(".warnings"):
            # A later release may find more to warn of.
            self.assertLessEqual(set(then), set(now), path)
        elif isinstance(then, list):
            self.assertEqual(len(now), len(then), path)
            for index, pair in enumerate(zip(now, then)):
                self.assert_keeps(*pair, f"{path}[{index}]")
        else:
            self.assertEqual(now, then, path)

    def test_commands(self):
        self.assertGreater(len(self.replies["commands"]), 15)
        for each in self.replies["commands"]:
            with self.subTest(each["words"]):
                reply = self.json(*each["words"], code=each["code"])
                if any("select * from credence." in word for word in each["words"]):
                    # Credence's own tables may gain columns at their end.
                    width = len(each["reply"]["columns"])
                    reply["rows"] = [row[:width] for row in reply["rows"]]
                    reply["columns"] = reply["columns"][:width]
                self.assert_keeps(reply, each["reply"])

    def test_routes(self):
        served = self.serve((self.folder / "system.cred").read_text(), *self.serving, name="system.cred")
        self.assertGreater(len(self.replies["routes"]), 5)
        for each in self.replies["routes"]:
            with self.subTest(each["path"]):
                self.assert_keeps(served.ask(each["path"], each["body"], each["status"]), each["reply"])


class First(Release, ServerTest):
    version = "0.1.0"
    serving = "--peer", "crm"

    def test_exports_are_read_whole_and_can_be_replaced(self):
        core = self.output("core", "system.cred", "--peer", "crm", "--table", "sample")
        columns = "(b boolean, x double, d decimal(6, 2), at timestamp)"
        for target, flags, source in (
            ("export-csv", (), '"export-csv/sample.csv" with (keep_blank_rows true)'),
            ("export-parquet", ("--as", "parquet"), '"export-parquet/sample.parquet"'),
            ("export.sqlite", (), 'sqlite "export.sqlite" table "sample"'),
        ):
            with self.subTest(target):
                system = self.write("back.cred", f"peer p {{ table sample{columns} from {source}; }}")
                self.assertEqual(self.output("core", system, "--table", "sample"), core)
                self.run_command("export", "system.cred", "--peer", "crm", "--to", target, *flags)

    def test_an_offer_is_read_and_is_still_written_so(self):
        offer = (self.folder / "sample.offer").read_bytes()
        url = self.stand_in(
            lambda connection: connection.sendall(
                b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n" % len(offer) + offer
            )
        )
        importer = self.write(
            "importer.cred",
            "peer p { table t(b boolean, x double, d decimal(6, 2), at timestamp); trust crm more; "
            f'import crm.sample into t; }} peer crm at "{url}";',
        )
        self.assertEqual(
            self.output("core", importer),
            self.output("core", "system.cred", "--peer", "crm", "--table", "sample"),
        )
        served = self.serve((self.folder / "system.cred").read_text(), "--peer", "crm")
        (head, rows), (old_head, old_rows) = (
            each.split(b"\n", 1) for each in (served.fetch("/v1/offer?table=sample")[1], offer)
        )
        self.assertEqual(rows, old_rows)
        then = {**json.loads(old_head), "sources": {}, "version": json.loads(head)["version"]}
        self.assert_keeps(json.loads(head), then)


class Second(Release, ServerTest):
    version = "0.2.0"
    serving = "--peer", "hub", "--allow-decisions"

    def correct(self, replies):
        # The release dropped the row with the rejected city. Under merge a decision picks the value, so that
        # row is mended and joins the other.
        (hub,) = next(each for each in replies["commands"] if each["words"][0] == "check")["reply"]["peers"]
        hub["tables"][0].update(dropped=0, joined=4, mended=4)
        hub["constraints"][0]["decisions"].update(mended_values=5)

    def test_exports_are_read_whole_and_can_be_replaced(self):
        core = self.output("core", "system.cred", "--peer", "hub", "--table", "contact")
        self.assertIn("Utrecht", core)
        for target, flags, source in (
            ("export-csv", (), '"export-csv/contact.csv"'),
            ("export-parquet", ("--as", "parquet"), '"export-parquet/contact.parquet"'),
            ("export.sqlite", (), 'sqlite "export.sqlite" table "contact"'),
            ("export.xlsx", (), "\"export.xlsx\" with (sheet 'contact')"),
        ):
            with self.subTest(target):
                system = self.write("back.cred", f"peer p {{ table contact from {source}; }}")
                self.assertEqual(self.output("core", system, "--table", "contact"), core)
                self.run_command("export", "system.cred", "--peer", "hub", "--to", target, *flags)

    def test_a_new_decision_leaves_the_old_lines_as_they_are(self):
        before = (self.folder / "decisions.jsonl").read_text()
        self.run_command("decide", "system.cred", "--peer", "hub", "6a146a96326c3a46", "--keep", "1")
        self.assertEqual((self.folder / "decisions.jsonl").read_text()[: len(before)], before)
        self.run_command("decide", "system.cred", "--peer", "hub", "--undo", "6a146a96326c3a46")
        self.assertEqual((self.folder / "decisions.jsonl").read_text(), before)
