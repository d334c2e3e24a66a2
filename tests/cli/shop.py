"""One small schema, as a system file and as PostgreSQL's own tables, for the tests of SQL clients."""

import subprocess

from harness import PATIENCE
from servers import ServerTest

CUSTOMERS = """
  (1, 'Ann', 10.5, '2024-01-31', '2024-01-31 10:00:00.000006', true, 1.5),
  (2, 'it''s "Bo", \\ é', null, null, null, null, null),
  (3, '', -0.01, '1999-12-31', '2024-07-01 23:30:00', false, 1e20)"""
LINES = "(1, 1, 1, 5), (1, 2, 1, 5), (2, 1, 3, 7)"
CUSTOMER = "id {0}, name text, credit decimal(9, 2), since date, seen timestamp, vip boolean, score {1}"
LINE = '"order" {0}, place {0}, customer {0}, "Net Price" {0}'
VIEW = 'select "order" from line where "Net Price" > 5'

SYSTEM = f"""peer shop {{
  table customer({CUSTOMER.format("integer", "double")}) = {{{CUSTOMERS}}};
  table line({LINE.format("integer")}) = {{{LINES}}};
  table stock(item text, pieces integer) = {{('nut', 4), ('bolt', 4), ('screw', 1), ('screw', 2)}};
  table secret(customer integer) = {{(1)}};
  view dear as {VIEW};
  primary key customer(id);
  unique customer(name, since);
  not null customer(name);
  primary key line("order", place);
  foreign key line(customer) references customer(id) on delete cascade;
  primary key stock(item);
  foreign key secret(customer) references customer(id) on delete cascade;
  share customer, line, stock, dear;
}}"""

IN_POSTGRES = f"""
create table customer({CUSTOMER.format("bigint", "float8")}, primary key (id), unique (name, since));
alter table customer alter name set not null;
create table line({LINE.format("bigint")}, primary key ("order", place),
  foreign key (customer) references customer on delete cascade);
create table stock(item text primary key, pieces bigint);
create view dear as {VIEW};
insert into customer values {CUSTOMERS};
insert into line values {LINES};
"""


class ShopTest(ServerTest):
    def setUp(self):
        super().setUp()
        self.port = self.serve(SYSTEM).pg_port
        self.conninfo = f"host=127.0.0.1 port={self.port} user=u dbname=shop"

    def client(self, *command, **options):
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)
        return done.stdout + done.stderr

    def psql(self, script, conninfo=None):
        """What psql shows, with errors by their SQLSTATE."""
        flags = "--no-psqlrc", "--no-align", "--set=VERBOSITY=sqlstate", "--pset=null=NULL"
        done = subprocess.run(
            ["psql", *flags, conninfo or self.conninfo],
            input=script.encode(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**self.environment, "PGCLIENTENCODING": "UTF8"},
            timeout=PATIENCE,
        )
        return done.stdout.decode(errors="backslashreplace")
