"""Three days of the change feed in examples/feed, and what each must publish and report."""

import shutil
from decimal import Decimal

from harness import ROOT

DESK, CHAIR = (1, "Desk", Decimal("125.00"), None), (3, "Chair", Decimal("54.00"), None)
# For each day: the new conflicts, those that are gone, and the products with the columns in doubt. A value that is
# in doubt may be any of a set. After the first day someone decides that the chair costs 54.
DAYS = {
    1: (
        ["3", "4"],
        [],
        [
            (1, "Desk", Decimal("120.00"), None),
            (2, "Lamp", Decimal("30.00"), None),
            (3, "Chair", {45, 54}, "price"),
            (4, {"Shelf", "Bookshelf"}, Decimal("80.00"), "name"),
        ],
    ),
    2: (
        ["5"],
        ["3"],
        [DESK, CHAIR, (4, {"Shelf", "Bookshelf"}, Decimal("80.00"), "name"), (5, "Stool", {19, 91}, "price")],
    ),
    3: (
        ["6"],
        ["4"],
        [
            DESK,
            CHAIR,
            (4, "Bookshelf", Decimal("85.00"), None),
            (5, "Stool", {19, 91}, "price"),
            (6, "Rug", {60, 65}, "price"),
        ],
    ),
}


def arrive(folder, day):
    shutil.copytree(ROOT / f"examples/feed/arrivals/day={day}", folder / f"events/day={day}")


def assert_products(test, day, rows):
    """The rows are id, name, price, _certainty and _varies."""
    expected = DAYS[day][2]
    test.assertEqual([row[3] for row in rows], ["certain"] * len(expected))
    for (*values, _, varies), wanted in zip(sorted(rows), expected):
        for value, allowed in zip((*values, varies), wanted):
            test.assertIn(value, allowed if isinstance(allowed, set) else {allowed})
