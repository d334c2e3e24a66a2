"""Delta tables as the format's own library writes and reads them."""

import datetime
import json
from decimal import Decimal

import pyarrow as pa
from deltalake import DeltaTable, write_deltalake
from sources import SourceTest


def sales(ids, **more):
    columns = {
        "id": list(ids),
        "city": [("New York", "a/b=%20", None)[i % 3] for i in ids],
        "day": [datetime.date(2024, 1, 1 + i % 2) for i in ids],
        "at": [datetime.datetime(2024, 1, 31, 9, i) for i in ids],
        "amount": pa.array([Decimal(i) / 4 for i in ids], pa.decimal128(9, 2)),
        "payer": [{"name": f"p{i}"} for i in ids],
    }
    return pa.table({**columns, **{name: [value] * len(ids) for name, value in more.items()}})


class Delta(SourceTest):
    def assert_same_rows(self):
        def as_json(value):
            if isinstance(value, dict):
                return json.dumps(value, separators=(",", ":"))
            return (
                str(value)
                if isinstance(value, datetime.date)
                else float(value)
                if isinstance(value, Decimal)
                else value
            )

        theirs = sorted(
            DeltaTable(self.folder / "t").to_pyarrow_table().to_pylist(), key=lambda row: row["id"]
        )
        for way in ((), ("--cache", "cache")):
            reply = self.json("query", "t", "select * from t", "--key", "id", *way)
            self.assertEqual(reply["rows"], [[as_json(value) for value in row.values()] for row in theirs])
            self.assertEqual(reply.get("warnings", []), [])

    def test_a_table_through_its_life(self):
        path = self.folder / "t"
        retention = {"delta.logRetentionDuration": "interval 0 days"}
        write_deltalake(path, sales(range(12)), partition_by=["city", "day"], configuration=retention)
        for change in (
            lambda table: table.delete("id < 4"),
            lambda table: table.update({"amount": "amount * 2"}, predicate="id > 9"),
            lambda table: table.create_checkpoint(),
            lambda table: write_deltalake(
                path, sales(range(20, 25), note="new"), mode="append", schema_mode="merge"
            ),
            lambda table: table.optimize.compact(),
            lambda table: table.restore(3),
            lambda table: (table.create_checkpoint(), table.cleanup_metadata()),
            lambda table: table.delete(),
        ):
            change(DeltaTable(path))
            self.assert_same_rows()

    def test_features_are_refused_only_where_they_are_used(self):
        write_deltalake(
            self.folder / "t", sales(range(3)), configuration={"delta.enableDeletionVectors": "true"}
        )
        self.assertEqual(
            self.rows('"t"', '(id integer, "payer.name" text)'), [[0, "p0"], [1, "p1"], [2, "p2"]]
        )
        write_deltalake(
            self.folder / "u",
            sales(range(3)),
            configuration={
                "delta.columnMapping.mode": "name",
                "delta.minReaderVersion": "2",
                "delta.minWriterVersion": "5",
            },
        )
        self.assertIn("columnMapping", self.refusal('"u"', ""))
