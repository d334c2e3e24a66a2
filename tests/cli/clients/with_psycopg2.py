import io

import psycopg2
from expected import ANN, BO, BY_ALL, LIST_TABLES, PORT, TABLES, ZONED

db = psycopg2.connect(host="127.0.0.1", port=PORT)
cursor = db.cursor()


def rows(query, *parameters):
    cursor.execute(query, parameters)
    return cursor.fetchall()


assert db.server_version == 150000
assert rows(LIST_TABLES.format("%s"), "public") == [(name,) for name in TABLES]
assert rows("select conkey from pg_constraint where conname = %s", "line_pkey") == [([1, 2],)]
assert rows(BY_ALL.format(*["%s"] * 7), *ANN) == [ANN]
assert rows("select * from customer where name = any(%s) and id in %s", [BO[1], "x"], (1, 2)) == [BO]
assert rows("select id from customer where id = any(%s)", []) == []
assert rows("select id from customer where seen = %s", ZONED) == [(3,)]

with db.cursor("paged") as paged:
    paged.itersize = 2
    paged.execute("select id from customer where id > %s order by id desc", [0])
    assert list(paged) == [(3,), (2,), (1,)]
out = io.StringIO()
cursor.copy_expert("copy (select id, name from customer where id = 2) to stdout with csv header", out)
cursor.copy_to(out, "stock", columns=["item"])
assert out.getvalue() == 'id,name\n2,"it\'s ""Bo"", \\ é"\nbolt\nnut\nscrew\n', out.getvalue()

db.rollback()
db.set_session(isolation_level="REPEATABLE READ", readonly=True)
assert rows("show transaction_isolation") == [("repeatable read",)]
db.reset()
print("ok")
