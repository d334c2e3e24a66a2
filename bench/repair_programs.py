"""What clingo runs: the rows as facts, rules whose stable models are the repairs, and the query."""

import re
from pathlib import Path

from plain_sql import sources
from timing import Run, run

REPAIRS = {
    "keys": "".join(f"1 {{ {t}(K, A, B) : {t}0(K, A, B) }} 1 :- {t}0(K, _, _).\n" for t in "rst"),
    "mesh": """
        c(I, R) :- crm0(I, R).  c(I, R) :- registry0(I, R).
        :- lost(I, R), registry0(I, R).
        lost(I, R); lost(I, S) :- c(I, R), c(I, S), R < S.
        lost(I, R); lost_buyer(I, S) :- c(I, R), shop0(I, S), R != S.
        customer(I, R) :- c(I, R), not lost(I, R).
        known(I) :- customer(I, _).
        lost_purchase(P); invented(I) :- purchase0(P, I, _), not known(I).
        purchase(P, I, A) :- purchase0(P, I, A), not lost_purchase(P).
    """,
    "fds": """
        lost(I); lost(J) :- address0(I, Z, C, _), address0(J, Z, D, _), C < D.
        lost(I); lost(J) :- address0(I, Z, _, S), address0(J, Z, _, T), S < T.
        lost(I); lost(J) :- address0(I, _, C, S), address0(J, _, C, T), S < T.
    """,
    "qbf": """
        held(X, B, C) :- literal0(X, B, C).  held(X, B, a) :- chosen(X, B).
        chosen(X, 0); chosen(X, 1) :- universal0(X).
        lost(X, 0, C); lost(X, 1, D) :- held(X, 0, C), held(X, 1, D).
        :- lost(X, B, a).
        satisfied(C) :- literal0(X, B, C), not lost(X, B, C).
        broken :- clause0(C), not satisfied(C).
    """,
}

QUERIES = {
    "path2": "q(V) :- r(_, X, V), s(X, _, _).",
    "path2wide": "q(V, W) :- r(_, X, V), s(X, _, W).",
    "path3": "q(V) :- r(_, X, V), s(X, Y, _), t(Y, _, _).",
    "nonkey": "q(K) :- r(K, X, _), s(_, X, _).",
    "total": "#minimize { sign * W, K : r(K, X, V), s(X, _, W), V \\ 10 = bucket }.",
    "crm-customers": "q(I, R) :- customer(I, R).",
    "crm-big-buyers": "q(I) :- purchase(_, I, A), A > 400.",
    "report-sales": "q(P, R, A) :- purchase(P, I, A), customer(I, R).",
    "rows": "q(I) :- address0(I, _, _, _), not lost(I).",
    "zips": "q(Z) :- address0(I, Z, _, _), not lost(I).",
    "sat": "q(1) :- not broken.",
}

EXIT_CODES = (10, 30)  # clingo found models.


def write_facts(folder: Path) -> None:
    """Not timed, which favours clingo."""
    with (folder / "facts.lp").open("w") as facts:
        for path in sources(folder):
            with path.open() as lines:
                lines.readline()
                facts.writelines(f"{path.stem}0({line.strip()}).\n" for line in lines)


def solve(folder: Path, workload: str, query: str, limit: float) -> tuple[Run, set[str]]:
    """The run, and the answers as lines of CSV if it finished."""
    shown = "#show. #show (X,) : q(X). #show (X, Y) : q(X, Y). #show (X, Y, Z) : q(X, Y, Z)."
    (folder / "program.lp").write_text(REPAIRS[workload] + QUERIES[query] + shown)
    command = ["clingo", "facts.lp", "program.lp", "--verbose=0", "--quiet=1", "--warn=none"]
    output = folder / "clingo.out"
    if query != "total":
        done = run([*command, "--enum-mode=cautious"], output, limit, EXIT_CODES)
        return done, {row.strip(",") for row in re.findall(r"\((.*?)\)", output.read_text())}
    seconds, megabytes, answers = 0.0, 0.0, set()
    for bucket in range(10):
        ends = []
        for sign in (1, -1):
            constants = ["-c", f"bucket={bucket}", "-c", f"sign={sign}", "--opt-strategy=usc"]
            done = run([*command, *constants], output, limit - seconds, EXIT_CODES)
            seconds, megabytes = seconds + done.seconds, max(megabytes, done.megabytes)
            if not done.finished:
                return Run(seconds, megabytes, False), set()
            ends.append(sign * int(re.findall(r"Optimization: (-?\d+)", output.read_text())[-1]))
        answers.add(f"{bucket},{ends[0]},{ends[1]}")
    return Run(seconds, megabytes), answers
