"""The SQL that `credence rewrite` prints, beside the textbook rewriting, on the stored tables of a database."""

import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import in_postgres
import plain_sql
from timing import Run, in_turns, run

Command = Callable[[str], list[str | Path]]


def on_engine(
    dialect: str, command: Command, build: Path, folder: Path, rounds: int
) -> Iterator[tuple[str, str, dict[str, Run]]]:
    for query, textbook in plain_sql.REWRITINGS.items():
        words = ["rewrite", "system.cred", "--file", f"queries/{query}.sql", "--dialect", dialect]
        ours = subprocess.check_output([build / "credence", *words], cwd=folder, text=True)
        texts = {"ours": ours, "textbook": textbook}
        times = in_turns(
            {name: partial(run, command(sql), folder / f"{name}.out") for name, sql in texts.items()}, rounds
        )
        if len({frozenset((folder / f"{name}.out").read_text().splitlines()[1:]) for name in texts}) > 1:
            raise SystemExit(f"the two rewritings of {query} differ on {dialect}")
        yield dialect, query, times


def compare(build: Path, folder: Path, rounds: int) -> Iterator[tuple[str, str, dict[str, Run]]]:
    tables = "".join(f"create or replace table kept.{name} as from '{name}.csv';" for name in "rst")
    subprocess.run([build / "plain_duckdb", f"attach 'kept.duckdb'; {tables}"], cwd=folder, check=True)

    def in_duckdb(sql: str) -> list[str | Path]:
        copy = f"copy ({sql}) to '/dev/stdout' (use_tmp_file false)"
        return [build / "plain_duckdb", f"attach 'kept.duckdb' (read_only); use kept; {copy}"]

    yield from on_engine("duckdb", in_duckdb, build, folder, rounds)
    with in_postgres.loaded(folder) as server:

        def in_server(sql: str) -> list[str | Path]:
            return ["psql", "-Xq", server.conninfo, "-c", f"copy ({sql}) to stdout csv header"]

        yield from on_engine("postgres", in_server, build, folder, min(rounds, 3))
