import asyncio
import io

import asyncpg
from expected import ANN, BO, BY_ALL, LIST_TABLES, PORT, TABLES, ZONED


async def main():
    async with asyncpg.create_pool(host="127.0.0.1", port=PORT, user="u") as pool:

        async def rows(query, *parameters):
            return [tuple(row) for row in await pool.fetch(query, *parameters)]

        assert await rows(LIST_TABLES.format("$1"), "public") == [(name,) for name in TABLES]
        assert await rows("select typname from pg_type where oid = any($1) and typlen = $2", [20, 25], 8) == [
            ("int8",)
        ]
        by_all = BY_ALL.format(*(f"${n}" for n in range(1, 8)))
        assert await asyncio.gather(*(rows(by_all, *ANN) for _ in range(20))) == [[ANN]] * 20
        assert await rows("select * from customer where id = any($1)", [2, 9]) == [BO]
        assert await rows("select * from customer where name = any($1::text[])", [BO[1]]) == [BO]
        assert await rows("select id from customer where seen = $1::timestamptz", ZONED) == [(3,)]

        async with pool.acquire() as db:
            await db.execute("set credence.answers = disputed")
            assert [tuple(row) for row in await db.fetch("select pieces from stock")] == [(1,), (2,)]
        # The pool has reset it.
        assert await rows("show credence.answers") == [("certain",)]

        async with pool.acquire() as db, db.transaction(isolation="repeatable_read"), db.transaction():
            query = "select id from customer where id > $1 order by id"
            assert [row["id"] async for row in db.cursor(query, 0, prefetch=2)] == [1, 2, 3]
            cursor = await db.cursor(query, 0)
            await cursor.forward(2)
            assert (await cursor.fetchrow())["id"] == 3
            out = io.BytesIO()
            assert await db.copy_from_query(query, 2, output=out, format="csv") == "COPY 1"
            assert out.getvalue() == b"3\n"
    print("ok")


asyncio.run(main())
