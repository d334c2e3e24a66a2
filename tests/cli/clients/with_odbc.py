import pyodbc
from expected import ANN, BO, BY_ALL, COLUMNS, PORT

db = pyodbc.connect(f"Driver={{PostgreSQL Unicode}};Server=127.0.0.1;Port={PORT};Database=shop;Uid=u")
cursor = db.cursor()
assert [(each.table_name, each.table_type) for each in cursor.tables(schema="public")] == [
    ("customer", "TABLE"),
    ("dear", "VIEW"),
    ("line", "TABLE"),
    ("stock", "TABLE"),
]
columns = cursor.columns("customer").fetchall()
assert [each.column_name for each in columns] == COLUMNS
assert [(each.type_name, each.nullable) for each in columns[:3]] == [("int8", 0), ("text", 0), ("numeric", 1)]
assert [each.column_name for each in cursor.primaryKeys("line")] == ["order", "place"]
for keys in (
    cursor.foreignKeys(table="customer").fetchall(),
    cursor.foreignKeys(foreignTable="line").fetchall(),
):
    assert [(each.pktable_name, each.pkcolumn_name, each.fkcolumn_name) for each in keys] == [
        ("customer", "id", "customer")
    ]
assert {each.column_name for each in cursor.statistics("customer")} >= {"id", "name", "since"}

# The driver gives a truth value as text.
assert [tuple(row) for row in cursor.execute(BY_ALL.format(*"?" * 7), ANN)] == [(*ANN[:5], "1", 1.5)]
try:
    cursor.execute("select nope from customer")
except pyodbc.Error as error:
    assert error.args[0] == "42703", error
assert [tuple(row) for row in cursor.execute("select * from customer where name = ?", BO[1])] == [BO]
db.commit()
print("ok")
