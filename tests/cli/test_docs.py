"""Runs every `console` and `pycon` block of the manual, and holds its output against what the block shows."""

import contextlib
import os
import re
import shlex
import shutil
import subprocess
import unittest
from pathlib import Path
from xml.etree import ElementTree

import postgres
from harness import COMMAND, PATIENCE, ROOT, CommandTest
from servers import Served

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = Path(COMMAND).with_name("python")
BLOCK = re.compile(r"^```console\n(.*?)^```", re.S | re.M)
STEP = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)


class Manual(CommandTest):
    def in_shell(self, line):
        """What a terminal would show."""
        path = f"{Path(COMMAND).parent}:{os.environ['PATH']}"
        done = subprocess.run(
            ["script", "--quiet", "--command", line, "/dev/null"],
            cwd=self.folder,
            env={
                **self.environment,
                "PATH": path,
                "SHELL": "/bin/bash",
                "PAGER": "cat",
                "PSQLRC": "/dev/null",
            },
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=PATIENCE,
        )
        return done.stdout.decode().replace("\r\n", "\n")

    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "examples", self.folder / "examples")

    def run_page(self, page):
        """Returns the number of steps. A server gets free ports, and runs until the page ends."""
        steps = [step for block in BLOCK.findall(page.read_text()) for step in STEP.findall(block)]
        port = "5433"
        with contextlib.ExitStack() as servers:
            for line, expected in steps:
                with self.subTest(page=page.name, line=line):
                    if line.endswith(" &"):
                        served = Served(
                            self.start(*shlex.split(line.replace("5433", "0"))[1:-1], "--listen", "0")
                        )
                        servers.callback(served.stop)
                        port = str(served.pg_port)
                    else:
                        self.assertEqual(self.in_shell(line.replace("5433", port)), expected)
        return len(steps)

    def test_the_examples_print_what_they_show(self):
        self.assertGreater(sum(map(self.run_page, PAGES)), 0)

    @unittest.skipUnless((MODULES / "credence").exists(), "this build has no Python module")
    def test_the_python_examples_print_what_they_show(self):
        pages = [page for page in PAGES if "```pycon" in page.read_text()]
        self.assertIn(ROOT / "README.md", pages)
        for page in pages:
            done = subprocess.run(
                ["/usr/bin/python3", "-B", Path(__file__).with_name("pycon.py"), page],
                cwd=self.folder,
                env={**self.environment, "PYTHONPATH": str(MODULES)},
                capture_output=True,
                text=True,
                timeout=PATIENCE,
            )
            self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def test_the_recipes_for_pipelines(self):
        page = (ROOT / "docs/pipelines.md").read_text()
        self.assertEqual(
            self.in_shell(re.search(r"^    - (credence .*)", page, re.M)[1] + "; echo $?"), "0\n"
        )
        self.assertEqual(ElementTree.parse(self.folder / "credence.xml").getroot().get("failures"), "0")

        warehouse = self.enterContext(postgres.server())
        contacts = (self.folder / "examples/contacts/contacts.csv").read_text()
        warehouse.execute(
            "create table contacts(id int, name text, city text, updated date);"
            f"copy contacts from stdin (format csv, header);\n{contacts}\\.\n"
        )
        self.environment["WAREHOUSE"] = warehouse.conninfo
        (self.folder / "models").mkdir()
        recipe = re.findall(r"^```sh\n(.*?)^```", page, re.S | re.M)[-1]
        self.assertIn("reached dbt", self.in_shell(recipe.replace("dbt run", "echo reached dbt")))
        model = (self.folder / "models/certain_contacts.sql").read_text()
        shown = warehouse.execute(f"create view model as (\n{model}\n); select * from model order by 1")
        self.assertEqual(shown, "1|Bergen\n2|Rome\n")
