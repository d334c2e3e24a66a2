"""The paper's reduction from quantified Boolean formulas, on seeded random clauses of three literals."""

import random
from pathlib import Path

SYSTEM = """peer formula {
  table clause(c integer) from "clause.csv";
  table universal(v integer) from "universal.csv";
}
peer db {
  table r(v integer, b integer, c integer) from "literal.csv";
  table t(sat integer) = {(1)};
  trust formula more;
  constraint formula.clause(c) -> r(_, _, c);
  constraint formula.universal(v) -> r(v, 1, 0) or r(v, 0, 0);
  dependency r(v -> b);
  constraint r(v, b, _), t(_) -> v is not null or b is not null;
}
"""


def write(folder: Path, variables: int) -> None:
    """A third of the variables are universal. Clauses count from 1, since 0 marks a chosen value."""
    rng = random.Random(variables)
    clauses = range(1, 4 * variables + 1)
    literals = [f"{v},{rng.randrange(2)},{c}" for c in clauses for v in rng.sample(range(variables), 3)]
    (folder / "queries").mkdir(parents=True, exist_ok=True)
    tables = {
        "clause": ["c", *map(str, clauses)],
        "universal": ["v", *map(str, range(variables // 3))],
        "literal": ["v,b,c", *literals],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    (folder / "queries" / "sat.sql").write_text("select sat from t\n")
    (folder / "system.cred").write_text(SYSTEM)
