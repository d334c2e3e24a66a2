"""Run by Debian's Python, which has psycopg. Arguments: a connection string and a query that never ends."""

import datetime
import sys
import threading
from decimal import Decimal

import psycopg
from psycopg import errors

ROW = (
    2,
    "it's",
    1e20,
    Decimal("-12345.060"),
    True,
    datetime.date(2024, 1, 31),
    datetime.datetime(1999, 1, 2, 3, 4, 5, 6),
)
BY_ALL = (
    "select * from t where a = {0} and s = {0} and x = {0} and d = {0} and b = {0} and day = {0} and at = {0}"
)


def failure(connection, query):
    try:
        connection.execute(query)
    except psycopg.Error as error:
        connection.rollback()
        return type(error)


with psycopg.connect(sys.argv[1]) as db:
    for mark in ("%t", "%b"):
        for binary in (False, True):
            for prepare in (False, True):
                cursor = db.execute(BY_ALL.format(mark), ROW, binary=binary, prepare=prepare)
                assert cursor.fetchall() == [ROW], (mark, binary)
    assert [column.type_code for column in cursor.description] == [20, 25, 701, 1700, 16, 1082, 1114]
    for number in map(Decimal, ("0", "0.00001", "10000", "-99999999.99990")):
        assert db.execute("select %b", [number], binary=True).fetchone() == (number,)
    assert db.execute("select a from t where s = %s", ["'; select 1; --"]).fetchall() == []

    db.execute("set credence.answers = 'possible'")
    assert db.execute("select s from t where a = %s", ["1"]).fetchall() == [("x",), ("y",)]
    db.rollback()
    notices = []
    db.add_notice_handler(lambda notice: notices.append(f"{notice.severity}: {notice.message_primary}"))
    assert db.execute("select s from t where a = 1").fetchall() == []
    assert notices.pop().startswith("NOTICE: there are more answers that are possible")
    db.execute("set credence.answers = solution")
    assert db.execute("select count(*) from t where a = 1").fetchall() == [(1,)]
    assert "not certain" in notices.pop() and not notices
    db.rollback()

    assert failure(db, "select * from nope") is errors.UndefinedTable
    assert failure(db, "select nope from t") is errors.UndefinedColumn
    assert failure(db, "selec") is errors.SyntaxError
    assert failure(db, "delete from t") is errors.FeatureNotSupported
    assert failure(db, "select a / (a - a) from t") is errors.DivisionByZero
    assert failure(db, "select a * 9223372036854775807 from t") is errors.NumericValueOutOfRange
    assert failure(db, "select cast('unknown table' || s as integer) from t") is errors.DataException
    assert failure(db, "set credence.answers = 'all'") is errors.InvalidParameterValue

    done = threading.Event()

    def cancel_until_done():
        while not done.wait(0.2):
            db.cancel()

    canceller = threading.Thread(target=cancel_until_done)
    db.autocommit = True
    canceller.start()
    assert failure(db, sys.argv[2]) is errors.QueryCanceled
    done.set()
    canceller.join()
    assert db.execute("select 1").fetchall() == [(1,)]
print("ok")
