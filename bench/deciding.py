"""A day's work on the page: the time from a click on Keep until Chromium shows what has followed."""

import json
import statistics
import subprocess
import tempfile
import urllib.parse
from collections.abc import Iterator
from pathlib import Path

import serving

DRIVER = Path(__file__).resolve().parent.parent / "web/tests/time-decisions.js"


def deciding_rows(command: Path, folder: Path, rounds: int) -> Iterator[list[str]]:
    """Each decision is on the largest table, beside a report that joins it to two others."""
    query = (folder / "queries/revenue.sql").read_text().strip()
    address = urllib.parse.urlencode({"query": query, "table": "line"})
    for name in ("system", "references", "merged"):
        with tempfile.TemporaryDirectory() as scratch:
            decisions = Path(scratch) / "decisions.jsonl"
            system = folder / f"{name}-deciding.cred"
            system.write_text(
                (folder / f"{name}.cred").read_text().replace("{", f'{{ decisions "{decisions}";', 1)
            )
            with serving.served(command, system, "shop", "--allow-decisions") as port:
                words: list[str | Path] = ["node", DRIVER, f"http://127.0.0.1:{port}/#{address}", str(rounds)]
                times = json.loads(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)
            if len(decisions.read_text().splitlines()) != rounds:
                raise SystemExit(f"a decision on {name}.cred was not recorded")
        medians = [
            statistics.median(each[part] for each in times["decisions"]) for part in ("next", "report", "all")
        ]
        seconds = [f"{each:.2f} s" for each in (times["opening"], *medians)]
        yield [f"{name}.cred", *seconds, f"{medians[0] / times['opening']:.2f}"]
