"""Help, the man page and completion keep up with the commands."""

import re
import subprocess

from harness import COMMAND, ROOT, CommandTest


class Help(CommandTest):
    def complete(self, *words):
        script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _credence; echo "${COMPREPLY[@]}"'
        command = ["bash", "-c", script, ROOT / "scripts/credence.bash", COMMAND, *words]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    def test_every_command_has_an_example_and_is_in_the_manuals(self):
        page = subprocess.run(
            ["man", "--warnings", "--local-file", ROOT / "docs/credence.1"],
            capture_output=True,
            text=True,
            check=True,
        )
        self.assertEqual(page.stderr, "")
        commands = self.complete("")
        self.assertIn("explain", commands)
        for command in commands:
            text = self.output(command, "--help")
            self.assertIn(f"Example:\n  credence {command} ", text)
            for word in (command, *re.findall(r"^  (--[a-z-]+)", text, re.M)):
                self.assertIn(word, page.stdout)
                self.assertIn(
                    word, (ROOT / "docs/command.md").read_text() + (ROOT / "docs/serving.md").read_text()
                )

    def test_completion(self):
        self.assertEqual(self.complete("ex"), ["explain", "export"])
        self.assertEqual(self.complete("query", "s.cred", "--po"), ["--possible"])
        self.assertEqual(self.complete("core", "--repair", ""), ["null", "cardinality", "delta"])
