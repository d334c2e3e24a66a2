#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/asking.h"
#include "support/diagnostics.h"
#include "support/dice.h"

namespace {

class Csv : public testing::Test {
 protected:
  credence::Rows read(std::string_view content, const std::string& columns = "(id integer, name text)",
                      const std::string& options = "") {
    folder.write("t.csv", content);
    const std::string with = options.empty() ? "" : " with (" + options + ")";
    const std::string system = fmt::format("peer p {{ table t{} from \"t.csv\"{}; }}", columns, with);
    const credence::Options noting{.on_warning = [this](const std::string& warning) { warnings += warning; }};
    return credence::System::parse(system, folder.path("s.cred"), noting).peer().core("t").rows;
  }

  support::Folder folder;
  std::string warnings;
};

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    const std::string pair{static_cast<char>(unit & 0xFFU), static_cast<char>(unit >> 8U)};
    bytes.append(big_endian ? std::string(pair.rbegin(), pair.rend()) : pair);
  }
  return bytes;
}

TEST_F(Csv, ReadsTheSameRowsHoweverTheFileWasSaved) {
  const std::vector<std::string> files{
      "id,name\n1,Zoë\n2,\n",
      "\xEF\xBB\xBFid,name\r\n1,Zoë\r\n2,",
      "id,name\r1,Zoë\r\n\n  \n2,\n\n",
      " Name ;ID;extra\nZoë;1;x,y\n;2;\n",
      "id\tname\t\n1\tZoë\t\n2\t\n",
      "\"id\",\"name\"\n\"1\",\"Zoë\"\n\"2\",\"\"\n",
      "id, name\n1, Zoë\n 2 , \n",
      "id,name\n1,Zoë,,\n2,,\n",
      "id,name\n1,Zoë\n2,,,\n",
      utf16(u"\uFEFFid,name\r\n1,Zoë\r\n2,\r\n", false),
      utf16(u"\uFEFFid,name\n1,Zoë\n2,\n", true),
      utf16(u"id,name\n1,Zoë\n2,\n", false),
  };
  for (const std::string& file : files) EXPECT_EQ(support::show(read(file)), "1,Zoë; 2,NULL") << file;
  EXPECT_EQ(warnings, "");
}

TEST_F(Csv, ReadsNumbersAndDatesAsPeopleWriteThem) {
  const std::vector<std::string> files{
      "n,x,day\n1234567,-1234.5,2024-01-31\n2,0.25,2024-02-03\n",
      "n;x;day\n1.234.567;-1.234,5;31.01.2024\n2;0,25;3.2.2024\n",
      "n,x,day\n\"1,234,567\",\"-1,234.50\",1/31/2024\n2,.25,02/03/2024\n",
      "Sales\n\nN\tX\tDay\t\n1'234'567\t\u22121234,5\t31 Jan 2024\t\n2\t0,25\t3 February 2024\t\n",
      "sep=;\nn;x;day\n1234567;-1234,5;2024/01/31\n2;0,25;2024/02/03\n",
  };
  for (const std::string& file : files) {
    for (const char* columns : {"(n integer, x double, day date)", ""}) {
      EXPECT_EQ(support::show(read(file, columns)), "2,0.25,2024-02-03; 1234567,-1234.5,2024-01-31")
          << file << columns;
    }
  }
}

TEST_F(Csv, RefusesWhatIsAmbiguousUntilAnOptionSettlesIt) {
  for (const char* columns : {"(x double, day date)", ""}) {
    support::expect_faults({{"x,day\n1,^03/04/2024\n", "two ways", "dates 'dmy'"},
                            {"x;day\n^1.234;\n", "two ways", "decimal ','"},
                            {"x;day\n^1,234;\n", "two ways", "decimal '.'"}},
                           [&](const std::string& content) { read(content, columns); });
    EXPECT_EQ(support::show(read("x;day\n1.234;03/04/2024\n", columns, "decimal ',', dates 'mdy'")),
              *columns == 0 ? "1234,2024-03-04" : "1234.0,2024-03-04");
    EXPECT_EQ(support::show(read("x;day\n1.234;03/04/2024\n", columns, "decimal '.', dates 'dmy'")),
              "1.234,2024-04-03");
  }
}

TEST_F(Csv, SaysWhatItAssumes) {
  EXPECT_EQ(support::show(read("A title\nid,name\n1,Zo\xEB \x80\n")), "1,Zoë €");
  EXPECT_NE(warnings.find("Windows-1252"), std::string::npos);
  EXPECT_NE(warnings.find("skip 1"), std::string::npos);
  EXPECT_EQ(support::show(read("x\n10\n9\nn/a\n", "")), "10; 9; n/a");
  EXPECT_NE(warnings.find("t.csv:4: column x is read as text because of 'n/a'"), std::string::npos);
  EXPECT_EQ(support::show(read("x\n(1.5)\n2.5-\n", "")), "-2.5; -1.5");
}

TEST_F(Csv, KeepsTextAsItIs) {
  using namespace std::string_literals;
  EXPECT_EQ(support::show(read("id,name\n1,\"a,\"\"b\"\"\r\nc\"\n2, 5\" pipe \n3,x\0y\n"s)),
            "1,a,\"b\"\r\nc; 2, 5\" pipe ; 3,x\0y"s);
}

TEST_F(Csv, TakesOptions) {
  const std::string columns = "(id integer, name text)";
  EXPECT_EQ(support::show(read("1:NA\n2:'a:b'\n-:c\n", columns,
                               "delimiter ':', null 'NA', null '-', header false, quote ''''")),
            "1,NULL; 2,a:b; NULL,c");
  EXPECT_EQ(support::show(read("id,name\n1,\xC7\xE0\n", columns, "encoding 'windows-1251'")), "1,За");
  EXPECT_EQ(support::show(read("", columns, "header false")), "");
}

TEST_F(Csv, SaysWhenItSkipsWhatCouldBeARow) {
  EXPECT_EQ(support::show(read("id,name\n,\n1,a\n")), "1,a");
  EXPECT_NE(warnings.find("skipped 1 blank row"), std::string::npos);
  EXPECT_EQ(support::show(read("id,name\n,\n1,a\n", "", "keep_blank_rows true")), "1,a; NULL,NULL");
}

TEST_F(Csv, PointsAtFaults) {
  support::expect_faults(
      {
          {"id,name\n1,a\n^1.5,b\n", "'1.5' is not a value of type integer", "declare a type"},
          {"id,name\n1,\"a\nb\"\n^NA,b\n", "column id", "null 'NA'"},
          {"id,name\n1,a,^b\n", "3 cells, but line 1 has 2", "put quotes"},
          {"id,name\n^1\n", "1 cell, but line 1 has 2", "delimiter"},
          {"id,name\n1,^\"a\n2,b\n", "never closed", "for a quote"},
          {"id,name\n1,^\"a\"b\n", "goes on after", "for a quote"},
          {"^id,nam\n", "no column 'name'", "did you mean 'nam'"},

          {"id,name\n1,Zoe\xCC\x88\n2,Zo^\xEB\n", "not UTF-8", "encoding"},
      },
      [&](const std::string& content) { read(content); });
}

TEST_F(Csv, InfersTypesThatChangeNoValue) {
  const credence::Rows rows = read(
      "n,zip,phone,x,long,huge,flag,day,at,none,\n"
      "1,00123,+47123,1.5,0.12345678901234567891,9223372036854775808,TRUE,2024-01-31,2024-01-31,,\n"
      "-2,45678,555,2e3,1,1,false,,2024-01-31 10:00,,\n",
      "");
  std::string types;
  for (const credence::Column& column : rows.columns())
    types += column.name + ":" + to_string(column.type) + " ";
  EXPECT_EQ(
      types,
      "n:integer zip:text phone:text x:double long:decimal(38, 20) huge:decimal(38, 0) flag:boolean day:date "
      "at:timestamp none:text ");
}

std::string many_rows(int count) {
  std::string content = "id,name\r\n";
  for (int i = 0; i < count; ++i) content += fmt::format("{},\"two\r\nlines, \"\"{}\"\"\"\r\n", i, i);
  return content;
}

TEST_F(Csv, CutsALargeFileOnlyBetweenRows) {
  constexpr int kRows = 60'000;
  const credence::Rows rows = read(many_rows(kRows));
  ASSERT_EQ(rows.size(), kRows);
  for (std::size_t i = 0; i < kRows; ++i)
    ASSERT_EQ(to_string(rows.at(i, 1)), fmt::format("two\r\nlines, \"{}\"", i));
  const auto error = support::error_of([&] { return read(many_rows(kRows) + "x,y\r\n" + many_rows(kRows)); });
  EXPECT_EQ(error.location().value_or(credence::Location()).line, (2 * kRows) + 2);
}

TEST_F(Csv, RowsOfIntegersAreReadAlikeByTheQuickPath) {
  const std::string columns = "(b integer, a integer)";
  EXPECT_EQ(support::show(
                read("a,b\r\n1,007\r\n2,999999999999999999\n3,9223372036854775807\n4,-5\n5,\n6,1", columns)),
            "-5,4; 1,6; 7,1; 999999999999999999,2; 9223372036854775807,3; NULL,5");
  EXPECT_EQ(support::show(read("a,b\n1,0\n", columns, "null '0'")), "NULL,1");
  support::expect_faults(
      {{"a,b\n1,2\n3,^9223372036854775808\n", "not a value of type integer", "declare a type"},
       {"a,b\n1,2\n3,4,^5\n", "3 cells", "quotes"},
       {"a,b\n1,2\n^3\n4\n", "1 cell", "delimiter"}},
      [&](const std::string& content) { read(content, columns); });
}

// An empty cell past the last column keeps a row off the quick path.
TEST_F(Csv, RowsOfEveryTypeAreReadAlikeByTheQuickPath) {
  const std::string columns = "(id integer, name text, price decimal(6, 2), day date)";
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    support::Dice dice(seed);
    const std::string end = seed % 2 == 0 ? "\r\n" : "\n";
    const auto perhaps_quoted = [&](const std::string& cell) {
      return dice.chance(15) ? '"' + cell + '"' : cell;
    };
    std::string quick = "id,name,price,day" + end;
    std::string general = quick;
    for (int id = 0; id < 3000; ++id) {
      const std::string name =
          dice.chance(10)
              ? dice.pick({R"("a,b")", R"("say ""no""")", "\"two\nlines\"", R"(5" disk)", " "})
              : perhaps_quoted(dice.pick<std::string>({"", "NA", "Zoë", std::string(dice.below(90), 'x')}));
      const std::string row = fmt::format(
          "{},{},{},{}", perhaps_quoted(std::to_string(id * 100'003)), name,
          perhaps_quoted(
              dice.pick({"", seed % 3 == 0 ? "1" : "NA", "0", "-0.5", "12.34", "9999.99", "+7.", ".25"})),
          perhaps_quoted(dice.pick({"", "2024-02-29", "1969-12-31", "0001-01-01", "9999-12-31"})));
      quick += row + end;
      general.append(row).append(",").append(end);
    }
    const std::string options = seed % 3 == 0 ? "" : "null 'NA'";
    const credence::Rows rows = read(quick, columns, options);
    EXPECT_EQ(rows.size(), 3000);
    EXPECT_EQ(support::show(rows), support::show(read(general, columns, options))) << seed;
  }
  EXPECT_EQ(support::show(read("id,name,price,day\n1,a,-0.5,2024-02-29\n2,b,9999.99,1969-12-31\n", columns)),
            "1,a,-0.50,2024-02-29; 2,b,9999.99,1969-12-31");
  support::expect_faults({{"id,name,price,day\n1,a,1,^2023-02-29\n", "not a value of type date", ""},
                          {"id,name,price,day\n1,a,^10000.00,2023-02-28\n", "decimal(6, 2)", ""}},
                         [&](const std::string& content) { read(content, columns); });
}

TEST_F(Csv, FindsFilesFromTheSystemFileAndTheEnvironment) {
  folder.write("data [1]*/t.csv", "a\n7\n");
  setenv("CREDENCE_TEST_FOLDER", "data [1]*", 1);  // NOLINT(concurrency-mt-unsafe)
  const auto open = [&](const std::string& path) {
    return credence::System::parse("peer p { table t from " + path + "; }", folder.path("s.cred"))
        .peer()
        .core("t")
        .rows;
  };
  EXPECT_EQ(support::show(open("\"${CREDENCE_TEST_FOLDER}/t.csv\"")), "7");
  EXPECT_EQ(support::error_of([&] { return open("\"${CREDENCE_UNSET}/t.csv\""); }).message(),
            "the environment variable CREDENCE_UNSET is not set");
  const auto missing = support::error_of([&] { return open("\"gone.csv\""); });
  EXPECT_NE(missing.message().find("No such file"), std::string::npos);
  EXPECT_EQ(missing.location().value_or(credence::Location()).column, 23);
}

}  // namespace
