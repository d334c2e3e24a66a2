"""`credence shell`, through a pseudo-terminal and as a script."""

import fcntl
import os
import pty
import re
import select
import signal
import stat
import struct
import termios

from harness import PATIENCE, CommandTest
from servers import ENDLESS, NUMBERS

SYSTEM = f"""peer shop {{
  table customer from "customer.csv";
  table "order"("Net Price" integer, größe text) = {{(5, 'groß')}};
  {NUMBERS}
  primary key customer(id);
}}
peer other {{ table t(a integer) = {{(7)}}; }}"""
UP, LEFT, START_OF_LINE, CTRL_C, CTRL_D = "\x1b[A", "\x1b[D", "\x01", "\x03", "\x04"


class Terminal:
    def __init__(self, test, under=()):
        self.ours, theirs = pty.openpty()
        test.addCleanup(os.close, self.ours)
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 50, 300, 0, 0))
        self.process = test.start(
            *("shell", "s.cred", "--peer", "shop"),
            under=under,
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(theirs)
        self.type("", until="shop=> ")

    def type(self, keys, until=r"\n\w+[=-]> $"):
        """What the screen shows up to the next prompt."""
        os.write(self.ours, keys.encode())
        shown = b""
        while not re.search(until, shown.decode(errors="replace")):
            assert select.select([self.ours], [], [], PATIENCE)[0], shown
            shown += os.read(self.ours, 65536)
        return shown.decode().replace("\r\n", "\n")

    def leave(self, keys):
        self.type(keys, until="\n")
        return self.process.wait(PATIENCE)


class Shell(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("s.cred", SYSTEM)
        self.write("customer.csv", "id,city,country\n1,Oslo,NO\n2,Rome,IT\n2,Pisa,IT\n")
        self.environment.update(
            TERM="xterm", XDG_STATE_HOME=str(self.folder / "state"), HOME=str(self.folder)
        )

    def test_a_conversation(self):
        terminal = Terminal(self)
        self.assertIn(" customer | table\n order    | table\n", terminal.type("\\tables\n"))
        self.assertIn(" id      | integer\n", terminal.type("\\d customer\n"))
        self.assertTrue(terminal.type("select city, ';\n").endswith("shop-> "))
        self.assertTrue(terminal.type("' = '' as no -- ;\n").endswith("shop-> "))
        self.assertIn(
            "1 certain answer. 2 more are disputed: \\possible shows them.", terminal.type("from customer;\n")
        )
        self.assertIn(" Pisa | false | disputed\n", terminal.type("\\possible\n"))
        self.assertIn("customer.csv:4", terminal.type("\\explain Rome,false\n"))
        self.assertIn("1 conflict would take", terminal.type("\\impact\n"))
        self.assertIn("1 violation", terminal.type("\\check\n"))
        self.assertIn("unknown column 'nope'", terminal.type("select nope from customer;\n"))
        self.assertIn("\\help lists them", terminal.type("\\nope\n"))
        terminal.type("\\timing\n")
        terminal.type("\\peer other\n")
        self.assertRegex(terminal.type("q(a) :- t(a).;\n"), r"(?s) 7\n.*Time: [\d.]+ ms\nother=> $")
        self.assertEqual(terminal.leave(CTRL_D), 0)

    def test_a_key_that_follows_the_prompt_at_once_is_not_lost(self):
        # Each change of the terminal's mode is held up. The leak detector does not work in a traced process.
        self.environment["ASAN_OPTIONS"] = "detect_leaks=0"
        slowly = "strace", "-o", "trace", "--trace=ioctl", "--inject=ioctl:delay_enter=50000"
        self.assertEqual(Terminal(self, under=slowly).leave(CTRL_D), 0)

    def test_the_data_is_read_once(self):
        terminal = Terminal(self)
        self.assertIn("Oslo", terminal.type("select city from customer;\n"))
        self.write("customer.csv", "id,city\n1,Bergen\n")
        self.assertIn("Oslo", terminal.type("select city from customer where id = 1;\n"))
        terminal.type("\\reload\n")
        self.assertIn("Bergen", terminal.type("select city from customer;\n"))
        self.assertEqual(terminal.leave("quit\n"), 0)

    def test_editing_and_history(self):
        terminal = Terminal(self)
        self.assertIn(" 42\n", terminal.type(f"elect 6 * ;{LEFT}7{START_OF_LINE}s\n"))
        terminal.type("select 'größer'\n")
        terminal.type("|| '!';\n")
        self.assertIn(" 42\n", terminal.type(f"{UP}{UP}\n"))
        self.assertEqual(terminal.leave("\\q\n"), 0)
        self.assertEqual(stat.S_IMODE((self.folder / "state/credence/history").stat().st_mode), 0o600)
        terminal = Terminal(self)
        self.assertIn(" größer!\n", terminal.type(f"{UP}{UP}{UP}\n"))
        self.assertEqual(terminal.leave("exit\n"), 0)

    def test_completion(self):
        terminal = Terminal(self)
        self.assertIn(" Oslo\n", terminal.type("sel\t c.ci\t from cu\t c;\n"))
        self.assertIn("         5 | groß\n", terminal.type("select net\t, grö\t from or\t;\n"))
        self.assertIn("city  country  customer", terminal.type("select c\t", until="customer"))
        self.assertIn(" NO\n", terminal.type("o\t from customer;\n", until=r"answers?;(.|\n)*=> $"))
        self.assertIn("Timing is on", terminal.type("\\ti\t\n"))
        # As when its window is closed. It still removes its temporary files.
        terminal.process.send_signal(signal.SIGHUP)
        self.assertEqual(terminal.process.wait(PATIENCE), 128 + signal.SIGHUP)

    def test_ctrl_c_stops_the_query_and_not_the_shell(self):
        terminal = Terminal(self)
        terminal.type(ENDLESS + ";\n", until="working")
        self.assertIn("interrupted", terminal.type(CTRL_C))
        terminal.type("select 'half\n")
        for _ in range(3):
            terminal.type("x", until="x")
            self.assertTrue(terminal.type(CTRL_C).endswith("shop=> "))
        self.assertIn("Oslo", terminal.type("select city from customer;\n"))
        terminal.type(ENDLESS + ";\n", until="working")
        terminal.process.terminate()
        self.assertEqual(terminal.process.wait(PATIENCE), 128 + signal.SIGTERM)

    def test_a_script_stops_at_its_first_error(self):
        words = "shell", "customer.csv", "--key", "id"
        script = "\\answers disputed\nselect city\nfrom customer;\n"
        script += "\\format json\nselect 1 as a from customer where city = 'Rome'"
        self.assertEqual(
            self.output(*words, stdin=script),
            'city\nPisa\nRome\n{"status": "ok", "columns": ["a"], "rows": [[1]]}\n',
        )
        self.assertEqual(
            self.output(*words, stdin="select 1 as a; select nope;\nselect 2;\n", code=1), "a\n1\n"
        )
