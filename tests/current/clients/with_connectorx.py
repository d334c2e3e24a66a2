import connectorx as cx
import polars as pl
from expected import COLUMNS, PORT

URL = f"postgresql://u@127.0.0.1:{PORT}/shop"
SOLUTION = URL + "?options=--credence.answers%3Dsolution"
PRICES = 'select customer, "Net Price" from line'


def rows(query, url=URL, **options):
    return sorted(map(tuple, cx.read_sql(url, query, **options).values.tolist()))


def refusal(*arguments, **options):
    try:
        return rows(*arguments, **options)
    except RuntimeError as error:
        return str(error)


for url in (URL, SOLUTION):
    for protocol in ("binary", "csv", "cursor", "simple"):
        for parts in ({}, {"partition_on": "customer", "partition_num": 2}):
            assert rows(PRICES, url, protocol=protocol, **parts) == [(1, 5), (1, 5), (3, 7)], (
                protocol,
                parts,
            )
    assert sorted(pl.read_database_uri(PRICES, url).rows()) == [(1, 5), (1, 5), (3, 7)]
    named = f"with p as ({PRICES}) select * from p"
    assert rows(named, url, partition_on="customer", partition_num=3, partition_range=(-1, 3)) == rows(PRICES)
    assert rows([PRICES + " where place = 9", PRICES], url) == rows(PRICES)
    assert rows(PRICES + " order by 1 limit 2", url) == [(1, 5), (1, 5)]
    assert rows(PRICES + " where false", url) == []

assert list(cx.read_sql(URL, "select * from customer").columns) == COLUMNS
# The screw is disputed, so a count around this query would be 3.
assert rows("select * from stock") == [("bolt", 4), ("nut", 4)]
assert rows("select * from stock", partition_on="pieces", partition_num=2) == [("bolt", 4), ("nut", 4)]
assert len(rows("select * from stock", SOLUTION)) == 3
assert rows("select sum(pieces) from stock") == [(9, 10)]
totals = "select length(item) as n, sum(pieces) from stock group by 1"
assert rows(totals, partition_on="n", partition_num=2) == [(3, 4, 4), (4, 4, 4), (5, 1, 2)]
assert "has a null" in refusal("select nullif(id, 2) as n from customer", partition_on="n", partition_num=2)
report = URL + "?options=--credence.answers%3Dranges"
assert len(cx.read_sql(report, "select * from stock")) == 3
assert "answers%3Dsolution" in refusal("select * from stock order by item limit 1", report)
print("ok")
