"""Runs the built command on files in a temporary folder."""

import json
import os
import pty
import subprocess
import tempfile
import unittest
from pathlib import Path

COMMAND = os.environ["CREDENCE"]
ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 120  # Seconds after which a run counts as hung.


class CommandTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.scratch = self.folder / "tmp"
        self.scratch.mkdir()
        self.environment = {**os.environ, "TMPDIR": str(self.scratch)}

    def tearDown(self):
        self.assertEqual(list(self.scratch.iterdir()), [], "temporary files were left behind")

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def start(self, *words, under=(), **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.PIPE, **options}
        process = subprocess.Popen(
            [*under, COMMAND, *words], cwd=self.folder, env=self.environment, text=True, **options
        )
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def run_command(self, *words, code=0, stdin="", **options):
        """Return standard output and standard error, having checked the exit code."""
        process = self.start(*words, **options)
        out, err = process.communicate(stdin, timeout=PATIENCE)
        self.assertEqual(process.returncode, code, err)
        return out, err

    def output(self, *words, **options):
        return self.run_command(*words, **options)[0]

    def json(self, *words, **options):
        return json.loads(self.output(*words, "--format", "json", **options))

    def outlives_a_kill(self, call, step, *words):
        """Whether the command succeeds when it is killed at that occurrence of a system call."""
        # The leak detector does not work in a traced process, and a killed one leaves its temporary files.
        environment = {**self.environment, "ASAN_OPTIONS": "detect_leaks=0", "TMPDIR": str(self.folder)}
        kill = "strace", "-o", "trace", f"--trace={call}", f"--inject={call}:signal=KILL:when={step}"
        done = subprocess.run([*kill, COMMAND, *words], cwd=self.folder, env=environment, capture_output=True)
        return done.returncode == 0

    def on_terminal(self, *words, stream="stdout", **options):
        ours, theirs = pty.openpty()
        with os.fdopen(ours, "rb", buffering=0) as screen, os.fdopen(theirs, "wb") as terminal:
            self.run_command(*words, **{stream: terminal}, **options)
            os.write(theirs, b"\0")
            shown = b""
            while not shown.endswith(b"\0"):
                shown += screen.read(65536)
        return shown[:-1].decode().replace("\r\n", "\n")
