"""Excel files, read and written."""

import datetime
import re
import subprocess
import zipfile

from sources import SourceTest, zipped

BOOK = "xl/workbook.xml"
SHEET = "xl/worksheets/sheet1.xml"


class Workbooks(SourceTest):
    def python(self, script):
        """Debian's Python has openpyxl, which is another implementation of the format."""
        command = ["/usr/bin/python3", "-c", f"import datetime, openpyxl\n{script}"]
        return subprocess.run(command, cwd=self.folder, check=True, capture_output=True, text=True).stdout

    def parts(self):
        with zipfile.ZipFile(self.folder / "t.xlsx") as book:
            return {name: book.read(name) for name in book.namelist()}

    def test_sheets_titles_dates_and_merged_cells(self):
        for epoch in ("WINDOWS", "MAC"):
            self.python(
                f"""book = openpyxl.Workbook()
book.epoch = openpyxl.utils.datetime.{epoch}_EPOCH
book.active.title = "Notes"
book.active.append(["note"])
sheet = book.create_sheet("Sales 2024")
sheet["B1"] = "Sales"
sheet.merge_cells("B1:F1")
sheet.append([None, "region", "zip", "at", "price", "paid"])
sheet.append([None, 'No "r",\\\\th\\n', "01067", datetime.datetime(2024, 1, 31, 9, 30), 1.234, True])
sheet.append([None, None, "9", datetime.date(1904, 3, 1), 1e-7, False])
sheet.merge_cells("B3:B4")
book.save("t.xlsx")"""
            )
            region = 'No "r",\\th\n'
            self.assertEqual(
                self.rows("\"t.xlsx\" with (sheet 'sales 2024')", ""),
                [
                    [region, "01067", "2024-01-31 09:30:00", 1.234, True],
                    [region, "9", "1904-03-01 00:00:00", 1e-7, False],
                ],
            )
        self.assertIn("sheets Notes and Sales 2024", self.said('"t.xlsx"', ""))
        self.assertIn(
            "[Sales 2024]:4", self.refusal("\"t.xlsx\" with (sheet 'Sales 2024')", "(price decimal(4, 3))")
        )
        self.assertEqual(list(self.drafted("t.xlsx")), ["Notes", "Sales_2024"])

    def test_a_formula_counts_as_its_stored_result(self):
        self.python(
            'book = openpyxl.Workbook(); book.active.append(["v"]); book.active.append(["=0.1+0.2"]); '
            'book.save("t.xlsx")'
        )
        self.assertIn("formula without its result", self.refusal('"t.xlsx"', ""))

        def with_result(result, asks_to_compute):
            parts = self.parts()
            parts[SHEET] = re.sub(rb"<v ?/>|<v></v>", b"<v>%s</v>" % result, parts[SHEET])
            self.assertIn(b'fullCalcOnLoad="1"', parts[BOOK])
            parts[BOOK] = parts[BOOK].replace(b'OnLoad="1"', b'OnLoad="%d"' % asks_to_compute)
            return f'"{self.write("u.xlsx", zipped(parts))}"'

        self.assertEqual(self.rows(with_result(b"0.30000000000000004", False), "(v decimal(2, 1))"), [[0.3]])
        self.assertEqual((self.rows(with_result(b"0", False), ""), self.said('"u.xlsx"', "")), ([[0]], ""))
        self.assertIn("never computed", self.refusal(with_result(b"0", True), ""))
        self.assertIn("may be placeholders", self.said(with_result(b"7", True), ""))

    def sheet(self, rows, more=""):
        self.python(
            f"book = openpyxl.Workbook(); sheet = book.active\nfor row in {rows}: sheet.append(row)\n"
            f"{more}\nbook.save('t.xlsx')"
        )
        return '"t.xlsx"'

    def test_the_totals_of_a_table_are_no_row(self):
        source = self.sheet(
            [["item", "n"], ["a", 1], ["b", 2], ["All of it", 3]],
            "sheet.add_table(openpyxl.worksheet.table.Table(displayName='T', ref='A1:B4', totalsRowCount=1))",
        )
        for options in ("", " with (footer 1)"):
            self.assertEqual(self.rows(source + options, ""), [["a", 1], ["b", 2]])

    def test_the_placeholders_of_a_writer_that_computes_nothing(self):
        table = """import xlsxwriter
book = xlsxwriter.Workbook("t.xlsx"); sheet = book.add_worksheet()
columns = [{"header": "item", "total_string": "Total"}, {"header": "n", "total_function": "sum"}]
sheet.add_table("A1:B4", {"data": [["a", 1], ["b", %s]], "columns": columns, "total_row": True})
book.close()"""
        self.python(table % 2)
        for source in ('"t.xlsx"', '"t.xlsx" with (footer 1)'):
            self.assertEqual((self.rows(source, ""), self.said(source, "")), ([["a", 1], ["b", 2]], ""))
        self.python(table % '"=1+1"')
        self.assertIn("row 3, column 2 has a formula that was never computed", self.refusal('"t.xlsx"', ""))

    def test_errors_are_null_and_texts_keep_their_spelling(self):
        source = self.sheet(
            [["n", "code", "version", "typed"], [1, "1E5", "1.10", "42"], ["#DIV/0!", "7", "1.1", 7]]
        )
        self.assertEqual(self.rows(source, ""), [[1, "1E5", "1.10", 42], [None, "7", "1.1", 7]])
        self.assertRegex(
            self.said(source, ""),
            r"(?s)\[Sheet\]:3: the error #DIV/0! is read as null.*'1.10' is stored as text",
        )
        self.assertEqual(self.rows(source, "(version double)"), [[1.1]])
        self.assertNotIn("error", self.said(source + " with (null '#DIV/0!')", ""))

    def test_a_column_that_stays_text_says_why(self):
        source = self.sheet([["price", "day"], ["12,25", "31/01/2024"], ["3,5", 45000]])
        self.assertRegex(
            self.said(source, ""), r"(?s)price is read as text.*with \(decimal ','\).*day is read as text"
        )
        self.assertEqual([row[0] for row in self.rows(source + " with (decimal ',')", "")], [3.5, 12.25])

    def test_a_format_that_hides_the_day_loses_no_date(self):
        source = self.sheet(
            "[['at', 'clock', 'spent'], [datetime.datetime(2024, 1, 31, 8), datetime.time(9, 30), 400.5]]",
            "sheet['A2'].number_format = sheet['B2'].number_format = 'h:mm'; sheet['C2'].number_format = '[h]:mm'",
        )
        self.assertEqual(self.rows(source, ""), [["2024-01-31 08:00:00", "09:30:00", "9612:00:00"]])

    def test_parts_are_found_by_their_relationships(self):
        self.sheet([["s"], ["MARK"]])
        parts = {
            name.replace("workbook.xml", "Main.XML").replace("xl/", "Data/"): content
            for name, content in self.parts().items()
        }
        parts["_rels/.rels"] = parts["_rels/.rels"].replace(b"xl/workbook.xml", b"/data/main.xml")
        parts = {
            name: content.replace(b'Target="/xl/', b'Target="/DATA/').replace(
                b"MARK", b"_xD83D__xDE00_ _xD83D_!"
            )
            for name, content in parts.items()
        }
        self.assertEqual(self.rows(f'"{self.write("u.xlsx", zipped(parts))}"', ""), [["😀 \ufffd!"]])

    def test_an_export_has_every_double_as_a_number(self):
        numbers = [i / 7 for i in range(1, 60)]
        self.write("t.csv", "x,s\n" + "".join(f"{x!r},a\uffff\ufffe\n" for x in numbers))
        _, said = self.run_command("export", self.system('"t.csv"', ""), "--to", "out.xlsx")
        self.assertIn("16 digits", said)
        total = self.python(
            'print(sum(row[0] for row in [*openpyxl.load_workbook("out.xlsx")["t"].values][1:]))'
        )
        self.assertAlmostEqual(float(total), sum(numbers))
        self.assertEqual(self.rows("\"out.xlsx\" with (sheet 't')", "(s text)"), [["a\uffff\ufffe"]])

    def test_an_export_keeps_text_as_text_and_every_digit(self):
        columns = "(id integer, s text, d decimal(30, 2), x double, day date, at timestamp)"
        self.write(
            "t.csv",
            "id,s,d,x,day,at\n1,=1+1,12.50,0.1,2024-01-31,2024-01-31 09:30:00.25\n"
            '9007199254740993,"007_x0041_\r\x01",1234567890123456789.01,0.3333333333333333,1850-01-01,'
            "2024-01-31 09:30:00.000001\n",
        )
        before = self.output("core", self.system('"t.csv"', columns))
        for _ in range(2):
            _, said = self.run_command("export", "s.cred", "--to", "out.xlsx")
        self.assertIn("1 number of t.d would not stay the same", said)
        cells = self.python(
            'print([(c.data_type, c.value) for c in openpyxl.load_workbook("out.xlsx")["t"][2]])'
        )
        moments = datetime.datetime(2024, 1, 31), datetime.datetime(2024, 1, 31, 9, 30, 0, 250_000)
        self.assertEqual(cells.strip(), str([*zip("nsnndd", (1, "=1+1", 12.5, 0.1, *moments))]))
        self.assertEqual(self.output("core", self.system("\"out.xlsx\" with (sheet 't')", columns)), before)
