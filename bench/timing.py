"""Whole processes, timed."""

import os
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
    with output.open("w") as out:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, cwd=output.parent)
        killer = threading.Timer(limit or 1e6, process.kill)
        killer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        killer.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    finished = limit is None or seconds < limit
    if finished and process.returncode not in codes:
        raise SystemExit(f"exit code {process.returncode} from {command}")
    return Run(seconds, usage.ru_maxrss / 1024, finished)


def in_turns(contenders: dict[str, Callable[[], Run]], rounds: int) -> dict[str, Run]:
    """Median time and peak memory. Taking turns spreads the machine's changes of pace over all of them."""
    runs = [{name: start() for name, start in contenders.items()} for _ in range(rounds)]
    return {
        name: Run(statistics.median(r[name].seconds for r in runs), max(r[name].megabytes for r in runs))
        for name in contenders
    }
