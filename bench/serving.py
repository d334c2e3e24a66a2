"""Servers on loopback, timed from a client."""

import contextlib
import http.client
import json
import re
import select
import statistics
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


@contextlib.contextmanager
def served(command: Path, system: Path, peer: str, *flags: str) -> Iterator[int]:
    """The port of a new server."""
    words: list[str | Path] = [command, "serve", system, "--peer", peer, "--listen", "0", *flags]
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


def timed_lookups(port: int, rows: int, count: int, start: int = 0) -> list[float]:
    times = []
    for i in range(start, start + count):
        began = time.perf_counter()
        ask(port, f"select * from r where k = {i * 9973 % rows}")
        times.append(time.perf_counter() - began)
    return times


def lookups(command: Path, folder: Path, rows: int) -> tuple[list[float], list[float]]:
    """The times of 100 lookups by key on a warm server: alone, and beside a query that does not end."""
    slow = "select distinct a.k from r a, s b, t c where a.v <> b.v and b.v <> c.v and c.v <> a.v"
    with served(command, folder / "system.cred", "db") as port:
        ask(port, "select * from r, s, t where r.k = 0 and s.k = 0 and t.k = 0")
        alone = timed_lookups(port, rows, 100)
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
            connection.request("POST", "/v1/query", json.dumps({"query": slow}))
            time.sleep(0.5)
            beside = timed_lookups(port, rows, 100)
            if select.select([connection.sock], [], [], 0)[0]:
                raise SystemExit("the slow query ended before the lookups did")
    return alone, beside


def throughput(command: Path, folder: Path, rows: int, rounds: int) -> tuple[float, float]:
    """Lookups a second for one client and for eight, each the median of rounds that take turns."""
    total = 400

    def rate(clients: int) -> float:
        each = total // clients
        start = time.perf_counter()
        with ThreadPoolExecutor(clients) as pool:
            list(pool.map(lambda client: timed_lookups(port, rows, each, client * each), range(clients)))
        return total / (time.perf_counter() - start)

    with served(command, folder / "system.cred", "db") as port:
        timed_lookups(port, rows, 1)
        rates = [(rate(1), rate(8)) for _ in range(rounds)]
    return statistics.median(one for one, _ in rates), statistics.median(eight for _, eight in rates)
