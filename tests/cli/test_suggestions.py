"""What init suggests can be taken as it is, and says what it would cost."""

import random
import re

from sources import SourceTest


class Suggestions(SourceTest):
    def table(self, name, header, rows):
        self.write(f"d/{name}", header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))

    def suggested(self):
        self.draft = self.output("init", "d")
        return dict(re.findall(r"-- ((?:primary|foreign|dependency) .*?);  -- (.*)", self.draft))

    def sizes_under(self, statements):
        draft = self.draft
        for statement in statements:
            draft = draft.replace(f"-- {statement};", f"{statement};")
        return {
            name: len(rows) for name, rows in self.json("core", self.write("s.cred", draft))["tables"].items()
        }

    def test_a_timetable_keeps_its_stops(self):
        draw = random.Random(1)
        routes = [draw.sample(range(100, 160), 12) for _ in range(5)]
        self.table("stops.txt", "stop_id,stop_name", [(i, f"Stop {i}") for i in [*range(100, 160), "HALL"]])
        self.table("routes.txt", "route_id,route_type", [(i, 3) for i in range(5)])
        self.table(
            "trips.txt", "route_id,service_id,trip_id", [(i % 5, "week", 1000 + i) for i in range(150)]
        )
        self.table(
            "stop_times.txt",
            "trip_id,arrival_time,stop_id,stop_sequence",
            [
                (1000 + i, f"{5 + i // 9}:{n:02}:00", stop, n)
                for i in range(150)
                for n, stop in enumerate(routes[i % 5])
            ],
        )
        self.table(
            "calendar_dates.txt",
            "service_id,date,exception_type",
            [(s, f"2024-01-{n}", 1) for s in "ab" for n in range(10, 30)],
        )
        found = self.suggested()
        self.assertLessEqual(
            {
                "primary key stop_times(trip_id, stop_sequence)",
                "primary key calendar_dates(service_id, date)",
                "foreign key stop_times(trip_id) references trips(trip_id) on delete cascade",
                "foreign key stop_times(stop_id) references stops(stop_id) on delete cascade",
                "foreign key trips(route_id) references routes(route_id) on delete cascade",
            },
            set(found),
        )
        for statement, evidence in found.items():
            self.assertTrue(evidence.endswith("it removes no row"), statement)
        self.assertEqual(self.sizes_under(found), self.sizes_under(()))

    def test_the_count_is_of_the_rows_that_go(self):
        self.table(
            "orders.csv", "id,state,updated", [(i // 3, i, f"2024-01-{10 + i % 3}") for i in range(60)]
        )
        self.table("lines.csv", "order_id,line_no,qty", [(i // 2, i % 2, i) for i in range(44)])
        found = self.suggested()
        self.assertIn("primary key lines(order_id, line_no)", found)
        before = sum(self.sizes_under(()).values())
        for statement, count in (
            ("primary key orders(id) prefer updated desc", 40),
            ("foreign key lines(order_id) references orders(id) on delete cascade", 4),
        ):
            self.assertIn(f"it removes {count} rows", found[statement])
            self.assertEqual(sum(self.sizes_under([statement]).values()), before - count)

    def test_reports_of_many_sources_depend_on_their_subject(self):
        draw = random.Random(2)

        def report(truth):
            return draw.choices([f"t{truth}", f"t{truth}+{draw.randrange(4)}", ""], [55, 30, 15])[0]

        rows = [
            (f"s{s}", f"ship{n}", *(report(n * 7 + k) for k in range(3)))
            for s in range(20)
            for n in range(40)
        ]
        self.table("seen.csv", "source,ship,left,arrived,berth", rows)
        self.assertEqual(
            list(self.suggested()),
            [
                "primary key seen(source, ship)",
                "dependency seen(ship -> left, arrived, berth) merge prefer majority",
            ],
        )
