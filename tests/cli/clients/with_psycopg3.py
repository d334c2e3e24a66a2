import datetime
import uuid

import psycopg
from expected import ANN, BO, BY_ALL, LIST_TABLES, PORT, TABLES, ZONED
from psycopg.types import TypeInfo

with psycopg.connect(host="127.0.0.1", port=PORT) as db:
    assert db.execute(LIST_TABLES.format("%s"), ["public"]).fetchall() == [(name,) for name in TABLES]
    assert TypeInfo.fetch(db, "bigint").array_oid == 1016
    assert db.execute(BY_ALL.format(*["%s"] * 7), ANN).fetchall() == [ANN]
    for mark in ("%t", "%b"):
        for column, value in zip(("id", "name", "credit", "since", "seen", "vip", "score"), ANN):
            query = f"select id from customer where {column} = any({mark})"
            assert db.execute(query, [[value, None]]).fetchall() == [(1,)], query
        assert db.execute(f"select * from customer where name = any({mark})", [[BO[1]]]).fetchall() == [BO]
        assert db.execute(f"select id from customer where seen = {mark}", [ZONED]).fetchall() == [(3,)]
        assert db.execute(f"select id from customer where seen = any({mark})", [[ZONED]]).fetchall() == [(3,)]
        name = uuid.UUID(int=0xABC)
        assert db.execute(f"select {mark}", [name]).fetchall() == [(str(name),)]
    many = list(range(3, 30_000))
    assert db.execute("select id from customer where id = any(%s)", [many]).fetchall() == [(3,)]
    arrays = "select conkey, array[conname, null], array[true] from pg_constraint where conname = 'line_pkey'"
    for binary in (False, True):
        assert db.execute(arrays, binary=binary).fetchall() == [([1, 2], ["line_pkey", None], [True])]

    began, today = db.execute("select now(), current_date").fetchone()
    assert abs(began - datetime.datetime.utcnow()) < datetime.timedelta(minutes=10) and today == began.date()
    assert db.execute("select now() from customer where id = 1").fetchone() == (began,)

    with db.transaction():
        try:
            with db.transaction():
                db.execute("select nope from customer")
        except psycopg.errors.UndefinedColumn:
            pass
        with db.cursor("paged", scrollable=True) as paged:
            paged.execute("select id from customer where id > %s order by id", [0])
            assert paged.fetchmany(2) == [(1,), (2,)]
            paged.scroll(-1)
            assert paged.fetchall() == [(2,), (3,)]
    with db.cursor().copy(
        "copy (select * from customer where id < 3 order by id) to stdout (format binary)"
    ) as copy:
        copy.set_types(["int8", "text", "numeric", "date", "timestamp", "bool", "float8"])
        assert list(copy.rows()) == [ANN, BO]

    db.execute("set timezone = 'Europe/Oslo'")
    assert str(db.info.timezone) == "Europe/Oslo"
print("ok")
