import adbc_driver_postgresql.dbapi as adbc
import pandas as pd
from expected import ANN, BO, COLUMNS, PORT, TABLES

with adbc.connect(f"postgresql://u@127.0.0.1:{PORT}/shop") as db, db.cursor() as cursor:
    cursor.execute("select * from customer where id < 3 order by id")
    # The driver gives a numeric as text.
    assert cursor.fetchall() == [(*ANN[:2], "10.50", *ANN[3:]), BO]
    cursor.execute("select sum(pieces) as n from stock")
    assert cursor.fetch_arrow_table().column_names == ["n_min", "n_max"]
    assert db.adbc_get_table_schema("customer").names == COLUMNS
    (catalog,) = db.adbc_get_objects(depth="all").read_all().to_pylist()
    (public,) = catalog["catalog_db_schemas"]
    tables = {table["table_name"]: table for table in public["db_schema_tables"]}
    assert sorted(tables) == TABLES
    assert [each["constraint_type"] for each in tables["stock"]["table_constraints"]] == ["PRIMARY KEY"]
    assert pd.read_sql("select item from stock order by 1", db)["item"].tolist() == ["bolt", "nut", "screw"]
print("ok")
