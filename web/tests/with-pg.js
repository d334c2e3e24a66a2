// node-postgres, for tests/cli/test_clients.py. It is here because the page's folder has the npm packages.
import assert from "node:assert/strict";

import pg from "pg";

process.env.TZ = "Europe/Oslo";
const pool = new pg.Pool({ host: "127.0.0.1", port: Number(process.argv[2]), user: "u" });
const rows = async (text, ...values) => (await pool.query(text, values)).rows;

assert.deepEqual(
  await rows(
    "select column_name, ordinal_position from information_schema.columns where table_name = $1 order by 2",
    "stock",
  ),
  [
    { column_name: "item", ordinal_position: 1 },
    { column_name: "pieces", ordinal_position: 2 },
  ],
);
const bo = 'it\'s "Bo", \\ é';
assert.deepEqual(await rows("select id, name from customer where name = any($1)", [bo, null]), [
  { id: "2", name: bo },
]);
const seen = new Date(2024, 6, 1, 23, 30);
assert.deepEqual(
  await rows(
    "select seen, vip, score from customer where seen = $1 and id = any($2::int[]) and vip = $3",
    seen,
    [3],
    false,
  ),
  [{ seen, vip: false, score: 1e20 }],
);
assert.deepEqual(await rows("select id from customer where since = $1", new Date(2024, 0, 31)), [
  { id: "1" },
]);
await assert.rejects(rows("select * from secret"), { code: "42P01" });
await pool.end();
console.log("ok");
