"""A private PostgreSQL server on loopback."""

import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

PASSWORD = "s3cret-pass"


def program(name):
    """Debian keeps the server's programs off the PATH."""
    return shutil.which(name) or str(max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}")))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    def __init__(self, port):
        self.port = port
        self.conninfo = f"host=127.0.0.1 port={port} user=tester dbname=postgres password={PASSWORD}"

    def run(self, script, *flags):
        return subprocess.run(
            ["psql", "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", *flags, self.conninfo],
            input=script,
            capture_output=True,
            text=True,
            env={**os.environ, "PGCLIENTENCODING": "UTF8"},
        )

    def execute(self, script):
        done = self.run(script, "--tuples-only", "--no-align")
        assert done.returncode == 0, done.stderr
        return done.stdout


@contextlib.contextmanager
def server():
    user = "postgres" if os.geteuid() == 0 else None  # The server refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def control(name, *words):
            subprocess.run(
                [program(name), "-D", "data", *words], cwd=folder, user=user, check=True, capture_output=True
            )

        Path(folder, "password").write_text(PASSWORD)
        locale = ["--encoding=UTF8", "--lc-collate=C", "--lc-ctype=C.UTF-8", "--lc-messages=C"]
        control("initdb", "--no-sync", "--username=tester", "--auth=password", "--pwfile=password", *locale)
        port = free_port()
        settings = f"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off -c timezone=UTC"
        control("pg_ctl", "--wait", "--log=log", "-o", settings, "start")
        try:
            yield Server(port)
        finally:
            control("pg_ctl", "--mode=immediate", "stop")
