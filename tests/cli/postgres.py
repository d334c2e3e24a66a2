"""A private PostgreSQL server on loopback."""

import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

PASSWORD = "s3cret-pass"
USER = "postgres" if os.geteuid() == 0 else None  # The server refuses to run as root.
RESERVED: list[int] = []  # The sockets that hold free ports.


def program(name: str) -> str:
    """Debian keeps the server's programs off the PATH."""
    return shutil.which(name) or str(max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}")))


def free_port() -> int:
    """The latest ports stay bound, so the system gives them to nobody else. A server can still listen on one."""
    if len(RESERVED) == 100:
        os.close(RESERVED.pop(0))
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        RESERVED.append(os.dup(holder.fileno()))
        return int(holder.getsockname()[1])


class Server:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.port = free_port()
        self.conninfo = f"host=127.0.0.1 port={self.port} user=tester dbname=postgres password={PASSWORD}"

    def control(self, name: str, *words: str, check: bool = True) -> None:
        subprocess.run(
            [program(name), "-D", "data", *words],
            cwd=self.folder,
            user=USER,
            check=check,
            capture_output=True,
        )

    def kill(self) -> None:
        self.control("pg_ctl", "--mode=immediate", "stop", check=False)

    def run(self, script: str, *flags: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            ["psql", "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", *flags, self.conninfo],
            input=script,
            capture_output=True,
            text=True,
            env={**os.environ, "PGCLIENTENCODING": "UTF8"},
        )

    def execute(self, script: str) -> str:
        done = self.run(script, "--tuples-only", "--no-align")
        assert done.returncode == 0, done.stderr
        return done.stdout


@contextlib.contextmanager
def server(*settings: str, icu_locale: str = "") -> Iterator[Server]:
    """Text is ordered by its bytes, unless a locale is given."""
    with tempfile.TemporaryDirectory() as folder:
        if USER:
            shutil.chown(folder, USER)
        made = Server(Path(folder))
        Path(folder, "password").write_text(PASSWORD)
        locale = ["--encoding=UTF8", "--lc-collate=C", "--lc-ctype=C.UTF-8", "--lc-messages=C"]
        locale += ["--locale-provider=icu", f"--icu-locale={icu_locale}"] if icu_locale else []
        made.control(
            "initdb", "--no-sync", "--username=tester", "--auth=password", "--pwfile=password", *locale
        )
        private = f"port={made.port}", "listen_addresses=127.0.0.1", "unix_socket_directories="
        options = " ".join(f"-c {each}" for each in (*private, "fsync=off", "timezone=UTC", *settings))
        made.control("pg_ctl", "--wait", "--log=log", "-o", options, "start")
        try:
            yield made
        finally:
            made.kill()
