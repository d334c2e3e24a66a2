#include "types/value_text.h"

#include <gtest/gtest.h>

namespace credence::types {
namespace {

std::string round_trip(std::string_view text, Type type) {
  const std::optional<Value> value = parse_value(text, type);
  return value ? to_string(*value) : "refused";
}

struct Case {
  Type type;
  std::string_view text;
  std::string_view expected;
};

TEST(ValueText, ReadsExactlyOrRefuses) {
  const Type money{TypeKind::Decimal, 5, 2};
  const std::vector<Case> cases{
      {{TypeKind::Integer}, "-9223372036854775808", "-9223372036854775808"},
      {{TypeKind::Integer}, "9223372036854775808", "refused"},
      {{TypeKind::Integer}, "1.5", "refused"},
      {{TypeKind::Integer}, "0x10", "refused"},
      {{TypeKind::Integer}, "+-1", "refused"},
      {money, "-.5", "-0.50"},
      {money, "999.990", "999.99"},
      {money, "1.25e2", "125.00"},
      {money, "1000", "refused"},
      {money, "0.001", "refused"},
      {money, "1e999999999", "refused"},
      {{TypeKind::Decimal, 38, 38},
       "0.00000000000000000000000000000000000001",
       "0.00000000000000000000000000000000000001"},
      {{TypeKind::Double}, "1e3", "1000.0"},
      {{TypeKind::Double}, "-0", "0.0"},
      {{TypeKind::Double}, "-inf", "-Infinity"},
      {{TypeKind::Double}, "1e999", "refused"},
      {{TypeKind::Boolean}, "Yes", "true"},
      {{TypeKind::Boolean}, "2", "refused"},
      {{TypeKind::Date}, "2024-2-29", "2024-02-29"},
      {{TypeKind::Date}, "2023-02-29", "refused"},
      {{TypeKind::Date}, "2024-01-31 10:00", "refused"},
      {{TypeKind::Timestamp}, "1969-12-31T23:59:59.250", "1969-12-31 23:59:59.25"},
      {{TypeKind::Timestamp}, "2024-01-31", "2024-01-31 00:00:00"},
      {{TypeKind::Timestamp}, "2024-01-31 10:00:00.0000001", "refused"},
      {{TypeKind::Timestamp}, "2024-01-31 24:00", "refused"},
  };
  for (const auto& [type, text, expected] : cases) EXPECT_EQ(round_trip(text, type), expected) << text;
}

TEST(Printable, EscapesWhatCouldSteerATerminal) {
  EXPECT_EQ(printable("a\x1b[31m\n\xff\xc2\x9b Å"), R"(a\x1b[31m\n\xff\u009b Å)");
  EXPECT_EQ(display_width("Å東京"), 5);
}

}  // namespace
}  // namespace credence::types
