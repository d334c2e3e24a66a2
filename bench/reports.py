"""Reports with ranges: their time beside the plain query in DuckDB, and how close their bounds are."""

import json
import statistics
import subprocess
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import plain_sql
from timing import in_turns, run

TANGLES = ("chain", "placeholder", "tree", "typos")
COUNT = "select count(*) as n from t"
# Where DuckDB's own dialect differs.
RESPELT = {"to_char(placed, 'IYYY-IW')": "strftime(placed, '%G-%V')", "'1 day') d ": "'1 day') s(d) "}


def queries_in(folder: Path) -> Iterator[tuple[str, str]]:
    for path in sorted((folder / "queries").iterdir()):
        yield path.stem, path.read_text()


def report_on(build: Path, system: Path, query: str) -> Any:
    command: list[str | Path] = [build / "credence", "query", system, query, "--ranges", "--format", "json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def sales_rows(build: Path, folder: Path, rounds: int) -> Iterator[list[str]]:
    ratios = []
    for name, query in queries_in(folder):
        plain = query
        for ours, theirs in RESPELT.items():
            plain = plain.replace(ours, theirs)
        command: list[str | Path] = [build / "credence", "query", "system.cred", query, "--ranges"]
        floor: list[str | Path] = [build / "plain_duckdb", plain_sql.typed_script(folder, plain)]
        times = in_turns(
            {
                "ours": partial(run, command, folder / "credence.out"),
                "plain": partial(run, floor, folder / "plain.out"),
            },
            rounds,
        )
        cells = report_on(build, folder / "system.cred", query)["varying"]
        bounded = sum(cell["bounded"] for cell in cells)
        ratios.append(times["ours"].seconds / times["plain"].seconds)
        seconds = [f"{times[who].seconds:.2f} s" for who in ("ours", "plain")]
        yield [name, f"{len(cells):,}", f"{bounded:,}", *seconds, f"{ratios[-1]:.1f}"]
    yield ["geometric mean", "", "", "", "", f"{statistics.geometric_mean(ratios):.2f}"]


def tangle_rows(build: Path, folder: Path, rounds: int) -> Iterator[list[str]]:
    for name in TANGLES:
        command: list[str | Path] = [build / "credence", "query", f"{name}.cred", COUNT, "--ranges"]
        seconds = in_turns({name: partial(run, command, folder / "credence.out")}, rounds)[name].seconds
        _, least, most, _, _, bounded = (folder / "credence.out").read_text().splitlines()[1].split(",")
        yield [
            name,
            f"{int(least):,} to {int(most):,}",
            "bounded" if bounded else "exact",
            f"{seconds:.2f} s",
        ]


def audit_rows(build: Path, folders: Sequence[Path], rounds: int) -> Iterator[list[str]]:
    """The commands that look at every conflict, on each tangle in each folder."""
    for name in TANGLES:
        system = f"{name}.cred"
        commands: dict[str, list[str | Path]] = {
            "check": [build / "credence", "check", system],
            "export": [build / "credence", "export", system, "--to", "exported"],
            "conflicts": [build / "credence", "query", system, "select * from credence.conflicts", "--quiet"],
        }
        cells = []
        for folder in folders:
            starts = {
                each: partial(run, words, folder / "audit.out", codes=(0, 6))
                for each, words in commands.items()
            }
            cells += [f"{done.seconds:.2f} s" for done in in_turns(dict(starts), rounds).values()]
        yield [name, *cells]


def width_rows(build: Path, sales: Path, tangles: Path) -> Iterator[list[str]]:
    cases: Sequence[tuple[str, Path, str]] = [
        *((name, sales / "system.cred", query) for name, query in queries_in(sales)),
        *((name, tangles / f"{name}.cred", COUNT) for name in TANGLES),
    ]
    ratios = []
    for name, system, query in cases:
        report = report_on(build, system, query)
        for cell in report["varying"]:
            row, column = report["rows"][cell["row"]], cell["column"]
            if not cell["bounded"] or isinstance(row[column + 1], str):
                continue
            least, most = cell["reached"]
            width, reached = row[column + 2] - row[column + 1], 0 if least is None else most - least
            ratios.append(width / reached if reached else float("inf"))
            place = " ".join([name, *(str(row[report["columns"].index(each)]) for each in report["per"])])
            yield [place, report["columns"][column], f"{width:,.2f}", f"{reached:,.2f}", f"{ratios[-1]:.2f}"]
    yield ["median", "", "", "", f"{statistics.median(ratios or [1]):.2f}"]
