"""Wide Parquet files, one for each day: Credence beside the plain query and a deduplicating view."""

import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from realistic import NEWEST
from timing import Run, in_turns, run

QUERIES = ("lookup", "day", "monthly", "revenue", "large")
SYSTEMS = ("newest", "system")
DAYS = 100


@dataclass(frozen=True)
class Lake:
    build: Path
    folder: Path
    rows: int

    def write(self, *flags: str) -> None:
        generator = Path(__file__).parent / "make-lake"
        sizes = ["--rows", str(self.rows), "--days", str(DAYS), *flags]
        subprocess.run(
            [sys.executable, generator, self.build / "plain_duckdb", self.folder, *sizes], check=True
        )

    def credence(self, system: str, query: str, *flags: str) -> Callable[[], Run]:
        words = ["query", f"{system}.cred", "--file", f"queries/{query}.sql", "--quiet", *flags]
        return partial(run, [self.build / "credence", *words], self.folder / f"credence{len(flags)}.out")

    def duckdb(self, query: str, clause: str = "") -> Callable[[], Run]:
        views = f"create view sale as from 'sale/*.parquet' {clause}; create view customer as from 'customer.parquet';"
        text = (self.folder / f"queries/{query}.sql").read_text()
        return partial(
            run,
            [self.build / "plain_duckdb", f"{views} copy ({text}) to 'plain.csv'"],
            self.folder / "plain.out",
        )

    def with_one_more_day(self, cached: Callable[[], Run]) -> Run:
        """The day's file is taken away again, and the cache is left as it was before."""
        shutil.copy(self.folder / "next.parquet", self.folder / f"sale/{DAYS:04}.parquet")
        try:
            return cached()
        finally:
            (self.folder / f"sale/{DAYS:04}.parquet").unlink()
            self.fill_cache()

    def fill_cache(self) -> None:
        shutil.rmtree(self.folder / "cache")
        shutil.copytree(self.folder / "filled", self.folder / "cache")


def lake_in(build: Path, data: Path, rows: int) -> Lake:
    lake = Lake(build, data / f"lake-{rows}", rows)
    if not (lake.folder / "next.parquet").exists():
        lake.write()
        lake.write("--only", str(DAYS))
        (lake.folder / f"sale/{DAYS:04}.parquet").rename(lake.folder / "next.parquet")
    return lake


def measure(lake: Lake, system: str, query: str, rounds: int) -> dict[str, Run]:
    cached = lake.credence(system, query, "--cache", "cache")
    for name in ("cache", "filled"):
        shutil.rmtree(lake.folder / name, ignore_errors=True)
    cached()
    shutil.copytree(lake.folder / "cache", lake.folder / "filled")
    contenders: dict[str, Callable[[], Run]] = {
        "plain": lake.duckdb(query),
        "view": lake.duckdb(query, NEWEST),
        "ours": lake.credence(system, query),
        "next": partial(lake.with_one_more_day, cached),
        "cached": cached,
    }
    times = in_turns(contenders, rounds)
    if (lake.folder / "credence0.out").read_text() != (lake.folder / "credence2.out").read_text():
        raise SystemExit(f"{system} {query} has other answers with a cache")
    return times


def lake_rows(lake: Lake, rounds: int) -> Iterator[list[str]]:
    for system in SYSTEMS:
        ratios = []
        for query in QUERIES:
            plain, view, ours, following, cached = measure(lake, system, query, rounds).values()
            ratios.append(ours.seconds / view.seconds)
            yield [
                f"{system} {query}",
                f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB",
                f"{view.seconds:.2f} s, {view.megabytes:.0f} MB",
                f"{ratios[-1]:.2f}",
                f"{cached.seconds:.2f} s",
                f"{plain.seconds:.2f} s",
                f"{cached.seconds / plain.seconds:.1f}",
                f"{following.seconds / cached.seconds:.1f}",
            ]
        yield [
            f"{system}, geometric mean",
            "",
            "",
            f"{statistics.geometric_mean(ratios):.2f}",
            "",
            "",
            "",
            "",
        ]


def growth_rows(small: Lake, large: Lake) -> Iterator[list[str]]:
    for system in SYSTEMS:
        for query in QUERIES:
            base, grown = small.credence(system, query)(), large.credence(system, query)()
            yield [
                f"{system} {query}",
                f"{grown.seconds:.1f} s",
                f"{grown.seconds / base.seconds:.1f}",
                f"{grown.megabytes:.0f} MB",
            ]
