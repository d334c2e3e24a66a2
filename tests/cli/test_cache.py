"""A cache changes the time and never an answer."""

import itertools
import os
import shutil

from lake import CACHED, LOADED, TOTAL, LakeTest, sales


class Cache(LakeTest):
    def agrees(self, query=TOTAL):
        return self.same_as_loaded("query", "s.cred", query)[0]

    def entries(self):
        return sorted(path for path in (self.folder / "cache").glob("*/*") if path.name != "lock")

    def as_csv(self, days=3):
        (self.folder / "sale").mkdir(exist_ok=True)
        self.duckdb("".join(f"copy ({sales(day)}) to 'sale/{day}.csv';" for day in range(days)))
        return self.rules("primary key sale(id) prefer updated desc;")

    def test_files_that_come_change_and_go(self):
        self.lake()
        answers = [self.agrees()]
        for change in (
            lambda: self.parquet("sale/3.parquet", sales(3)),
            lambda: self.parquet("sale/00.parquet", sales(4)),
            lambda: (
                self.parquet("new.parquet", sales(1, salt=1)),
                os.replace(self.folder / "new.parquet", self.folder / "sale/1.parquet"),
            ),
            lambda: (self.folder / "sale/0.parquet").unlink(),
            lambda: shutil.copy(self.folder / "sale/2.parquet", self.folder / "sale/5.parquet")
            and self.parquet("sale/6.parquet", sales(2, salt=2)),
        ):
            change()
            answers.append(self.agrees())
            self.agrees("select id, note from sale where day = 1 and amount > 400")
        self.assertEqual(len(set(answers)), len(answers))

    def test_what_was_kept_of_a_removed_file_goes(self):
        self.as_csv()
        self.agrees()
        before = len(self.entries())
        (self.folder / "sale/2.csv").unlink()
        self.agrees()
        self.assertLess(len(self.entries()), before)

    def test_a_file_rewritten_with_its_size_and_time(self):
        for make, name in ((self.lake, "1.parquet"), (self.as_csv, "1.csv")):
            make()
            path = self.folder / "sale" / name
            before, stamp = self.agrees(), path.stat()
            with path.open("r+b") as file:
                file.write(path.read_bytes().replace(b"s47", b"s12"))
            os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
            self.assertEqual((path.stat().st_size, path.stat().st_ino), (stamp.st_size, stamp.st_ino))
            self.assertNotEqual(self.agrees(), before)
            shutil.rmtree(self.folder / "sale")

    def test_changed_rules_columns_and_options(self):
        self.as_csv()
        answers = set()
        for table, rules in (
            ('from "sale"', "primary key sale(id);"),
            ('from "sale"', "primary key sale(id) prefer updated;"),
            ('from "sale"', "unique sale(amount);"),
            ('from "sale"', "unique sale(note) where note = 'note 1';"),
            ('from "sale"', "unique sale(note) where note = 'note 2';"),
            ('from "sale"', "check sale(note <> 'note 1');"),
            ('from "sale"', "check sale(note <> 'note  1');"),
            ("""from "sale" with (null 'note 1')""", "check sale(note <> 'note 1' and amount > 9);"),
            ('(day integer, amount double) from "sale"', "unique sale(amount);"),
        ):
            self.write("s.cred", f"peer p {{ table sale {table}; {rules} }}")
            answers.add(self.agrees())
        self.assertGreater(len(answers), 6)

    def test_changed_decisions(self):
        self.lake('decisions "d.jsonl"; primary key sale(id); check sale(amount > 20);')
        answers = [self.agrees()]
        for size in (2, 1):
            first = f"select id from credence.conflicts where size = {size} order by state, id limit 1"
            conflicts = self.output("query", "s.cred", first, *CACHED)
            self.run_command("decide", "s.cred", conflicts.split()[1], "--drop", "1", *CACHED)
            answers.append(self.agrees())
            self.agrees("select id, amount from sale where id = 's1'")
            self.agrees("select id from sale where amount < 100")
        self.assertNotEqual(answers[0], answers[1])
        # New rivals make a decision stale.
        self.parquet("sale/3.parquet", sales(0, salt=3))
        self.agrees()
        self.same_as_loaded("decide", "s.cred")

    def test_only_what_changed_is_read(self):
        words = "query", self.as_csv(), TOTAL, *CACHED
        self.assertEqual(self.opened(*words), {"0.csv", "1.csv", "2.csv"})
        self.assertEqual(self.opened(*words), set())
        self.duckdb(f"copy ({sales(3)}) to 'sale/3.csv'")
        self.assertEqual(self.opened(*words), {"3.csv"})

    def test_the_warnings_of_a_file_are_given_again(self):
        self.write("sale/0.csv", "A title\n\nid,day,amount\n1,2,3\n".encode() + b"caf\xe9,2,3\n")
        words = "query", self.rules("primary key sale(id);"), TOTAL
        self.assertIn("Windows-1252", self.same_as_loaded(*words)[1])
        self.assertIn("Windows-1252", self.same_as_loaded(*words)[1])

    def test_damage_and_other_versions_are_made_again(self):
        words = "query", self.as_csv(days=2), TOTAL, *CACHED
        expected = self.agrees()
        damages = itertools.cycle(
            (
                lambda old: old[: len(old) // 2],
                lambda old: old[:-20] + bytes([old[-20] ^ 1]) + old[-19:],
                lambda old: old.replace(b"credence 0.", b"credence 9.") if b"credence 0." in old else b"",
            )
        )
        for path, damage in zip(self.entries(), damages):
            damaged = damage(path.read_bytes())
            path.write_bytes(damaged)
            self.assertEqual(self.output(*words), expected, path)
        for path in self.entries():
            path.write_bytes(b"junk")
        self.duckdb(f"copy ({sales(2)}) to 'sale/2.csv'")
        self.agrees()
        self.assertEqual(self.opened(*words), set())

    def test_lost_hashes_are_made_again_for_a_new_file(self):
        self.lake()
        self.agrees()
        for path in self.entries():
            if b"hashes of" in path.read_bytes():
                path.unlink()
        self.parquet("sale/3.parquet", sales(3))
        self.agrees()

    def test_several_processes_at_once(self):
        words = "query", self.as_csv(days=6), TOTAL
        expected = self.output(*words, *LOADED)
        for process in [self.start(*words, *CACHED) for _ in range(4)]:
            self.assertEqual(process.communicate(), (expected, ""))

    def test_a_kill_at_each_step(self):
        words = "query", self.as_csv(days=1), TOTAL, *CACHED, "--threads", "1"
        self.agrees()
        self.duckdb(f"copy ({sales(1)}) to 'sale/1.csv'")
        expected = self.output(*words, *LOADED)
        kept = {path: path.read_bytes() for path in self.entries() if not path.name.endswith("-rows")}
        kills = 0
        for call in ("rename", "fsync"):
            for step in itertools.count(1):
                for path in self.entries():
                    if path in kept:
                        path.write_bytes(kept[path])
                    elif not any(str(path) == f"{each}-rows" for each in kept):
                        path.unlink()
                survives = self.outlives_a_kill(call, step, *words)
                self.assertEqual(self.output(*words), expected, (call, step))
                if survives:
                    break
                kills += 1
        self.assertGreater(kills, 6)

    def test_it_is_private_and_may_lie_among_the_sources(self):
        words = "query", self.as_csv(), TOTAL
        expected = self.output(*words)
        for _ in range(2):
            self.assertEqual(self.output(*words, "--cache", "sale/cache"), expected)
        self.assertEqual(
            [path.stat().st_mode & 0o777 for path in (self.folder / "sale/cache").iterdir()], [0o700]
        )

    def test_a_place_that_cannot_be_a_cache(self):
        words = "query", self.lake(), TOTAL
        self.assertIn("is not a folder", self.run_command(*words, "--cache", "s.cred", code=2)[1])
        out, err = self.run_command(*words, "--cache", "s.cred/below")
        self.assertEqual(out, self.output(*words))
        self.assertIn("does without the cache", err)

    def test_a_server_follows_the_files(self):
        system = self.lake()
        for flags, environment in ((CACHED, {}), ((), {"CREDENCE_LOW_THRESHOLDS": "1"})):
            self.environment.update(environment)
            served = self.serve((self.folder / system).read_text(), *flags)
            for change in (
                lambda: None,
                lambda: self.parquet("sale/3.parquet", sales(3)),
                lambda: self.parquet("sale/1.parquet", sales(1, salt=len(flags) + 1)),
                lambda: shutil.rmtree(self.folder / "cache", ignore_errors=True),
                lambda: (self.folder / "sale/3.parquet").unlink(),
            ):
                change()
                self.assertEqual(served.rows(TOTAL), self.json("query", system, TOTAL, *LOADED)["rows"])
            served.stop()
