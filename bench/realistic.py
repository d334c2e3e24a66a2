"""Data as people have it: the shop under four sets of rules, and tables under inequalities."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import plain_sql
from timing import Run, in_turns, run

SHOP_SYSTEMS = ("system", "references", "newest", "merged")
SHOP_QUERIES = ("lookup", "contacts", "recent", "idle", "revenue", "monthly")
NEWEST = "qualify row_number() over (partition by id order by updated desc) = 1"


@dataclass(frozen=True)
class Case:
    workload: str
    system: str
    query: str

    def __str__(self) -> str:
        return f"{self.workload} {re.sub('^system$', '', self.system)} {self.query}".replace("  ", " ")

    def rows(self, base: int) -> int:
        return base // 5 if self.workload == "order" else base

    def credence(self, build: Path, folder: Path, *flags: str) -> Callable[[], Run]:
        words = ["query", f"{self.system}.cred", "--file", f"queries/{self.query}.sql", "--quiet", *flags]
        return partial(run, [build / "credence", *words], folder / "credence.out")

    def duckdb(self, build: Path, folder: Path, clause: str = "") -> Callable[[], Run]:
        script = plain_sql.typed_script(folder, (folder / f"queries/{self.query}.sql").read_text(), clause)
        return partial(run, [build / "plain_duckdb", script], folder / "plain.out")


CASES = (
    *(Case("shop", system, query) for system in SHOP_SYSTEMS for query in SHOP_QUERIES),
    Case("order", "system", "taxes"),
    Case("order", "system", "bookings"),
)


def check(case: Case, build: Path, folder: Path) -> None:
    """The general method takes quadratic time on inequalities, so the folder should be small."""
    outputs = set()
    for flags in ((), ("--disable", "ground-in-memory,child-tables")):
        case.credence(build, folder, *flags)()
        outputs.add((folder / "credence.out").read_text())
    if len(outputs) > 1:
        raise SystemExit(f"{case} has other answers when it is grounded in SQL")


def table_rows(
    build: Path, folder_of: Callable[[str, int], Path], rows: int, rounds: int
) -> Iterator[list[str]]:
    for case in CASES:
        check(case, build, folder_of(case.workload, min(case.rows(rows), 10_000)))
        folder = folder_of(case.workload, case.rows(rows))
        contenders = {"ours": case.credence(build, folder), "floor": case.duckdb(build, folder)}
        if case.system == "newest":
            contenders["newest"] = case.duckdb(build, folder, NEWEST)
        times = in_turns(contenders, rounds)
        ours, floor = times["ours"], times["floor"]
        yield [
            str(case),
            f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB",
            f"{floor.seconds:.2f} s, {floor.megabytes:.0f} MB",
            f"{ours.seconds / floor.seconds:.1f}",
            f"{ours.megabytes / floor.megabytes:.1f}",
            f"{ours.seconds / times['newest'].seconds:.1f}" if "newest" in times else "",
        ]


def as_parquet(build: Path, folder: Path) -> str:
    """Writes the shop's files again, with the system `parquet` over them. Returns DuckDB's views of them."""
    tables = [path.stem for path in plain_sql.sources(folder)]
    copies = "".join(f"copy {table} to '{table}.parquet';" for table in tables)
    run([build / "plain_duckdb", plain_sql.typed_views(folder) + copies], folder / "plain.out")
    (folder / "parquet.cred").write_text((folder / "system.cred").read_text().replace(".csv", ".parquet"))
    return "".join(f"create view {table} as from '{table}.parquet';" for table in tables)


def parquet_rows(build: Path, folder: Path, rounds: int) -> Iterator[list[str]]:
    views = as_parquet(build, folder)
    for query in SHOP_QUERIES:
        script = views + plain_sql.to_stdout((folder / f"queries/{query}.sql").read_text())
        Case("shop", "system", query).credence(build, folder)()
        from_csv = (folder / "credence.out").read_text()
        contenders: dict[str, Callable[[], Run]] = {
            "ours": Case("shop", "parquet", query).credence(build, folder),
            "floor": partial(run, [build / "plain_duckdb", script], folder / "plain.out"),
        }
        ours, floor = in_turns(contenders, rounds).values()
        if (folder / "credence.out").read_text() != from_csv:
            raise SystemExit(f"shop {query} has other answers from Parquet")
        yield [
            query,
            *(f"{each.seconds:.2f} s" for each in (ours, floor)),
            f"{ours.seconds / floor.seconds:.1f}",
        ]


def impact_rows(build: Path, folder: Path, rounds: int) -> Iterator[list[str]]:
    for query in SHOP_QUERIES:
        words = ["explain", "system.cred", "--file", f"queries/{query}.sql", "--impact", "--format", "json"]
        ranking = partial(run, [build / "credence", *words], folder / "impact.out")
        times = in_turns(
            {"query": Case("shop", "system", query).credence(build, folder), "impact": ranking}, rounds
        )
        asked, ranked = times["query"].seconds, times["impact"].seconds
        count = json.loads((folder / "impact.out").read_text())["count"]
        yield [f"shop {query}", f"{count:,}", f"{asked:.2f} s", f"{ranked:.2f} s", f"{ranked / asked:.1f}"]
