"""The Python package with the current pandas, polars, pyarrow and DuckDB. Its tests are in frames/."""

import os
import subprocess
import unittest
from pathlib import Path

from harness import COMMAND, ROOT


class Frames(unittest.TestCase):
    def test_in_their_environment(self):
        python = Path(os.environ["CREDENCE_ENVIRONMENTS"], "python/bin/python")
        path = f"{Path(COMMAND).with_name('python')}:{ROOT / 'tests/cli'}"
        done = subprocess.run(
            [
                python,
                "-B",
                "-m",
                "unittest",
                "discover",
                "--start-directory",
                Path(__file__).with_name("frames"),
            ],
            env={**os.environ, "PYTHONPATH": path},
            capture_output=True,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertRegex(done.stderr, r"Ran \d\d+ tests")
