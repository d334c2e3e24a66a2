"""One small table, and a way to read it from any source."""

import contextlib
import io
import sqlite3
import subprocess
import zipfile
from pathlib import Path

from harness import COMMAND, CommandTest

COLUMNS = "(id integer, name text, price decimal(6, 2), day date)"
ROWS = [[1, "Zoë", 1234.5, "2024-01-31"], [2, "a\tb\\c", None, None]]
CSV = "id,name,price,day\n1,Zoë,1234.50,2024-01-31\n2,a\tb\\c,,\n"
ODD = 'it\'s; ""odd""'
SQL = f"""create table "{ODD}" (id integer primary key, name text, price numeric(6, 2), day date, more text);
insert into "{ODD}" values (1, 'Zoë', 1234.5, '2024-01-31', 'x'), (2, 'a\tb\\c', null, null, 'y');
create view seen as select id, name, price, day from "{ODD}";"""


def zipped(members):
    whole = io.BytesIO()
    with zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return whole.getvalue()


class SourceTest(CommandTest):
    def system(self, source, columns=COLUMNS):
        return self.write("s.cred", f"peer p {{ table t{columns} from {source}; }}")

    def rows(self, source, columns=COLUMNS):
        return self.json("core", self.system(source, columns))["tables"]["t"]

    def refusal(self, source, columns=COLUMNS, code=1):
        return "".join(self.run_command("core", self.system(source, columns), "--format", "json", code=code))

    def database(self, script):
        with contextlib.closing(sqlite3.connect(self.folder / "d.db")) as connection:
            connection.executescript(script)

    def said(self, source, columns=COLUMNS):
        """The warnings."""
        return self.run_command("core", self.system(source, columns))[1]

    def drafted(self, *inputs):
        """The tables' cores under the system that init writes."""
        self.draft = self.output("init", *inputs)
        return self.json("core", self.write("draft.cred", self.draft))["tables"]

    def parquet(self, select, *changes, name="t.parquet"):
        """DuckDB cannot write some types, so those are changed in the file's schema."""
        path = self.folder / self.write(name, "")
        copy = f"copy ({select}) to '{path}' (format parquet, compression uncompressed)"
        subprocess.run([Path(COMMAND).with_name("plain_duckdb"), copy], check=True)
        content = path.read_bytes()
        for old, new in changes:
            self.assertIn(old, content)
            content = content.replace(old, new)
        return f'"{self.write(name, content)}"'
