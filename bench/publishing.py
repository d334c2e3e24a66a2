"""A daily job on a lake: the flagged table beside a deduplicating view, and a baseline beside a plain check."""

from collections.abc import Iterator
from functools import partial

from lake import SYSTEMS, Lake
from realistic import NEWEST
from timing import Run, in_turns, run


def publishing_rows(lake: Lake, rounds: int) -> Iterator[list[str]]:
    def credence(*words: str) -> Run:
        return run([lake.build / "credence", *words], lake.folder / "credence.out", codes=(0, 6))

    copy = f"copy (from 'sale/*.parquet' {NEWEST}) to 'view.parquet'"
    for system in (f"{name}.cred" for name in SYSTEMS):
        credence("check", system, "--save-baseline", "known.txt")
        flagged, view, compared, checked = in_turns(
            {
                "flagged": partial(
                    credence, "export", system, "--flagged", "--table", "sale", "--to", "flagged.parquet"
                ),
                "view": partial(run, [lake.build / "plain_duckdb", copy], lake.folder / "plain.out"),
                "compared": partial(credence, "check", system, "--baseline", "known.txt"),
                "checked": partial(credence, "check", system),
            },
            rounds,
        ).values()
        yield [
            system,
            f"{flagged.seconds:.1f} s, {flagged.megabytes:.0f} MB",
            f"{view.seconds:.1f} s, {view.megabytes:.0f} MB",
            f"{flagged.seconds / view.seconds:.1f}",
            str(len((lake.folder / "known.txt").read_text().splitlines()) - 1),
            f"{compared.seconds:.1f} s",
            f"{compared.seconds / checked.seconds:.1f}",
        ]
