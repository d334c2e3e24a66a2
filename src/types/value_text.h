// Turns values into their one standard spelling, and back. Parsing never rounds: what does not fit is
// refused.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "credence/error.h"
#include "credence/value.h"

namespace credence::types {

inline constexpr int kMaxPrecision = 38;
// The digits after the point of a decimal for which PostgreSQL would choose them value by value.
inline constexpr int kLooseScale = 20;
inline constexpr std::array<std::string_view, 12> kMonthNames{
    "January", "February", "March",     "April",   "May",      "June",
    "July",    "August",   "September", "October", "November", "December"};
inline constexpr std::int64_t kMicrosecondsPerDay = 86'400'000'000;

std::optional<std::int64_t> parse_integer(std::string_view text);
std::optional<double> parse_double(std::string_view text);
// At the least scale that holds it.
std::optional<Decimal> parse_decimal(std::string_view text);
std::optional<bool> parse_boolean(std::string_view text);
std::optional<Date> parse_date(std::string_view text);
std::optional<Timestamp> parse_timestamp(std::string_view text);
// A timestamp that ends in an offset such as +02:00.
std::optional<Timestamp> in_utc(std::string_view text);
std::optional<Value> parse_value(std::string_view text, const Type& type);

// As a cast from text does in SQL. A decimal keeps the scale it needs. Throws if the text is no such value.
Value parse_sql_value(std::string_view text, TypeKind kind);

// From 1 to 12 for an English name or its first three letters, else -1.
int month_number(std::string_view name);
std::optional<Date> make_date(int year, int month, int day);
// Whether the day lies in the years 1 to 9999.
bool is_calendar_day(std::int64_t days);
// The day on which a timestamp falls.
std::int64_t day_of(Timestamp timestamp);

Int128 power_of_ten(int exponent);
// The same number in a decimal type, if that type holds it exactly.
std::optional<Decimal> fit_decimal(Decimal number, const Type& type);

// The type of a value that is not null.
Type type_of(const Value& value);
bool is_numeric(const Type& type);

void append_text(const Value& value, std::string& out);

// The one error for a number that does not fit its type, wherever it was computed.
Error overflow();

}  // namespace credence::types
