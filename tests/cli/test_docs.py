"""Runs every `console` block of the manual, and holds its output against what the block shows."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from harness import COMMAND, PATIENCE, ROOT, CommandTest

BLOCK = re.compile(r"^```console\n(.*?)^```", re.S | re.M)
STEP = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)


class Manual(CommandTest):
    def in_shell(self, line):
        """What a terminal would show."""
        path = f"{Path(COMMAND).parent}:{os.environ['PATH']}"
        done = subprocess.run(
            ["script", "--quiet", "--command", line, "/dev/null"],
            cwd=self.folder,
            env={**self.environment, "PATH": path, "SHELL": "/bin/bash"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=PATIENCE,
        )
        return done.stdout.decode().replace("\r\n", "\n")

    def test_the_examples_print_what_they_show(self):
        shutil.copytree(ROOT / "examples", self.folder / "examples")
        steps = 0
        for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
            for block in BLOCK.findall(page.read_text()):
                for line, expected in STEP.findall(block):
                    with self.subTest(page=page.name, line=line):
                        self.assertEqual(self.in_shell(line), expected)
                    steps += 1
        self.assertGreater(steps, 0)
