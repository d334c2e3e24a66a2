"""The keys workload, stored in PostgreSQL."""

import contextlib
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import plain_sql
import postgres
from timing import Run, in_turns, run

# The same for all contenders. Credence keeps what the server sets.
SETTINGS = "shared_buffers=2GB", "work_mem=256MB", "temp_buffers=2GB", "jit=off"


@contextlib.contextmanager
def loaded(folder: Path) -> Iterator[postgres.Server]:
    with postgres.server(*SETTINGS) as server:
        for name in "rst":
            server.execute(f"create unlogged table {name}(k bigint, ref bigint, v bigint);")
            server.execute(f"\\copy {name} from '{folder / name}.csv' csv header\nvacuum analyze {name}")
        yield server


def compare(command: Path, folder: Path, rounds: int) -> Iterator[tuple[str, dict[str, Run], int]]:
    """For each query with a textbook rewriting: the runs, and the bytes of rows that Credence was sent."""
    with loaded(folder) as server:
        stored = f'postgres "{server.conninfo}" table "\\1"'
        (folder / "stored.cred").write_text(
            re.sub(r'"(\w).csv"', stored, (folder / "system.cred").read_text())
        )

        for query, rewriting in plain_sql.REWRITINGS.items():
            text = (folder / f"queries/{query}.sql").read_text()
            ours = ["sh", "-c", 'exec "$@" 2>stats', "sh", str(command), "query", "stored.cred", text]
            ours += ["--stats", "--engine", f"postgres:{server.conninfo}"]
            psql = ["psql", "-Xq", server.conninfo, "-c"]
            rewritten = f"copy ({rewriting}) to stdout csv header"
            contenders = {
                "ours": partial(run, ours, folder / "credence.out"),
                "plain": partial(run, [*psql, f"copy ({text}) to stdout csv header"], folder / "plain.out"),
                "rewriting": partial(run, [*psql, rewritten], folder / "rewriting.out"),
                # Credence plans this way, and anyone who knows to can do the same.
                "tuned": partial(
                    run, [*psql, f"set enable_hashagg = off; {rewritten}"], folder / "tuned.out"
                ),
            }
            yield query, in_turns(dict(contenders), rounds), int((folder / "stats").read_text().split()[-1])
