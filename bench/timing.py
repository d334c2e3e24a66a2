"""Whole processes, timed."""

import os
import signal
import statistics
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    finished: bool = True


def run(
    command: Sequence[str | Path], output: Path, limit: float | None = None, codes: Sequence[int] = (0,)
) -> Run:
    """Run the command in the output's folder, and kill it at the time limit."""
    # A child of this process would count this process's peak memory as its own; one of GNU time does not.
    report = output.with_suffix(".memory")
    report.write_text("0")
    measured = ["/usr/bin/time", "--quiet", "--format=%M", f"--output={report}", *command]
    with output.open("w") as out:
        start = time.perf_counter()
        process = subprocess.Popen(measured, stdout=out, cwd=output.parent, process_group=0)
        killer = threading.Timer(limit or 1e6, os.killpg, (process.pid, signal.SIGKILL))
        killer.start()
        try:
            process.wait()
        finally:
            killer.cancel()
        seconds = time.perf_counter() - start
    finished = limit is None or seconds < limit
    if finished and process.returncode not in codes:
        raise SystemExit(f"exit code {process.returncode} from {command}")
    return Run(seconds, int(report.read_text() or 0) / 1024, finished)


def in_turns(contenders: dict[str, Callable[[], Run]], rounds: int) -> dict[str, Run]:
    """Median time and peak memory. Taking turns spreads the machine's changes of pace over all of them."""
    runs = [{name: start() for name, start in contenders.items()} for _ in range(rounds)]
    return {
        name: Run(statistics.median(r[name].seconds for r in runs), max(r[name].megabytes for r in runs))
        for name in contenders
    }
