"""A table of twenty columns under a key with merge, in which a tenth of the keys have two rows that tie."""

import random
from pathlib import Path

COLUMNS = [f"c{i}" for i in range(20)]


def write(folder: Path, keys: int, tied: int) -> None:
    """The two rows of a key differ in the first `tied` columns."""
    (folder / "queries").mkdir(parents=True, exist_ok=True)
    dice = random.Random(1)
    with (folder / "t.csv").open("w") as out:
        print("id", *COLUMNS, sep=",", file=out)
        for key in range(keys):
            values = [dice.randrange(1000) for _ in COLUMNS]
            print(key, *values, sep=",", file=out)
            if key % 10 == 0:
                print(key, *(value + 1 for value in values[:tied]), *values[tied:], sep=",", file=out)
    (folder / "system.cred").write_text('peer db { table t from "t.csv"; primary key t(id) merge; }\n')
    (folder / "queries/two.sql").write_text("select id, c0, c1 from t\n")
