"""What the clients beside this file must get from the shop of shop.py. Their argument is its port."""

import datetime
import sys
from decimal import Decimal

PORT = int(sys.argv[1])
ANN = (
    1,
    "Ann",
    Decimal("10.50"),
    datetime.date(2024, 1, 31),
    datetime.datetime(2024, 1, 31, 10, 0, 0, 6),
    True,
    1.5,
)
BO = 2, 'it\'s "Bo", \\ é', None, None, None, None, None
COLUMNS = ["id", "name", "credit", "since", "seen", "vip", "score"]
TABLES = ["customer", "dear", "line", "stock"]
LIST_TABLES = "select table_name from information_schema.tables where table_schema = {} order by 1"
BY_ALL = "select * from public.customer where " + " and ".join(name + " = {}" for name in COLUMNS)
# When customer 3 was seen, on the clocks of UTC.
ZONED = datetime.datetime(2024, 7, 2, 1, 30, tzinfo=datetime.timezone(datetime.timedelta(hours=2)))
