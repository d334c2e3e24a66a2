"""A small lake of Parquet files, and what the tests of scans and of the cache have in common."""

import re
import subprocess
from pathlib import Path

from harness import COMMAND
from servers import ServerTest

PLAIN = Path(COMMAND).parent / "plain_duckdb"
LOADED = ("--disable", "rows-in-place")
CACHED = ("--cache", "cache")
TOTAL = "select day, count(*) as n, sum(amount) as amount from sale group by day"


def sales(day, salt=0):
    """Forty new sales, and corrections of five earlier ones, of which some tie."""
    columns = f"'s' || i as id, i // 40 as day, (hash(i, fix, {salt}) % 900)::decimal(9, 2) as amount"
    return f"""select {columns}, 'note ' || i % 7 as note, i + fix * (i % 3) as updated from (
        select range as i, 0 as fix from range({40 * day}, {40 * day + 40})
        union all select (hash(range, {day}) % {40 * day + 40})::bigint, 1 from range(5))"""


class LakeTest(ServerTest):
    def duckdb(self, script):
        subprocess.run([PLAIN, script], cwd=self.folder, check=True)

    def parquet(self, name, select):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        self.duckdb(
            f"copy ({select}) to '{name}' (format parquet, compression uncompressed, use_tmp_file false)"
        )

    def lake(self, rules="primary key sale(id) prefer updated desc;", days=3):
        for day in range(days):
            self.parquet(f"sale/{day}.parquet", sales(day))
        return self.rules(rules)

    def rules(self, text):
        return self.write("s.cred", f'peer p {{ table sale from "sale"; {text} }}')

    def same_as_loaded(self, *words, code=0):
        """What the command prints with a cache, which must be what it prints when it loads every row."""
        loaded = self.run_command(*words, *LOADED, code=code)
        cached = self.run_command(*words, *CACHED, code=code)
        self.assertEqual(cached[0], loaded[0], words)
        self.assertEqual(sorted(cached[1].splitlines()), sorted(loaded[1].splitlines()), words)
        return cached

    def shortcuts(self, *words):
        return set(re.findall(r"^\+ ([a-z-]+) ", self.run_command(*words, "--stats")[1], re.M))

    def opened(self, *words):
        """The files of sources that the command opens, whether by their names or through links."""
        trace = "strace", "-f", "-y", "-o", "trace", "--trace=open,openat"
        environment = {**self.environment, "ASAN_OPTIONS": "detect_leaks=0"}
        subprocess.run(
            [*trace, COMMAND, *words], cwd=self.folder, env=environment, check=True, capture_output=True
        )
        return set(re.findall(r"= \d+<[^>]*/sale/([^>]+)>", (self.folder / "trace").read_text()))
