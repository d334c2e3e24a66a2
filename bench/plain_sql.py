"""What DuckDB runs: each query with the conflicts ignored, and the key rewriting where there is one."""

import re
from pathlib import Path

ENGINE_TYPES = {"integer": "bigint"}

MESH_IMPORTS = """
create view customer as from crm union from registry;
create view sale as select distinct p.id, c.region, p.amount from purchase p, customer c where p.customer = c.id;
"""

# A key is safe if every row of its group leads on to a safe key, and all of them give the same output.
REWRITINGS = {
    "path2": """select distinct min(r.v) from r left join (select distinct k from s) s on r.ref = s.k
        group by r.k having count(s.k) = count(*) and min(r.v) = max(r.v)""",
    "path2wide": """select distinct min(r.v), min(s.v) from r
        left join (select k, min(v) as v from s group by k having min(v) = max(v)) s on r.ref = s.k
        group by r.k having count(s.k) = count(*) and min(r.v) = max(r.v) and min(s.v) = max(s.v)""",
    "path3": """select distinct min(r.v) from r
        left join (select s.k from s left join (select distinct k from t) t on s.ref = t.k
                   group by s.k having count(t.k) = count(*)) s on r.ref = s.k
        group by r.k having count(s.k) = count(*) and min(r.v) = max(r.v)""",
}


def sources(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.csv"))


def to_stdout(query: str) -> str:
    return f"copy ({query}) to '/dev/stdout' (use_tmp_file false)"


def script(folder: Path, workload: str, query: str) -> str:
    """Views with declared types, which is faster than loading the tables or sniffing them."""
    statements = []
    for path in sources(folder):
        with path.open() as lines:
            columns = ", ".join(f"'{name}': 'bigint'" for name in lines.readline().strip().split(","))
        options = f"header = true, auto_detect = false, columns = {{{columns}}}"
        statements.append(f"create view {path.stem} as from read_csv('{path.name}', {options});")
    imports = MESH_IMPORTS if workload == "mesh" else ""
    return "".join(statements) + imports + to_stdout(query)


def typed_views(folder: Path, clause: str = "") -> str:
    """A view with the declared types for each table of the system. Each view ends in the clause."""
    views = []
    for table, columns in re.findall(r"table (\w+)\((.*)\) from", (folder / "system.cred").read_text()):
        pairs = re.findall(r"(\w+) (\w+(?:\(.*?\))?)", columns)
        types = ", ".join(f"'{name}': '{ENGINE_TYPES.get(kind, kind)}'" for name, kind in pairs)
        source = f"read_csv('{table}.csv', header = true, auto_detect = false, columns = {{{types}}})"
        views.append(f"create view {table} as from {source} {clause};")
    return "".join(views)


def typed_script(folder: Path, query: str, clause: str = "") -> str:
    return typed_views(folder, clause) + to_stdout(query)
