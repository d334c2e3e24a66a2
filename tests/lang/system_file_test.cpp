#include <gtest/gtest.h>

#include "support/asking.h"
#include "support/diagnostics.h"

namespace {

using support::certain;

void parse(const std::string& text) { static_cast<void>(credence::System::parse(text)); }

std::string in_peer(const std::string& statement) {
  return "peer p { table r(a integer, b text); table price(a decimal(5, 2), day date); trust q more;\n" +
         statement +
         "\n}\npeer q { table s(a integer); table other(z text); } peer far { table s(a integer); }";
}

TEST(SystemFile, PointsAtFaultsInConstraints) {
  support::expect_faults(
      {
          {in_peer("constraint ^fat.s(x) -> false;"), "unknown peer 'fat'", "did you mean 'far'"},
          {in_peer("constraint ^prize(x, y) -> false;"), "unknown table 'prize'", "did you mean 'price'"},
          {in_peer("constraint ^s(x) -> false;"), "unknown table 's'", "q.s"},
          {in_peer("constraint price(^dey: x) -> false;"), "unknown column 'dey'", "did you mean 'day'"},
          {in_peer("constraint ^r(x) -> false;"), "has 2 columns, but this atom has 1", "a and b"},
          {in_peer("constraint r(x, y), q.s(^y) -> false;"), "joins unlike types", "same type"},
          {in_peer("constraint r(x, y) -> ^x < y;"), "comparison of unlike types", "same type"},
          {in_peer("constraint r(x, y) -> x = ^'one';"), "not a value of type integer", "whole number"},
          {in_peer("constraint r(^1.5, y) -> false;"), "not a value of type integer", "whole number"},
          {in_peer("constraint r(x, y) -> q.s(^z);"), "undeclared variable 'z'", "exists z:"},
          {in_peer("constraint r(x, y) -> exists z: q.s(z) or q.s(^z);"), "undeclared variable 'z'",
           "exists"},
          {in_peer("constraint r(x, y) -> exists z: ^z > 1;"), "occurs in no atom", "put it in an atom"},
          {in_peer("constraint r(x, y) -> exists x: q.s(^x);"), "also in the antecedent", "another name"},
          {in_peer("constraint r(x, y), ^z = 1 -> false;"), "occurs in no atom", "put it in an atom"},
          {in_peer("constraint ^far.s(x) -> false;"), "no trust for its neighbor 'far'", "trust far more"},
          {in_peer("constraint r(x, y) -> ^y != null;"), "comparison with null", "is not null"},
          {in_peer("constraint r(x?, y) -> q.s(^x);"), "marked with ?", "every occurrence"},
          {in_peer("constraint r(a: x, ^y) -> false;"), "all by name", "t(a: x"},
          {in_peer("constraint r(a: x, ^A: y) -> false;"), "named twice", "once"},
          {in_peer("constraint ^1 = 1 -> false;"), "no atom", "name a table"},
          {in_peer("constraint r(x, y) ^or r(y, x) -> false;"), "expected '->'", "commas only"},
          {in_peer("constraint n: r(1, _) -> false; constraint ^N: r(2, _) -> false;"), "declared twice",
           "line 2"},
          {in_peer("primary key r(^c);"), "unknown column 'c'", "'a'"},
          {in_peer("unique q.s(^b);"), "unknown column 'b'", "'a'"},
          {in_peer("foreign key r(a, b) references ^q.s(a);"), "2 columns, but references 1", "as many"},
          {in_peer("foreign key r(^b) references q.s(a);"), "joins unlike types", "same type"},
          {in_peer("^import q.other into r;"), "share no column name", "by column name"},
      },
      parse);
}

TEST(SystemFile, PointsAtFaultsInDeclarations) {
  support::expect_faults(
      {
          {"^", "expected 'peer'", "peer NAME"},
          {"peer p { table r(a integer);^", "expected a statement or '}'", "not closed"},
          {"peer p {} peer ^P {}", "declared twice", "line 1"},
          {in_peer("table t(a integer)^"), "expected ';'", "ends with"},
          {in_peer("^tabel t(a integer);"), "expected a statement", "did you mean 'table'"},
          {in_peer("table ^R(a integer);"), "declared twice", "line 1"},
          {in_peer("table t(a ^integr);"), "unknown type", "did you mean 'integer'"},
          {in_peer("table t(a text, ^A text);"), "declared twice", "letter case"},
          {in_peer("table t(a decimal(^39, 2));"), "from 1 to 38", "decimal(p, s)"},
          {in_peer("table t^;"), "expected '(', 'from' or 'as'", "needs columns"},
          {in_peer("table t(a integer) = {^(1, 2)};"), "2 values", "its columns are a"},
          {in_peer("table t(a decimal(3, 1)) = {(^1.25)};"), "decimal(3, 1)", "1 after"},
          {in_peer("table t(a date) = {(^date '2023-02-29')};"), "type date", "2024-01-31"},
          {in_peer("table t(a text) = {(^Oslo)};"), "constants only", "single quotes"},
          {in_peer("table t(a text) = {(^'Oslo)};"), "never closed", "''"},
          {in_peer("table t(a text) = {(^‘Oslo’)};"), "unexpected character", "straight"},
          {in_peer("table t from \"t.csv\" with (^delimeter ';');"), "unknown option",
           "did you mean 'delimiter'"},
          {in_peer("table t from \"t.csv\" with (encoding ^'klingon');"), "unknown encoding", "windows-1252"},
          {in_peer("trust far ^less;"), "'more' or 'same'", "never give way"},
          {in_peer("trust ^q same;"), "given twice", "keep one"},
          {in_peer("trust ^p same;"), "itself", "remove"},
          {in_peer("-- caf^\xe9"), "not UTF-8", "save the file"},
      },
      parse);
}

TEST(SystemFile, RendersTheWholeDiagnostic) {
  const auto error = support::error_of(
      [] { return credence::System::parse("peer p {\r\n\ttable å(a txt);\r\n}", "x.cred"); });
  EXPECT_STREQ(error.what(),
               "x.cred:2:12: unknown type 'txt'\n"
               "  2 |  table å(a txt);\n"
               "    |            ^^^\n"
               "  hint: did you mean 'text'?");
}

TEST(SystemFile, RefusesWhatWouldBlowUp) {
  std::string product = "r(x, _)";
  for (int i = 0; i < 30; ++i) product += ", (x = 1 or x = 2)";
  for (const std::string& consequent : {product, std::string(100'000, '(')}) {
    const auto error = support::error_of(
        [&] { return credence::System::parse(in_peer("constraint r(x, _) -> " + consequent + ";")); });
    EXPECT_EQ(error.kind(), credence::ErrorKind::Limit);
  }
}

TEST(SystemFile, ReservesNoKeyword) {
  constexpr std::string_view kSystem = R"(
    PEER peer { # A comment.
      TABLE table(from integer, or integer) = {(1, 2), (2, 2), (3, 1)};
      table exists(date integer) = {(2)};
      table not(null integer) = {(3)};
      Constraint constraint: Table(exists, or) -> exists(or) or exists is null or exists date: false(date, or);
      table false(true integer, b integer);
      constraint false(true: date) -> false;
      constraint exists(1) -> false;
    })";
  EXPECT_EQ(certain(kSystem, "q(date) :- table(date, _)."), "1; 2");
  EXPECT_EQ(certain(kSystem, "q(not) :- not(null: not), not exists(not)."), "3");
}

TEST(SystemFile, HasConstantsOfEveryType) {
  constexpr std::string_view kSystem = R"(peer p {
    table t(a text, b integer, c double, d decimal(20, 2), e boolean, f date, g timestamp) = {
      ('it''s', -9223372036854775808, 1e-3, 123456789012345678.5, TRUE, date '2024-01-31', timestamp '2024-01-31 09:30'),
      ('', 0, 2, -1, false, '1900-02-28', date '2000-01-01'), (null, null, null, null, null, null, null),
    };
    primary key t(a);
  })";
  EXPECT_EQ(certain(kSystem, "q(a, b, c, d, e, f, g) :- t(a, b, c, d, e, f, g)."),
            ",0,2.0,-1.00,false,1900-02-28,2000-01-01 00:00:00; "
            "it's,-9223372036854775808,0.001,123456789012345678.50,true,2024-01-31,2024-01-31 09:30:00");
  EXPECT_EQ(certain(kSystem, "q(b) :- t(b: b, d: d, f: f), b > -0.5, d < -0.999, f < date '2000-01-01'."),
            "0");
}

TEST(SystemFile, KeepsNamesAndValuesAsText) {
  const credence::System system = credence::System::parse(R"(peer "Crm; drop" {
    table "a ""b""; --"("Größe'" text, "select" text) = {('x''); DROP TABLE t1; --', 'one'), ('x''); DROP TABLE t1; --', 'two')};
    primary key "A ""B""; --"("GRÖßE'");
    constraint "a ""b""; --"(_, v) -> v != 'two''; --';
  })");
  const credence::Peer peer = system.peer("crm; DROP");
  EXPECT_EQ(peer.core().at(0).name, R"(a "b"; --)");
  EXPECT_EQ(peer.core().at(0).rows.columns().at(0).name, "Größe'");
  EXPECT_EQ(support::show(peer.query(R"(q(k) :- "a ""b""; --"(k, _), k = 'x''); DROP TABLE t1; --'.)").rows),
            "x'); DROP TABLE t1; --");
}

}  // namespace
