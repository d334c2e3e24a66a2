"""A private MariaDB server on loopback."""

import contextlib
import getpass
import subprocess
import tempfile
from pathlib import Path

import postgres
from servers import until

PASSWORD = "s3cret@pass"


class Server:
    client = "mariadb"

    def __init__(self, folder):
        self.socket = folder / "socket"
        self.port = postgres.free_port()
        self.url = f"mysql://tester:{PASSWORD.replace('@', '%40')}@127.0.0.1:{self.port}/shop"

    def run(self, script, *flags):
        words = [self.client, "--no-defaults", f"--socket={self.socket}", "--user=root", "-N", *flags]
        return subprocess.run(
            [*words, "--default-character-set=utf8mb4"], input=script, capture_output=True, text=True
        )

    def execute(self, script):
        done = self.run(script, "shop")
        assert done.returncode == 0, done.stderr
        return done.stdout


@contextlib.contextmanager
def server():
    with tempfile.TemporaryDirectory() as folder:
        made = Server(Path(folder))
        common = ["--no-defaults", f"--datadir={folder}/data", "--innodb-log-file-size=4M"]
        common += ["--innodb-flush-log-at-trx-commit=0", f"--user={getpass.getuser()}"]
        # A server that starts deletes the temporary tables in this folder, those of another server too.
        common += [f"--tmpdir={folder}"]
        install = [
            "mariadb-install-db",
            *common,
            "--auth-root-authentication-method=normal",
            "--skip-test-db",
        ]
        subprocess.run(install, check=True, capture_output=True)
        private = f"--socket={made.socket}", f"--port={made.port}", "--bind-address=127.0.0.1"
        with subprocess.Popen(
            ["/usr/sbin/mariadbd", *common, *private], stderr=subprocess.DEVNULL
        ) as process:
            try:
                until(lambda: process.poll() is not None or made.run("select 1").returncode == 0)
                made.run(
                    f"create database shop character set utf8mb4; create user tester@'127.0.0.1' "
                    f"identified by '{PASSWORD}'; grant select, references on shop.* to tester@'127.0.0.1'"
                )
                yield made
            finally:
                process.kill()
