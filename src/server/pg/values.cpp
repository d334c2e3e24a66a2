#include "server/pg/values.h"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "server/pg/messages.h"

namespace credence::server::pg {

namespace {

// PostgreSQL counts from the year 2000.
constexpr std::int64_t kEpochDays = 10'957;
constexpr std::int64_t kEpochMicroseconds = kEpochDays * 86'400'000'000;
constexpr std::int64_t kNegative = 0x4000;

[[noreturn]] void fail_binary() {
  throw Fault("22P03", "a parameter's bytes are not a value that Credence has");
}

// Digits in base 10,000, of which the first counts 10,000 to the power of the weight.
std::string read_numeric(Fields& fields) {
  const auto count = static_cast<std::int64_t>(fields.count());
  const std::int64_t weight = fields.number(2);
  const std::int64_t sign = fields.number(2);
  const std::size_t scale = fields.count();
  if ((sign != 0 && sign != kNegative) || std::abs(weight) > 20 || scale > 80) fail_binary();
  std::string whole = sign == 0 ? "0" : "-0";
  std::string fraction(4 * static_cast<std::size_t>(std::max<std::int64_t>(-weight - 1, 0)), '0');
  for (std::int64_t i = 0; i < std::max(count, weight + 1); ++i) {
    const std::size_t digit = i < count ? fields.count() : 0;
    if (digit > 9999) fail_binary();
    (i <= weight ? whole : fraction) += fmt::format("{:04}", digit);
  }
  fraction.resize(scale, '0');
  return scale == 0 ? whole : whole + "." + fraction;
}

std::string write_numeric(const Decimal& number) {
  std::string digits = to_string(Decimal{number.unscaled < 0 ? -number.unscaled : number.unscaled, 0});
  const std::int64_t groups_after = (number.scale + 3) / 4;
  digits.append(static_cast<std::size_t>((4 * groups_after) - number.scale), '0');
  digits.insert(0, (4 - (digits.size() % 4)) % 4, '0');
  std::string out;
  for (const std::int64_t field : {std::ssize(digits) / 4, (std::ssize(digits) / 4) - groups_after - 1,
                                   number.unscaled < 0 ? kNegative : 0, std::int64_t{number.scale}})
    append_number(field, 2, out);
  for (std::size_t at = 0; at < digits.size(); at += 4)
    append_number(std::stoi(digits.substr(at, 4)), 2, out);
  return out;
}

std::string read_binary(TypeKind kind, std::string_view bytes) {
  if (kind == TypeKind::Text) return std::string(bytes);
  Fields fields(bytes);
  if (kind == TypeKind::Decimal) return read_numeric(fields);
  if (bytes.size() > 8 || !std::has_single_bit(bytes.size())) fail_binary();
  const std::int64_t number = fields.number(bytes.size());
  constexpr std::int64_t kFirstDay = -730'119;
  constexpr std::int64_t kEndDay = 2'921'940;
  switch (kind) {
    case TypeKind::Boolean: return number != 0 ? "true" : "false";
    case TypeKind::Double:
      return to_string(Value(bytes.size() == 8
                                 ? std::bit_cast<double>(number)
                                 : double{std::bit_cast<float>(static_cast<std::int32_t>(number))}));
    case TypeKind::Date:
      if (number < kFirstDay || number >= kEndDay) fail_binary();
      return to_string(Date{static_cast<std::int32_t>(number + kEpochDays)});
    case TypeKind::Timestamp:
      if (number < kFirstDay * 86'400'000'000 || number >= kEndDay * 86'400'000'000) fail_binary();
      return to_string(Timestamp{number + kEpochMicroseconds});
    default: return std::to_string(number);
  }
}

// The shortest digits that read back, with an exponent from 1e15 on and below 1e-4.
std::string double_text(double number) {
  if (!std::isfinite(number)) return to_string(Value(number));
  std::string text = fmt::format("{}", number);
  for (int digits = 0;
       std::abs(number) >= 1e15 && (text.find('e') == std::string::npos || std::stod(text) != number);
       ++digits)
    text = fmt::format("{:.{}e}", number, digits);
  return text;
}

}  // namespace

PgType pg_type(const Type& type) {
  switch (type.kind) {
    case TypeKind::Integer: return {20, 8, "bigint"};
    case TypeKind::Double: return {701, 8, "double precision"};
    case TypeKind::Decimal: return {1700, -1, fmt::format("numeric({},{})", type.precision, type.scale)};
    case TypeKind::Boolean: return {16, 1, "boolean"};
    case TypeKind::Date: return {1082, 4, "date"};
    case TypeKind::Timestamp: return {1114, 8, "timestamp without time zone"};
    case TypeKind::Text: break;
  }
  return {25, -1, "text"};
}

Parameter read_parameter(std::int64_t oid, const std::optional<std::string>& bytes, bool binary) {
  using enum TypeKind;
  static const std::map<std::int64_t, std::optional<TypeKind>> kinds{
      {0, {}},       {705, {}},     {16, Boolean}, {19, Text},        {20, Integer},
      {21, Integer}, {23, Integer}, {25, Text},    {700, Double},     {701, Double},
      {1042, Text},  {1043, Text},  {1082, Date},  {1114, Timestamp}, {1700, Decimal}};
  if (!kinds.contains(oid))
    throw Fault("0A000", fmt::format("a parameter of the type with oid {} is not supported", oid),
                "send text, a number, a boolean, a date or a timestamp without a time zone");
  Parameter parameter{bytes, kinds.at(oid)};
  if (bytes && binary) parameter.text = read_binary(parameter.type.value_or(Text), *bytes);
  return parameter;
}

std::string write_value(const Value& value, bool binary) {
  const auto* real = std::get_if<double>(&value);
  const auto* truth = std::get_if<bool>(&value);
  if (!binary && truth != nullptr) return *truth ? "t" : "f";
  if (!binary || std::holds_alternative<std::string>(value))
    return real != nullptr ? double_text(*real) : to_string(value);
  if (const auto* number = std::get_if<Decimal>(&value)) return write_numeric(*number);
  std::string out;
  if (real != nullptr) append_number(std::bit_cast<std::int64_t>(*real), 8, out);
  if (truth != nullptr) append_number(*truth ? 1 : 0, 1, out);
  if (const auto* number = std::get_if<std::int64_t>(&value)) append_number(*number, 8, out);
  if (const auto* date = std::get_if<Date>(&value)) append_number(date->days - kEpochDays, 4, out);
  if (const auto* moment = std::get_if<Timestamp>(&value))
    append_number(moment->microseconds - kEpochMicroseconds, 8, out);
  return out;
}

}  // namespace credence::server::pg
