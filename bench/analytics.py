"""Analytic queries beside the plain query in DuckDB: those derived from TPC-H, and those of the shop."""

import csv
import math
import re
import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import plain_sql
import tpch_data
from timing import Run, in_turns, run

SHOP_QUERIES = ("average", "loyal", "share", "dear")


def tpch_queries() -> list[str]:
    text = re.sub(r"--.*", "", Path(__file__).with_name("tpch_queries.sql").read_text())
    return [each.strip() for each in text.split(";")[:-1]]


def tpch_folder(data: Path, scale: float, dirty: float) -> Path:
    folder = data / f"tpch-{scale}-{dirty}"
    if not (folder / "system.cred").exists():
        tpch_data.write(folder, scale, dirty)
    return folder


def compare(build: Path, folder: Path, query: str, rounds: int) -> dict[str, Run]:
    ours: list[str | Path] = [build / "credence", "query", "system.cred", query, "--quiet"]
    plain: list[str | Path] = [build / "plain_duckdb", plain_sql.typed_script(folder, query)]
    return in_turns(
        {
            "ours": partial(run, ours, folder / "credence.out"),
            "plain": partial(run, plain, folder / "plain.out"),
        },
        rounds,
    )


def is_same_value(ours: str, plain: str) -> bool:
    """DuckDB divides decimals as doubles. Where there is nothing to add, its sum is null and a range 0."""
    try:
        return ours == plain or math.isclose(float(ours), float(plain or 0), rel_tol=1e-12)
    except ValueError:
        return False


def rows_in(output: Path) -> list[dict[str, str]]:
    """A row of one null is an empty line, which DictReader would skip."""
    header, *rows = csv.reader(output.read_text().splitlines())
    return [dict(zip(header, row or [""], strict=True)) for row in rows]


def check_against_plain(folder: Path, name: str) -> None:
    """Without conflicts, both ends of each range are the plain value."""
    ours, plain = rows_in(folder / "credence.out"), rows_in(folder / "plain.out")

    def agree(our_row: dict[str, str], plain_row: dict[str, str]) -> bool:
        return all(
            is_same_value(value, plain_row[re.sub("_m(in|ax)$", "", column)])
            for column, value in our_row.items()
        )

    if len(ours) != len(plain) or not all(map(agree, ours, plain)):
        raise SystemExit(f"without conflicts, {name} differs from the plain query")


def row_for(name: str, folder: Path, times: dict[str, Run]) -> list[str]:
    ours, plain = times["ours"].seconds, times["plain"].seconds
    answers = len((folder / "credence.out").read_text().splitlines()) - 1
    return [name, f"{answers:,}", f"{ours:.2f} s", f"{plain:.2f} s", f"{ours / plain:.1f}"]


def tpch_rows(build: Path, data: Path, scale: float, rounds: int) -> Iterator[list[str]]:
    clean, dirty = tpch_folder(data, scale, 0), tpch_folder(data, scale, 0.05)
    ratios = []
    for number, query in enumerate(tpch_queries(), 1):
        compare(build, clean, query, 1)
        check_against_plain(clean, f"query {number}")
        times = compare(build, dirty, query, rounds)
        ratios.append(times["ours"].seconds / times["plain"].seconds)
        yield row_for(str(number), dirty, times)
    yield ["geometric mean", "", "", "", f"{statistics.geometric_mean(ratios):.2f}"]


def shop_rows(build: Path, folder: Path, rounds: int) -> Iterator[list[str]]:
    for name in SHOP_QUERIES:
        yield row_for(
            name, folder, compare(build, folder, (folder / f"queries/{name}.sql").read_text(), rounds)
        )
