"""Tables whose settled rows stay in their files. A cache makes even a small table one of those."""

import os
import random
import shutil
import sqlite3
import subprocess

import mariadb
import postgres
from harness import COMMAND
from lake import CACHED, LOADED, TOTAL, LakeTest, sales

RULES = (
    "primary key c(id){}",
    "primary key c(id){}",
    "unique c(id, a){}",
    "primary key c(id) tolerate (a within 1, note by lower(note)){}",
    "dependency c(id -> a, note) tolerate (note){}",
    "unique c(b) where a > 1{}",
    "unique c(lower(note), id) nulls not distinct{}",
    "dependency c(id -> a){}",
    "dependency c(b -> note){}",
    "check c(a <> 3 or b > 9)",
    "foreign key c(b) references p(id)",
    "foreign key c(b) references p(id) on delete cascade",
    "foreign key p(up) references p(id)",
    "primary key p(id){}",
    "unique p(up)",
    "constraint p(i, _, x), p(i, _, y) -> x = y",
)
CLAUSES = (
    "",
    "",
    " prefer a desc",
    " prefer majority",
    " merge",
    " merge prefer a",
    " merge prefer reliable id % 2 judged by id % 7 = 0 and a > 0",
)
QUERIES = (
    ("select * from c", "--label"),
    ("select id, a from c where id = 3", "--label"),
    ("select note from c where a = 2 and b > 20", "--label"),
    ("select a, count(*), sum(b) from c where note <> 'x' group by a",),
    (
        "select p.a, sum(c.b) as b from c join p on p.id = c.b where c.a < 3 group by 1",
        "--ranges",
        "--effort",
        "all",
    ),
    ("select id from c where 6 / (a + 1) > 1 except select up from p where a = 1", "--label"),
    ("select a, note from c where b < 30", "--solution"),
    ("select * from credence.conflicts",),
    ("select * from credence.rivals",),
    ("select * from credence.cells",),
)


def random_tables(rng):
    def maybe(value):
        return "" if rng.random() < nulls else value

    nulls = rng.choice([0, 0, 0.06])
    ids = [*range(40), *rng.choices(range(40), k=5)]
    children = [
        f"{maybe(i)},{maybe(rng.randrange(4))},{maybe(rng.randrange(64))},{maybe(rng.choice('xXy'))}"
        for i in ids
    ]
    children += rng.choices(children, k=2)
    rng.shuffle(children)
    ids = [*range(60), *rng.choices(range(60), k=3)]
    parents = [f"{maybe(i)},{rng.randrange(i) if i % 4 == 1 else ''},{maybe(rng.randrange(3))}" for i in ids]
    return {
        "c/1.csv": "\n".join(["id,a,b,note", *children[:20], ""]),
        "c/2.csv": "\n".join(["id,a,b,note", *children[20:], ""]),
        "p.csv": "\n".join(["id,up,a", *parents, ""]),
    }


def random_system(rng):
    rules = [each.format(rng.choice(CLAUSES)) for each in rng.sample(RULES, rng.choice([0, 1, 1, 2, 3, 4]))]
    rules = {each if "primary" not in each else each[:14]: each for each in rules}.values()
    return f"""peer db {{
      table c(id integer, a integer, b integer, note text) from "c" {rng.choice(["", "", "keep duplicates"])};
      table p(id integer, up integer, a integer) from "p.csv";
      {"".join(each + "; " for each in rules)}
    }}"""


class Agreement(LakeTest):
    def exported(self, *flags):
        self.run_command("export", "s.cred", "--to", "out", *flags)
        files = {path.name: path.read_text() for path in (self.folder / "out").iterdir()}
        shutil.rmtree(self.folder / "out")
        return {
            name: sorted(text.splitlines()) if name.startswith("_") else text for name, text in files.items()
        }

    def test_random_systems_give_what_loading_gives(self):
        first = int(os.environ.get("CREDENCE_SEED", 1))
        for seed in range(first, first + int(os.environ.get("CREDENCE_SYSTEMS", 8))):
            rng = random.Random(seed)
            for name, text in random_tables(rng).items():
                self.write(name, text)
            system = random_system(rng)
            with self.subTest(seed=seed, system=system):
                self.write("s.cred", system)
                for query in rng.sample(QUERIES, 4):
                    self.same_as_loaded("query", "s.cred", *query)
                self.same_as_loaded("check", "s.cred", "--format", "json", "--fail-on", "100%")
                flags = rng.choice([(), ("--solution",)])
                self.assertEqual(self.exported(*flags, *CACHED), self.exported(*flags, *LOADED))

    def test_a_lake_under_each_command(self):
        system = self.lake()
        for words in (
            ("query", system, TOTAL),
            ("query", system, TOTAL, "--ranges"),
            ("query", system, TOTAL, "--memory-limit", "4GB"),
            ("query", system, TOTAL, "--repair", "cardinality"),
            ("query", system, "select * from credence.rivals"),
            ("explain", system, "select day from sale where id = 's7'", "--row", "0"),
            ("explain", system, TOTAL, "--impact"),
            ("core", system),
            ("solutions", system, "--count"),
        ):
            self.same_as_loaded(*words)

    def test_equal_rows_that_join_one_rival_all_count(self):
        self.write("line.csv", "id,part,n\n1,a,3\n2,a,3\n3,b,5\n4,c,1\n4,c,2\n")
        self.write("part.csv", "id,color\na,red\na,blue\nb,red\nc,red\n")
        system = self.write(
            "s.cred",
            'peer p { table line from "line.csv"; table part from "part.csv"; '
            "primary key line(id); primary key part(id); }",
        )
        red = (
            "select count(*) as lines, sum(n) as n from line join part on part = part.id where color = 'red'"
        )
        self.assertEqual(self.same_as_loaded("query", system, red)[0].splitlines()[1], "2,4,6,13")
        self.same_as_loaded("query", system, red, "--ranges")

    def test_a_derived_table_and_a_neighbor(self):
        self.lake()
        system = self.write(
            "s.cred",
            """peer a { table sale from "sale"; primary key sale(id) prefer updated desc; }
            peer b { table late as select id, day, amount from a.sale where day > 0;
                dependency late(amount -> day); }""",
        )
        self.same_as_loaded("query", system, "--peer", "b", "select day, sum(amount) from late group by 1")

    def test_a_failing_condition_meets_no_overruled_row(self):
        self.parquet(
            "sale/0.parquet", "from (values ('a', 0, 1), ('a', 2, 2), ('b', 5, 1)) t(id, n, updated)"
        )
        system = self.rules("primary key sale(id) prefer updated desc;")
        self.assertEqual(
            self.same_as_loaded("query", system, "select id from sale where 10 / n = 5")[0], "id\na\n"
        )

    def test_a_database_and_json(self):
        database = sqlite3.connect(self.folder / "d.sqlite")
        database.executescript(
            "create table c(id integer, name text); insert into c values (1, 'a'), (1, 'b'), (2, 'c')"
        )
        database.close()
        self.write("o.jsonl", "".join(f'{{"id": {i // 2}, "c": {i % 4}}}\n' for i in range(9)))
        system = self.write(
            "s.cred",
            """peer p { table c from sqlite "d.sqlite" table "c"; table o from "o.jsonl";
            primary key c(id); unique o(id, c); foreign key o(c) references c(id); }""",
        )
        self.assertIn("rows-in-place", self.shortcuts("check", system, "--fail-on", "100%", *CACHED))
        self.same_as_loaded("query", system, "select * from credence.rivals")
        self.same_as_loaded("query", system, "select o.id, c.name from o join c on c.id = o.c", "--label")


class Servers(LakeTest):
    def expect_scanned(self, server, source):
        server.execute(
            """create table t(id varchar(9), amount decimal(9, 2), day date, updated integer);
            insert into t values ('a', 1.5, '2025-01-01', 1), ('a', 2.5, null, 2), ('é', 3, '2025-01-02', 1),
                ('é', 4, '2025-01-03', 1), ('', null, null, 1), (null, 9, null, 1);
            create view v as select * from t"""
        )
        for table, is_scanned in (("t", True), ("v", False)):
            rules = "primary key t(id) prefer updated desc;"
            system = self.write("s.cred", f'peer p {{ table t from {source} table "{table}"; {rules} }}')
            words = "query", system, "select * from t", "--label"
            loaded = self.run_command(*words, *LOADED)[0]
            self.assertIn("a,2.50,,2,certain", loaded)
            self.environment["CREDENCE_LOW_THRESHOLDS"] = "1"
            self.assertEqual("rows-in-place" in self.shortcuts(*words), is_scanned)
            self.assertEqual(self.run_command(*words)[0], loaded)

    def test_postgres(self):
        with postgres.server() as server:
            self.expect_scanned(server, f'postgres "{server.conninfo}"')

    def test_mariadb(self):
        with mariadb.server() as server:
            self.expect_scanned(server, f'mysql "{server.url}"')


class Columns(LakeTest):
    def test_each_type_has_the_value_that_loading_gives(self):
        select = """select i % 3 as id, (i / 10)::float as f, i::ubigint as u, [i, 2] as list, {'a': i} as nested,
            make_timestamp_ns(i * 1000) as ns, '2024-03-31 02:30:00+02'::timestamptz + to_days(i::int) as zoned,
            encode('b' || i) as bytes, case when i = 4 then 'nan'::double else i end as d,
            i as file_index from range(6) t(i)"""
        for columns in ("exclude (bytes, file_index)", "exclude (bytes)", "exclude (file_index)"):
            self.parquet("sale/0.parquet", f"select * {columns} from ({select})")
            self.same_as_loaded("query", self.rules("unique sale(u);"), "select * from sale")
            self.assertEqual(
                self.same_as_loaded("query", "s.cred", "select u from sale where d > 9")[0], "u\n4\n"
            )

    def test_files_with_other_layouts_and_partitions(self):
        self.parquet("sale/day=1/a.parquet", "select 1 as id, 1.5::decimal(4, 1) as amount")
        self.parquet(
            "sale/day=2/a.parquet",
            "select 2.25::decimal(9, 2) as amount, 1::smallint as id union all select 3, 2",
        )
        self.parquet("sale/day=2/empty.parquet", "select 1 as id, 1.5::decimal(4, 1) as amount where false")
        self.parquet(
            "sale/day=__HIVE_DEFAULT_PARTITION__/a.parquet", "select 3 as id, 7.5::decimal(4, 1) as amount"
        )
        self.write("sale/day=3/it's [odd].csv", "id,amount\n4,\n")
        system = self.write(
            "s.cred",
            'peer p { table sale(id integer, amount decimal(9, 2), day integer) from "sale"; '
            "primary key sale(id) prefer day desc; }",
        )
        self.assertEqual(
            self.same_as_loaded("query", system, "select * from sale")[0],
            "id,amount,day\n1,2.25,2\n2,3.00,2\n3,7.50,\n4,,3\n",
        )

    def test_a_fault_in_an_unread_column_stops_only_check(self):
        for fault, words in (
            ("make_timestamp_ns(range)", "sale/1.parquet row 2"),
            ("date '9999-12-31' + range::int", "9999"),
        ):
            self.parquet("sale/1.parquet", f"select range as id, {fault} as at from range(3)")
            system = self.rules("primary key sale(id);")
            self.assertEqual(
                self.output("query", system, "select count(id) as n from sale", *CACHED), "n_min,n_max\n3,3\n"
            )
            error = self.run_command("check", system, *CACHED, code=1)[1]
            self.assertIn(words, error)
            self.assertIn("sale/1.parquet", error)
            self.run_command("query", system, 'select "at" from sale', *CACHED, code=1)

    def test_a_damaged_file_is_named(self):
        system = self.lake()
        path = self.folder / "sale/1.parquet"
        path.write_bytes(path.read_bytes().replace(b"s41", b"\xff41"))
        self.assertIn("sale/1.parquet", self.run_command("query", system, TOTAL, *CACHED, code=1)[1])


class Plans(LakeTest):
    def test_a_large_table_is_scanned_without_a_cache(self):
        self.parquet(
            "sale/0.parquet", "select md5((range % 199000)::text) as id, range as n from range(200000)"
        )
        system = self.rules("primary key sale(id) prefer n desc;")
        self.assertIn("+ rows-in-place", self.output("plan", system, "select sum(n) from sale"))
        self.assertEqual(
            self.output("query", system, "select sum(n) as n from sale"),
            f"n_min,n_max\n{sum(range(1000, 200000))},{sum(range(1000, 200000))}\n",
        )
        self.assertEqual(len(self.output("query", system, "select * from sale").splitlines()), 199001)

    def test_a_null_keeps_the_rivals_whole(self):
        rivals = "from (values (1, null, 'x'), (1, 5, 'y'), (2, 6, 'z')) t(id, amount, note)"
        self.parquet("sale/0.parquet", rivals)
        words = "query", self.rules("primary key sale(id);"), "select amount from sale", "--label"
        self.assertEqual(
            self.same_as_loaded(*words)[0], "amount,certainty\n5,disputed\n6,certain\n,disputed\n"
        )
        self.assertNotIn("narrow-rivals", self.shortcuts(*words, *CACHED))
        self.parquet("sale/0.parquet", rivals.replace("null", "4"))
        self.assertIn("narrow-rivals", self.shortcuts(*words, *CACHED))

    def test_the_plan_says_what_keeps_a_table_in_memory(self):
        system = self.lake(
            "constraint rising: sale(day: a, updated: x), sale(day: b, updated: y), a < b -> x < y + 9;"
        )
        plan = self.output("plan", system, "select id from sale", *CACHED)
        self.assertIn(
            "- rows-in-place: constraint rising (line 1) is no key, dependency, check or foreign key", plan
        )
        self.assertIn(
            "- rows-in-place: under this semantics",
            self.output("plan", system, "select 1", "--trust", "soft"),
        )

    def test_many_small_files(self):
        self.duckdb("".join(f"copy ({sales(day)}) to '{day}.parquet';" for day in range(70)))
        for day in range(70):
            self.write(f"c/{day}.csv", f"id,day\n{day},{day}\n{day // 2},{day}\n")
        system = self.write(
            "s.cred",
            'peer p { table sale from "*.parquet"; table c from "c"; primary key sale(id); primary key c(id); }',
        )
        self.assertEqual(self.output("query", system, TOTAL), self.output("query", system, TOTAL, *LOADED))
        places = self.output(
            "query", system, 'select source from credence.rivals where row = \'{"id": 3, "day": 7}\''
        )
        self.assertEqual(places, "source\nc/7.csv:3\n")

    def test_without_a_temporary_folder_the_rows_are_loaded(self):
        words = [COMMAND, "query", self.lake(), TOTAL, *CACHED]
        done = subprocess.run(
            words,
            cwd=self.folder,
            env={**self.environment, "TMPDIR": "/none"},
            capture_output=True,
            text=True,
        )
        self.assertEqual(done.stdout, self.output(*words[1:]))
