import pandas as pd
import sqlalchemy as sa
from expected import ANN, COLUMNS, PORT

engine = sa.create_engine(f"postgresql://u@127.0.0.1:{PORT}/shop", future=True)
inspector = sa.inspect(engine)
assert sorted(inspector.get_table_names()) == ["customer", "line", "stock"]
assert inspector.get_view_names() == ["dear"] and "public" in inspector.get_schema_names()
assert inspector.has_table("line") and not inspector.has_table("secret")
assert [each["column_names"] for each in inspector.get_unique_constraints("customer")] == [["name", "since"]]

reflected = sa.MetaData()
reflected.reflect(engine, views=True)
customer, line = reflected.tables["customer"], reflected.tables["line"]
assert [
    (column.name, str(column.type).replace("E P", "E_P"), column.nullable) for column in customer.columns
] == [
    ("id", "BIGINT", False),
    ("name", "TEXT", False),
    ("credit", "NUMERIC(9, 2)", True),
    ("since", "DATE", True),
    ("seen", "TIMESTAMP", True),
    ("vip", "BOOLEAN", True),
    ("score", "DOUBLE_PRECISION", True),
]
assert [column.name for column in line.primary_key] == ["order", "place"]
assert [(key.target_fullname, key.ondelete) for key in line.foreign_keys] == [("customer.id", "CASCADE")]

with engine.connect() as db:
    # The join's condition comes from the foreign key.
    joined = sa.select(customer).join(line).where(line.c["Net Price"].in_([5, 6]), customer.c.since == ANN[3])
    assert db.execute(joined).all() == [ANN]

plain = sa.create_engine(engine.url)
frame = pd.read_sql("select id, name from customer where id >= %(id)s order by id", plain, params={"id": 3})
assert frame.to_dict("records") == [{"id": 3, "name": ""}]
frame = pd.read_sql("customer", plain)
assert list(frame.columns) == COLUMNS and len(frame) == 3 and frame["seen"].dtype.kind == "M"
print("ok")
