"""Servers on loopback, timed from a client."""

import contextlib
import http.client
import json
import re
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def served(command: Path, system: Path, peer: str) -> Iterator[int]:
    """The port of a new server."""
    words: list[str | Path] = [command, "serve", system, "--peer", peer, "--listen", "0"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr is not None
            yield int(process.stderr.readline().rsplit(":", 1)[1])
        finally:
            process.terminate()


def ask(port: int, query: str) -> bytes:
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("POST", "/v1/query?format=csv", json.dumps({"query": query}))
        reply = connection.getresponse()
        body = reply.read()
    if reply.status != 200:
        raise SystemExit(body.decode())
    return body


def over_servers(command: Path, folder: Path, peer: str, query: str) -> tuple[float, set[str]]:
    """The time of the first query to new servers, one for each peer, and its answers."""
    remote = ""
    ports = {}
    with contextlib.ExitStack() as stack:
        # Each peer names only those above it.
        for block in re.split(r"^(?=peer )", (folder / "system.cred").read_text(), flags=re.M)[1:]:
            name = block.split()[1]
            (folder / f"{name}.cred").write_text(block + remote)
            ports[name] = stack.enter_context(served(command, folder / f"{name}.cred", name))
            remote += f'peer {name} at "http://127.0.0.1:{ports[name]}";\n'
        start = time.perf_counter()
        body = ask(ports[peer], query)
        seconds = time.perf_counter() - start
    return seconds, set(body.decode().splitlines()[1:])


def lookups(command: Path, folder: Path, rows: int) -> tuple[float, float]:
    """The median and the longest time of 100 lookups by key, after a first one."""
    times = []
    with served(command, folder / "system.cred", "db") as port:
        for i in range(101):
            start = time.perf_counter()
            ask(port, f"select * from r where k = {i * 9973 % rows}")
            times.append(time.perf_counter() - start)
    return statistics.median(times[1:]), max(times[1:])
