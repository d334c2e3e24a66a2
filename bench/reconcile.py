"""Three systems that report the same invoices, three lists of the same people, and the Flights data set."""

import csv
import json
import random
import statistics
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from timing import Run, in_turns, run

# With the share of its amounts that each has wrong.
SYSTEMS = {"billing": 0.01, "ledger": 0.03, "bank": 0.06}
AUDITED = 100
TOLERATE = "tolerate (amount within 0.01, paid within 1, customer by lower(customer), system)"
CLAUSES = {
    "prefer majority": "merge prefer majority",
    "tolerate": f"{TOLERATE} merge prefer majority",
    "reliable": "merge prefer reliable system judged by system = 'audit'",
}
SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstv" for vowel in "aeiou"]
TIMES = ["sched_dep_time", "act_dep_time", "sched_arr_time", "act_arr_time"]


def write_invoices(folder: Path, rows: int) -> None:
    """Besides the wrong amounts, a tenth are off by a cent, and some dates and names differ a little."""
    dice = random.Random(1)
    with (folder / "invoices.csv").open("w") as out:
        print("id,customer,amount,paid,system", file=out)
        for number in range(rows // len(SYSTEMS)):
            name, cents, day = (
                f"Customer {dice.randrange(5000)}",
                dice.randrange(100, 500_000),
                dice.randint(1, 27),
            )
            for system, wrong in [*SYSTEMS.items(), *([("audit", 0.0)] if number < AUDITED else [])]:
                amount = cents + (dice.randint(100, 9000) if dice.random() < wrong else dice.random() < 0.1)
                spelled = name.upper() if dice.random() < 0.02 else name
                print(
                    f"INV-{number},{spelled},{amount / 100:.2f},2024-05-{day + (dice.random() < 0.03):02},{system}",
                    file=out,
                )


def write_people(folder: Path, rows: int) -> None:
    """A postcode has a hundred rows. A third of the rows repeat a person, with one email or with a typo."""
    dice = random.Random(1)
    with (folder / "people.csv").open("w") as out:
        print("ref,name,email,zip", file=out)
        name, email, code = "", "", 0
        for ref in range(rows):
            if ref % 3 < 2:
                name = " ".join("".join(dice.choices(SYLLABLES, k=size)).title() for size in (3, 4))
                email, code = f"{ref}@example.org", dice.randrange(max(rows // 100, 1))
            elif dice.random() < 0.5:
                name, email = name[:3] + name[4:], ""
            print(f"{ref},{name},{email},{code:05}", file=out)


def system_with(folder: Path, name: str, table: str, statements: str) -> str:
    (folder / f"{name}.cred").write_text(f'peer db {{ table t from "{table}.csv"; {statements} }}\n')
    return f"{name}.cred"


def count_in(output: Path) -> int:
    return int(output.read_text().split()[1].split(",")[0])


def speed_rows(credence: Path, folder: Path, rows: int, rounds: int) -> Iterator[list[str]]:
    if not (folder / "people.csv").exists():
        folder.mkdir(parents=True, exist_ok=True)
        write_invoices(folder, rows)
        write_people(folder, rows)
    output = folder / "credence.out"
    contenders = {}
    for number, (name, clause) in enumerate(CLAUSES.items()):
        system = system_with(folder, f"clause{number}", "invoices", f"primary key t(id) {clause};")
        contenders[name] = partial(
            run, [credence, "query", system, "select id, amount from t", "--quiet"], output
        )
    times = in_turns(dict(contenders), rounds)
    for name, done in times.items():
        yield [name, f"{done.seconds:.2f} s", f"{done.seconds / times['prefer majority'].seconds:.2f}"]

    conditions = (
        "when lower(a.email) = lower(b.email) when a.zip = b.zip and levenshtein(a.name, b.name) <= 1"
    )
    system = system_with(folder, "match", "people", f"match t(ref) as person {conditions};")
    query = [credence, "query", system, "select count(distinct person) from t", "--quiet"]
    done = in_turns({"match": partial(run, query, output)}, min(rounds, 3))["match"]
    if abs(count_in(output) - rows * 2 / 3) > 1 + rows / 1000:
        raise SystemExit(f"match finds {count_in(output)} people in {rows} rows")
    yield [f"match, {count_in(output):,} groups", f"{done.seconds:.2f} s", ""]

    system = system_with(
        folder, "decide", "invoices", f'primary key t(id) {TOLERATE}; decisions "decisions.jsonl";'
    )
    # About a tenth of the invoices are in an open conflict.
    some = [
        "--keep-where",
        "system = 'billing'",
        "--where",
        f"substr(key, 5)::integer < {rows // 10}",
        "--yes",
    ]

    def decide() -> Run:
        (folder / "decisions.jsonl").unlink(missing_ok=True)
        return run([credence, "decide", system, *some], output)

    done = in_turns({"decide": decide}, rounds)["decide"]
    yield [
        f"decide, {len((folder / 'decisions.jsonl').read_text().splitlines()):,} conflicts",
        f"{done.seconds:.2f} s",
        "",
    ]


class Flights:
    """The sites' reports, of which the true times of ten flights become known."""

    def __init__(self, credence: Path, public: Path, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.credence, self.folder = credence, folder
        self.reports = (public / "flights-sites.csv").read_text()
        with (public / "flights-truth.csv").open() as file:
            self.truth = {row["flight"]: row for row in csv.DictReader(file)}

    def ask(self, command: str, *words: str) -> list[list[str]]:
        line = [str(self.credence), command, "flights.cred", *words, "--format", "json"]
        done = subprocess.run(line, cwd=self.folder, capture_output=True, text=True, check=True)
        rows: list[list[str]] = json.loads(done.stdout).get("rows", [])
        return rows

    def teach(self, known: list[str], item: str, by_decisions: bool) -> None:
        rows = (
            [] if by_decisions else [",".join(["truth", *self.truth[each].values()]) + "\n" for each in known]
        )
        (self.folder / "reports.csv").write_text(self.reports + "".join(rows))
        (self.folder / "decisions.jsonl").unlink(missing_ok=True)
        rules = "".join(f"dependency t(flight -> {column}) merge prefer {item}; " for column in TIMES)
        system_with(self.folder, "flights", "reports", f'{rules} decisions "decisions.jsonl";')
        for column in TIMES if by_decisions else []:
            is_true = " or ".join(
                f"flight = '{each}' and {column} = '{self.truth[each][column]}'" for each in known
            )
            under = f"state <> 'decided' and constraint_name like '%{column}%'"
            self.ask("decide", "--keep-where", is_true, "--where", under, "--yes")

    def score(self, seed: int, item: str, by_decisions: bool) -> tuple[float, float]:
        known = random.Random(seed).sample(sorted(self.truth), 10)
        self.teach(known, item, by_decisions)
        verdicts = [
            value == self.truth[flight][column]
            for column in TIMES
            for flight, value in self.ask(
                "query", f"select flight, {column} from t where {column} is not null"
            )
            if flight not in known
        ]
        return sum(verdicts) / len(verdicts), sum(verdicts) / (len(TIMES) * (len(self.truth) - len(known)))


def flight_rows(credence: Path, public: Path, folder: Path, draws: int) -> Iterator[list[str]]:
    flights = Flights(credence, public, folder)
    audited = "reliable src judged by src = 'truth'"
    for item, by_decisions in [
        ("majority", False),
        (audited, False),
        ("reliable src", True),
        (audited + " at least 60%", False),
        ("reliable src at least 60%", True),
    ]:
        scores = [flights.score(seed, item, by_decisions) for seed in range(draws)]
        figures = [f"{statistics.mean(each):.3f}" for each in zip(*scores)]
        yield [f"`{item}`", "decisions" if by_decisions else "rows", *figures]
