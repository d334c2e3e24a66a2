"""Times Credence beside DuckDB and clingo, from CSV files to CSV output, and checks that the answers agree."""

import argparse
import re
import shlex
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import analytics
import deciding
import formulas
import in_postgres
import lake
import plain_sql
import publishing
import realistic
import reconcile
import repair_programs
import reports
import rewritten
import serving
import ties
from timing import Run, in_turns, run

HERE = Path(__file__).resolve().parent
WORKLOADS = ("keys", "mesh", "fds")
PEERS = {"crm-customers": "crm", "crm-big-buyers": "crm", "report-sales": "report"}


def lines_of(path: Path) -> set[str]:
    return set(path.read_text().splitlines()[1:])


def agree(ours: set[str], theirs: set[str], who: str) -> None:
    if ours != theirs:
        raise SystemExit(f"Credence has {len(ours)} answers and {who} {len(theirs)}; they differ")


def table(title: str, columns: str, rows: Iterator[list[str]]) -> None:
    print(f"\n{title}\n\n| {columns} |\n|{' --- |' * (columns.count('|') + 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def took(done: Run) -> str:
    return f"{'' if done.finished else '> '}{done.seconds:.2f} s"


def ratio(done: Run, base: Run) -> str:
    return f"{'' if done.finished else '> '}{done.seconds / base.seconds:.1f}"


class Bench:
    def __init__(self, options: argparse.Namespace) -> None:
        self.build: Path = options.build.resolve()
        self.data: Path = options.data.resolve()
        self.public: Path | None = options.public
        self.rows: int = options.rows
        self.rounds: int = options.rounds
        self.clingo_limit: float = options.clingo_limit

    def folder(self, workload: str, rows: int, dirty: float = 0.1) -> Path:
        folder = self.data / f"{workload}-{rows}-{dirty}"
        if not (folder / "system.cred").exists():
            if workload == "qbf":
                formulas.write(folder, rows)
            else:
                sizes = ["--rows", str(rows), "--dirty", str(dirty)]
                subprocess.run([sys.executable, HERE / "make-workload", workload, folder, *sizes], check=True)
        return folder

    def queries(self, *workloads: str) -> Iterator[tuple[str, str]]:
        for workload in workloads:
            for path in sorted((self.folder(workload, self.rows) / "queries").iterdir()):
                yield workload, path.stem

    def credence(self, folder: Path, query: str, *flags: str) -> Callable[[], Run]:
        words = [
            "query",
            "system.cred",
            "--file",
            f"queries/{query}.sql",
            "--peer",
            PEERS.get(query, "db"),
            "--quiet",
        ]
        return partial(run, [self.build / "credence", *words, *flags], folder / "credence.out")

    def duckdb(self, folder: Path, workload: str, query: str, rewritten: bool = False) -> Callable[[], Run]:
        sql = plain_sql.REWRITINGS[query] if rewritten else (folder / f"queries/{query}.sql").read_text()
        output = folder / ("rewriting.out" if rewritten else "plain.out")
        return partial(run, [self.build / "plain_duckdb", plain_sql.script(folder, workload, sql)], output)

    def floor_rows(self) -> Iterator[list[str]]:
        for workload, query in self.queries(*WORKLOADS):
            folder = self.folder(workload, self.rows)
            contenders = {
                "floor": self.duckdb(folder, workload, query),
                "dirty": self.credence(self.folder(workload, self.rows, 0.5), query),
                "limited": self.credence(folder, query, "--memory-limit", "16GB"),
            }
            if query in plain_sql.REWRITINGS:
                contenders["rewriting"] = self.duckdb(folder, workload, query, rewritten=True)
            contenders["limited"]()
            by_sql = lines_of(folder / "credence.out")
            times = in_turns({**contenders, "ours": self.credence(folder, query)}, self.rounds)
            answers, ours, floor = lines_of(folder / "credence.out"), times["ours"], times["floor"]
            agree(answers, by_sql, "Credence under a memory limit")
            if "rewriting" in times:
                agree(answers, lines_of(folder / "rewriting.out"), "the rewriting")
            yield [
                f"{workload} {query}",
                f"{len(answers):,}",
                f"{took(ours)}, {ours.megabytes:.0f} MB",
                f"{took(floor)}, {floor.megabytes:.0f} MB",
                ratio(ours, floor),
                took(times["rewriting"]) if "rewriting" in times else "",
                ratio(times["dirty"], ours),
                ratio(times["limited"], ours),
            ]

    def impact_rows(self) -> Iterator[list[str]]:
        return realistic.impact_rows(self.build, self.folder("shop", self.rows), self.rounds)

    def deciding_rows(self) -> Iterator[list[str]]:
        return deciding.deciding_rows(self.build / "credence", self.folder("shop", self.rows), self.rounds)

    def realistic_rows(self) -> Iterator[list[str]]:
        return realistic.table_rows(self.build, self.folder, self.rows, self.rounds)

    def parquet_rows(self) -> Iterator[list[str]]:
        return realistic.parquet_rows(self.build, self.folder("shop", self.rows), self.rounds)

    def lake_rows(self) -> Iterator[list[str]]:
        return lake.lake_rows(lake.lake_in(self.build, self.data, 10 * self.rows), self.rounds)

    def publishing_rows(self) -> Iterator[list[str]]:
        return publishing.publishing_rows(lake.lake_in(self.build, self.data, 10 * self.rows), self.rounds)

    def large_lake_rows(self) -> Iterator[list[str]]:
        return lake.growth_rows(
            *(lake.lake_in(self.build, self.data, times * self.rows) for times in (10, 100))
        )

    def scale_rows(self) -> Iterator[list[str]]:
        def grown(name: str, at: Callable[[int], Callable[[], Run]]) -> list[str]:
            times = in_turns({"small": at(self.rows), "large": at(10 * self.rows)}, min(self.rounds, 3))
            small, large = times["small"], times["large"]
            memory = f"{large.megabytes:.0f} MB", f"{large.megabytes / small.megabytes:.1f}"
            return [name, took(large), ratio(large, small), *memory]

        def realistic_at(case: realistic.Case, rows: int) -> Callable[[], Run]:
            return case.credence(self.build, self.folder(case.workload, case.rows(rows)))

        def dense_at(workload: str, query: str, rows: int) -> Callable[[], Run]:
            return self.credence(self.folder(workload, rows), query)

        for case in realistic.CASES:
            yield grown(str(case), partial(realistic_at, case))
        for workload, query in self.queries(*WORKLOADS):
            yield grown(f"{workload} {query}", partial(dense_at, workload, query))

    def rewrite_rows(self) -> Iterator[list[str]]:
        for engine, query, times in rewritten.compare(
            self.build, self.folder("keys", self.rows), self.rounds
        ):
            ours, textbook = times["ours"], times["textbook"]
            yield [engine, query, took(ours), took(textbook), ratio(ours, textbook)]

    def cardinality_rows(self) -> Iterator[list[str]]:
        def compared(name: str, start: Callable[..., Callable[[], Run]]) -> list[str]:
            times = in_turns({"null": start(), "fewest": start("--repair", "cardinality")}, self.rounds)
            return [name, took(times["null"]), took(times["fewest"]), ratio(times["fewest"], times["null"])]

        for workload, query in self.queries("fds"):
            yield compared(f"fds {query}", partial(self.credence, self.folder(workload, self.rows), query))
        for path in sorted(self.public.glob("*.cred")) if self.public else []:
            for number, line in enumerate(re.findall(r"^-- run: query (.*)", path.read_text(), re.M), 1):
                command = [self.build / "credence", "query", path.resolve(), *shlex.split(line)]
                output = self.data / "credence.out"
                yield compared(
                    f"{path.stem} {number}", lambda *flags: partial(run, [*command, *flags], output)
                )

    def tie_rows(self) -> Iterator[list[str]]:
        contenders = {}
        for tied in (2, 20):
            folder = self.data / f"ties-{self.rows}-{tied}"
            ties.write(folder, self.rows // 5, tied)
            contenders[str(tied)] = self.credence(folder, "two")
        times = in_turns(contenders, self.rounds)
        yield [
            f"{self.rows // 5:,}",
            took(times["2"]),
            took(times["20"]),
            f"{times['20'].seconds / times['2'].seconds:.2f}",
        ]

    def tpch_rows(self) -> Iterator[list[str]]:
        return analytics.tpch_rows(self.build, self.data, self.rows / 10_000_000, self.rounds)

    def shop_rows(self) -> Iterator[list[str]]:
        return analytics.shop_rows(self.build, self.folder("shop", self.rows * 2 // 5), self.rounds)

    def sales_rows(self) -> Iterator[list[str]]:
        for rows in (self.rows // 10, self.rows):
            for row in reports.sales_rows(self.build, self.folder("sales", rows), self.rounds):
                yield [f"{rows:,}", *row]

    def tangle_rows(self) -> Iterator[list[str]]:
        return reports.tangle_rows(self.build, self.folder("tangles", self.rows // 50), self.rounds)

    def audit_rows(self) -> Iterator[list[str]]:
        folders = [self.folder("tangles", self.rows // share) for share in (50, 5)]
        return reports.audit_rows(self.build, folders, self.rounds)

    def width_rows(self) -> Iterator[list[str]]:
        return reports.width_rows(
            self.build, self.folder("sales", self.rows // 10), self.folder("tangles", self.rows // 50)
        )

    def reconcile_rows(self) -> Iterator[list[str]]:
        return reconcile.speed_rows(
            self.build / "credence", self.data / f"reconcile-{self.rows}", self.rows, self.rounds
        )

    def flight_rows(self) -> Iterator[list[str]]:
        if self.public:
            yield from reconcile.flight_rows(
                self.build / "credence", self.public, self.data / "flights", 2 * self.rounds
            )

    def network_rows(self) -> Iterator[list[str]]:
        folder = self.folder("mesh", self.rows)
        for _, query in self.queries("mesh"):
            answers: set[str] = set()

            def apart() -> Run:
                text = (folder / f"queries/{query}.sql").read_text()
                seconds, found = serving.over_servers(self.build / "credence", folder, PEERS[query], text)
                answers.update(found)
                return Run(seconds, 0)

            times = in_turns({"one": self.credence(folder, query), "four": apart}, self.rounds)
            agree(lines_of(folder / "credence.out"), answers, "the servers")
            yield [query, took(times["one"]), took(times["four"]), ratio(times["four"], times["one"])]

    def lookup_rows(self) -> Iterator[list[str]]:
        alone, beside = serving.lookups(self.build / "credence", self.folder("keys", self.rows), self.rows)
        times = statistics.median(alone), max(alone), statistics.median(beside), max(beside)
        yield [f"{self.rows:,}", *(f"{1000 * each:.1f} ms" for each in times), f"{times[2] / times[0]:.1f}"]

    def client_rows(self) -> Iterator[list[str]]:
        for rows in (self.rows // 100, self.rows):
            one, eight = serving.throughput(
                self.build / "credence", self.folder("keys", rows), rows, self.rounds
            )
            yield [f"{rows:,}", f"{one:.0f}", f"{eight:.0f}", f"{eight / one:.2f}"]

    def postgres_rows(self) -> Iterator[list[str]]:
        for rows, rounds in ((self.rows, min(self.rounds, 3)), (10 * self.rows, 1)):
            folder = self.folder("keys", rows)
            for query, times, sent in in_postgres.compare(self.build / "credence", folder, rounds):
                agree(lines_of(folder / "credence.out"), lines_of(folder / "rewriting.out"), "the rewriting")
                ours = times["ours"]
                others = [took(times["plain"]), took(times["rewriting"])]
                others += [ratio(ours, times["rewriting"]), ratio(ours, times["tuned"])]
                yield [
                    query,
                    f"{rows:,}",
                    took(ours),
                    *others,
                    f"{sent / 1e6:.1f} MB",
                    f"{ours.megabytes:.0f} MB",
                ]

    def beside_clingo(self, workload: str, rows: int, query: str) -> list[str]:
        folder = self.folder(workload, rows)
        if not (folder / "facts.lp").exists():
            repair_programs.write_facts(folder)
        ours = in_turns({"ours": self.credence(folder, query)}, min(self.rounds, 3))["ours"]
        theirs, answers = repair_programs.solve(folder, workload, query, self.clingo_limit * ours.seconds)
        if theirs.finished:
            agree(lines_of(folder / "credence.out"), answers, "clingo")
        return [f"{workload} {query}", f"{rows:,}", took(ours), took(theirs), ratio(theirs, ours)]

    def clingo_rows(self) -> Iterator[list[str]]:
        # At the small size clingo finishes, so that its answers are checked.
        for workload, query in self.queries(*WORKLOADS):
            yield self.beside_clingo(workload, max(self.rows // 500, 100), query)
            yield self.beside_clingo(workload, self.rows, query)

    def formula_rows(self) -> Iterator[list[str]]:
        for variables in (self.rows // 10_000, self.rows // 1000, self.rows // 100):
            yield self.beside_clingo("qbf", max(variables, 6), "sat")


def main() -> None:
    versus = "query | rows | Credence | clingo | clingo ÷ Credence"
    parts = {
        "realistic": (
            "query | Credence | floor | ÷ floor | memory ÷ floor's | ÷ row_number",
            Bench.realistic_rows,
        ),
        "parquet": ("query | Credence | floor | ÷ floor", Bench.parquet_rows),
        "lake": (
            "query | no cache | row_number | ÷ row_number | cached | plain | ÷ plain | one more day ÷ cached",
            Bench.lake_rows,
        ),
        "publishing": (
            "system | export --flagged | row_number | ÷ row_number | open conflicts | check --baseline | ÷ check",
            Bench.publishing_rows,
        ),
        "large-lake": ("query | ten times the rows | ÷ base | memory", Bench.large_lake_rows),
        "impact": ("query | conflicts with an impact | query | impact | ÷ query", Bench.impact_rows),
        "deciding": (
            "system | page opens | next conflict | report | all parts | next conflict ÷ opens",
            Bench.deciding_rows,
        ),
        "floor": (
            "query | answers | Credence | floor | ÷ floor | rewriting | 50% ÷ 10% | under a memory limit ÷ without",
            Bench.floor_rows,
        ),
        "scale": ("query | ten times the rows | ÷ base | memory | ÷ base", Bench.scale_rows),
        "cardinality": ("query | default | cardinality | ÷ default", Bench.cardinality_rows),
        "ties": ("keys | 2 tied columns | 20 tied columns | ÷ 2", Bench.tie_rows),
        "tpch": ("query | certain answers | Credence | plain | ÷ plain", Bench.tpch_rows),
        "shop": ("query | certain answers | Credence | plain | ÷ plain", Bench.shop_rows),
        "sales": (
            "orders | query | cells that vary | bounded | Credence | plain | ÷ plain",
            Bench.sales_rows,
        ),
        "tangles": ("table | count | | time", Bench.tangle_rows),
        "audits": (
            "table | check | export | conflicts | check at 10 × | export | conflicts",
            Bench.audit_rows,
        ),
        "widths": (
            "bounded cell | column | width | width that a search reaches | ÷ search",
            Bench.width_rows,
        ),
        "reconcile": ("task | time | ÷ prefer majority", Bench.reconcile_rows),
        "flights": ("item | known from | precision | recall", Bench.flight_rows),
        "network": ("query | one process | four servers | ÷ one", Bench.network_rows),
        "lookup": ("rows | median | longest | beside a slow query | longest | ÷ alone", Bench.lookup_rows),
        "clients": ("rows | lookups a second, one client | eight clients | ÷ one", Bench.client_rows),
        "postgres": (
            "query | rows | Credence | plain | rewriting | ÷ rewriting | ÷ tuned | sent | memory",
            Bench.postgres_rows,
        ),
        "rewrite": ("engine | query | rewrite | textbook | ÷ textbook", Bench.rewrite_rows),
        "clingo": (versus, Bench.clingo_rows),
        "formulas": (versus.replace("rows", "variables"), Bench.formula_rows),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=parts, help="default: all")
    parser.add_argument("--build", type=Path, default=HERE.parent / "build/release")
    parser.add_argument("--data", type=Path, default=HERE.parent / "build/bench", help="kept between runs")
    parser.add_argument("--public", type=Path, help="a folder of conformance cases on public data")
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--clingo-limit", type=float, default=35, help="as a multiple of Credence's time")
    options = parser.parse_args()
    for name in options.part or parts:
        columns, rows = parts[name]
        table(name, columns, rows(Bench(options)))


if __name__ == "__main__":
    main()
