"""The current SQL clients. Each has an environment of its own, since they need different versions of Python."""

import os
import subprocess
from pathlib import Path

import postgres
from harness import ROOT
from shop import ShopTest

ENVIRONMENTS = Path(os.environ["CREDENCE_ENVIRONMENTS"])


class Clients(ShopTest):
    def assert_runs(self, environment, script, *words):
        """The scripts assert for themselves."""
        python = ENVIRONMENTS / environment / "bin/python"
        path = {**self.environment, "PYTHONPATH": str(ROOT / "tests/cli/clients")}
        said = self.client(python, "-B", ROOT / "tests" / script, str(self.port), *words, env=path)
        self.assertEqual(said, "ok\n", said)

    def test_sqlalchemy_and_pandas(self):
        self.assert_runs("python", "cli/clients/with_sqlalchemy.py")

    def test_psycopg3(self):
        self.assert_runs("python", "cli/clients/with_psycopg3.py")

    def test_adbc(self):
        self.assert_runs("adbc", "current/clients/with_adbc.py")

    def test_connectorx_and_polars(self):
        self.assert_runs("connectorx", "current/clients/with_connectorx.py")

    def test_psql(self):
        self.assertGreater(int(subprocess.check_output([postgres.program("psql"), "-V"]).split()[2][:2]), 15)
        for command, shown in {r"\dx": "(0 rows)", r"\dt": "customer", r"\d line": "line_pkey"}.items():
            self.assertIn(shown, self.psql(command))
