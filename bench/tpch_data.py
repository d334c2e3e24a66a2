"""Tables derived from the TPC-H specification, with conflicts injected on their primary keys.

The sizes, keys and distributions follow the specification, and the comments are shorter. The rows are not those of its
official generator, so nothing measured on them is a TPC-H result.
"""

import csv
import datetime
import random
from collections.abc import Iterator
from pathlib import Path

Row = list[object]
MONEY = "decimal(15, 2)"
# For each table: the prefix of its columns, how many of them make its key, and the columns.
TABLES = {
    "region": ("r", 1, "regionkey integer; name text; comment text"),
    "nation": ("n", 1, "nationkey integer; name text; regionkey integer; comment text"),
    "supplier": (
        "s",
        1,
        f"suppkey integer; name text; address text; nationkey integer; phone text; acctbal {MONEY}; comment text",
    ),
    "customer": (
        "c",
        1,
        "custkey integer; name text; address text; nationkey integer; phone text; "
        f"acctbal {MONEY}; mktsegment text; comment text",
    ),
    "part": (
        "p",
        1,
        "partkey integer; name text; mfgr text; brand text; type text; size integer; container text; "
        f"retailprice {MONEY}; comment text",
    ),
    "partsupp": (
        "ps",
        2,
        f"partkey integer; suppkey integer; availqty integer; supplycost {MONEY}; comment text",
    ),
    "orders": (
        "o",
        1,
        f"orderkey integer; custkey integer; orderstatus text; totalprice {MONEY}; orderdate date; "
        "orderpriority text; clerk text; shippriority integer; comment text",
    ),
    "lineitem": (
        "l",
        2,
        f"orderkey integer; linenumber integer; partkey integer; suppkey integer; quantity {MONEY}; "
        f"extendedprice {MONEY}; discount {MONEY}; tax {MONEY}; returnflag text; linestatus text; shipdate date; "
        "commitdate date; receiptdate date; shipinstruct text; shipmode text; comment text",
    ),
}
REGIONS = ["AFRICA", "AMERICA", "ASIA", "EUROPE", "MIDDLE EAST"]
NATIONS = (
    "ALGERIA,ARGENTINA,BRAZIL,CANADA,EGYPT,ETHIOPIA,FRANCE,GERMANY,INDIA,INDONESIA,IRAN,IRAQ,JAPAN,JORDAN,KENYA,"
    "MOROCCO,MOZAMBIQUE,PERU,CHINA,ROMANIA,SAUDI ARABIA,VIETNAM,RUSSIA,UNITED KINGDOM,UNITED STATES"
).split(",")
REGION_OF_NATION = "0111403322442400012342331"
# As many as the specification has, so that a condition on one of them selects as many parts.
COLORS = ["green", "forest", *(f"color{i}" for i in range(90))]
WORDS = ["special", "requests", *(f"word{i}" for i in range(48))]
TYPES = [
    "STANDARD SMALL MEDIUM LARGE ECONOMY PROMO",
    "ANODIZED BURNISHED PLATED POLISHED BRUSHED",
    "TIN NICKEL BRASS STEEL COPPER",
]
CONTAINERS = ["SM LG MED JUMBO WRAP", "CASE BOX BAG JAR PKG PACK CAN DRUM"]
SEGMENTS = ["AUTOMOBILE", "BUILDING", "FURNITURE", "MACHINERY", "HOUSEHOLD"]
PRIORITIES = ["1-URGENT", "2-HIGH", "3-MEDIUM", "4-NOT SPECIFIED", "5-LOW"]
INSTRUCTIONS = ["DELIVER IN PERSON", "COLLECT COD", "NONE", "TAKE BACK RETURN"]
MODES = ["REG AIR", "AIR", "RAIL", "SHIP", "TRUCK", "MAIL", "FOB"]
DAYS = [str(datetime.date(1992, 1, 1) + datetime.timedelta(day)) for day in range(2557)]
TODAY = DAYS.index("1995-06-17")


def columns_of(table: str) -> list[tuple[str, str]]:
    prefix, _, columns = TABLES[table]
    return [(f"{prefix}_{name}", kind) for name, kind in (each.split(" ", 1) for each in columns.split("; "))]


def money(cents: int) -> str:
    return f"{cents / 100:.2f}"


def price_of(part: int) -> int:
    return 90_000 + part // 10 % 20_001 + 100 * (part % 1000)


class Generator:
    def __init__(self, scale: float) -> None:
        self.dice = random.Random(1)
        self.suppliers = max(int(10_000 * scale), 4)
        self.parts = 20 * self.suppliers
        self.customers = 15 * self.suppliers
        self.lines: list[Row] = []

    def words(self, least: int, most: int) -> str:
        return " ".join(self.dice.choices(WORDS, k=self.dice.randint(least, most)))

    def one_of_each(self, lists: list[str]) -> str:
        return " ".join(self.dice.choice(each.split()) for each in lists)

    def party(self, kind: str, key: int) -> Row:
        nation, number = self.dice.randrange(25), self.dice.randint
        phone = f"{nation + 10}-{number(100, 999)}-{number(100, 999)}-{number(1000, 9999)}"
        return [key, f"{kind}#{key:09}", self.words(2, 4), nation, phone, money(number(-99_999, 999_999))]

    def supplier_of(self, part: int, which: int) -> int:
        return (part + which * (self.suppliers // 4)) % self.suppliers + 1

    def part(self, key: int) -> Row:
        maker = self.dice.randint(1, 5)
        name, brand = " ".join(self.dice.sample(COLORS, 5)), f"Brand#{maker}{self.dice.randint(1, 5)}"
        shape = [self.one_of_each(TYPES), self.dice.randint(1, 50), self.one_of_each(CONTAINERS)]
        return [key, name, f"Manufacturer#{maker}", brand, *shape, money(price_of(key)), self.words(1, 3)]

    def order(self, key: int) -> Row:
        """Its lines are added to `lines`."""
        number, day, total, statuses = self.dice.randint, self.dice.randrange(len(DAYS) - 151), 0, set()
        for line in range(1, number(1, 7) + 1):
            part, quantity, discount, tax = number(1, self.parts), number(1, 50), number(0, 10), number(0, 8)
            shipped, price = day + number(1, 121), quantity * price_of(part)
            received, status = shipped + number(1, 30), "O" if shipped > TODAY else "F"
            amounts = map(money, (100 * quantity, price, discount, tax))
            flag = self.dice.choice("RA") if received <= TODAY else "N"
            dates = DAYS[shipped], DAYS[day + number(30, 90)], DAYS[received]
            shipping = self.dice.choice(INSTRUCTIONS), self.dice.choice(MODES), self.words(2, 5)
            self.lines.append(
                [
                    key,
                    line,
                    part,
                    self.supplier_of(part, number(0, 3)),
                    *amounts,
                    flag,
                    status,
                    *dates,
                    *shipping,
                ]
            )
            total += price * (100 + tax) * (100 - discount) // 10_000
            statuses.add(status)
        # Every third customer has no order.
        customer = 3 * self.dice.randrange(self.customers // 3) + number(1, 2)
        status, clerk = statuses.pop() if len(statuses) == 1 else "P", f"Clerk#{number(1, 1000):09}"
        return [
            key,
            customer,
            status,
            money(total),
            DAYS[day],
            self.dice.choice(PRIORITIES),
            clerk,
            0,
            self.words(3, 10),
        ]

    def tables(self) -> Iterator[tuple[str, list[Row]]]:
        parts, number = range(1, self.parts + 1), self.dice.randint
        yield "region", [[key, name, self.words(4, 12)] for key, name in enumerate(REGIONS)]
        yield "nation", [
            [key, name, REGION_OF_NATION[key], self.words(4, 12)] for key, name in enumerate(NATIONS)
        ]
        yield "supplier", [
            [
                *self.party("Supplier", key),
                "Customer sent Complaints" if key % 2000 == 7 else self.words(4, 12),
            ]
            for key in range(1, self.suppliers + 1)
        ]
        yield "customer", [
            [*self.party("Customer", key), self.dice.choice(SEGMENTS), self.words(4, 14)]
            for key in range(1, self.customers + 1)
        ]
        yield "part", [self.part(key) for key in parts]
        yield "partsupp", [
            [
                key,
                self.supplier_of(key, which),
                number(1, 9999),
                money(number(100, 100_000)),
                self.words(7, 24),
            ]
            for key in parts
            for which in range(4)
        ]
        yield "orders", [self.order(key) for key in range(1, 10 * self.customers + 1)]
        yield "lineitem", self.lines


def rival_of(row: Row, key: int, rows: list[Row], dice: random.Random) -> Row:
    """It has the same key, and another row's values in one or two of the other columns."""
    while True:
        rival, other = list(row), dice.choice(rows)
        for column in dice.sample(range(key, len(row)), dice.randint(1, 2)):
            rival[column] = other[column]
        if rival != row:
            return rival


def write(folder: Path, scale: float, dirty: float) -> None:
    """A share `dirty` of each table's keys get a second row."""
    folder.mkdir(parents=True, exist_ok=True)
    dice, statements = random.Random(2), []
    for table, rows in Generator(scale).tables():
        key, columns = TABLES[table][1], columns_of(table)
        rivals = [rival_of(row, key, rows, dice) for row in dice.sample(rows, round(dirty * len(rows)))]
        with (folder / f"{table}.csv").open("w", newline="") as out:
            csv.writer(out, lineterminator="\n").writerows([[name for name, _ in columns], *rows, *rivals])
        statements.append(f'table {table}({", ".join(map(" ".join, columns))}) from "{table}.csv"')
        statements.append(f'primary key {table}({", ".join(name for name, _ in columns[:key])})')
    (folder / "system.cred").write_text(
        "peer db {\n" + "".join(f"  {each};\n" for each in statements) + "}\n"
    )
