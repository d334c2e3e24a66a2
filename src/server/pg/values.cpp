#include "server/pg/values.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "server/choices.h"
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

// In the one spelling that a source's uuid has as text.
std::string spell_uuid(std::string digits) {
  std::erase_if(digits, [](char c) { return c == '-' || c == '{' || c == '}'; });
  digits = lowered(digits);
  if (digits.size() != 32 || digits.find_first_not_of("0123456789abcdef") != std::string::npos)
    throw Fault("22P02", "a parameter of type uuid is none");
  for (const std::size_t dash : {8U, 13U, 18U, 23U}) digits.insert(dash, "-");
  return digits;
}

std::string read_uuid(std::string_view bytes) {
  std::string digits;
  for (const char byte : bytes) digits += fmt::format("{:02x}", static_cast<unsigned char>(byte));
  return digits;
}

std::string read_binary(const PostgresType& type, std::string_view bytes) {
  const TypeKind kind = type.kind.value_or(TypeKind::Text);
  if (kind == TypeKind::Text) return type.name == "uuid" ? read_uuid(bytes) : std::string(bytes);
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
      return to_string(Timestamp{number + kEpochMicroseconds}) + (type.name == "timestamptz" ? "+00" : "");
    default: return std::to_string(type.name == "oid" ? static_cast<Oid>(number) : number);
  }
}

std::string read_binary_array(const PostgresType& type, std::string_view bytes) {
  Fields fields(bytes);
  const std::int64_t dimensions = fields.number(4);
  fields.bytes(8);  // Whether it has nulls, and the type again.
  if (dimensions != 0 && dimensions != 1)
    throw Fault("0A000", "an array of several dimensions is not supported");
  ArrayItems items;
  std::int64_t left = dimensions == 0 ? 0 : fields.number(4);
  if (dimensions == 1) fields.bytes(4);  // The first subscript.
  for (; left > 0; --left) {
    const std::int64_t length = fields.number(4);
    items.push_back(length == -1
                        ? std::nullopt
                        : std::optional(read_binary(type, fields.bytes(static_cast<std::size_t>(length)))));
  }
  if (fields.left() > 0) fail_binary();
  return array_text(items);
}

void append_with_length(const std::optional<std::string>& bytes, std::string& out) {
  append_number(bytes ? std::ssize(*bytes) : -1, 4, out);
  if (bytes) out += *bytes;
}

// The catalogs have arrays of whole numbers, truth values and text.
std::string write_binary_array(const std::string& text, const PostgresType& type) {
  const ArrayItems items = parse_array(text);
  std::string out;
  for (const std::int64_t field :
       {std::int64_t{items.empty() ? 0 : 1},
        std::int64_t{std::ranges::all_of(items, [](const auto& item) { return item.has_value(); }) ? 0 : 1},
        std::int64_t{type.oid}})
    append_number(field, 4, out);
  if (items.empty()) return out;
  append_number(std::ssize(items), 4, out);
  append_number(1, 4, out);
  for (std::optional<std::string> item : items) {
    if (item && type.kind == TypeKind::Integer) {
      item = write_value(std::int64_t{std::stoll(*item)}, type.oid, true);
    } else if (item && type.kind == TypeKind::Boolean) {
      item = write_value(item->starts_with('t'), type.oid, true);
    } else if (item && type.kind != TypeKind::Text) {
      throw Fault("0A000", "such an array cannot be sent in binary", "cast it to text");
    }
    append_with_length(item, out);
  }
  return out;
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

Parameter read_parameter(Oid oid, const std::optional<std::string>& bytes, bool binary) {
  constexpr Oid kUnknown = 705;
  if (oid == 0 || oid == kUnknown) return {bytes, std::nullopt};
  const PostgresType* type = find_postgres_type(oid);
  if (type == nullptr || !type->kind)
    throw Fault("0A000", fmt::format("a parameter of the type with oid {} is not supported", oid),
                "send text, a number, a boolean, a date, a timestamp, or an array of them");
  Parameter parameter{bytes, type->kind, oid == type->array_oid, type->name == "timestamptz"};
  if (bytes && binary)
    parameter.text = parameter.is_array ? read_binary_array(*type, *bytes) : read_binary(*type, *bytes);
  if (parameter.text && type->name == "uuid") {
    ArrayItems items = parameter.is_array ? parse_array(*parameter.text) : ArrayItems{parameter.text};
    for (std::optional<std::string>& item : items) {
      if (item) item = spell_uuid(*item);
    }
    parameter.text = parameter.is_array ? array_text(items) : items.front();
  }
  return parameter;
}

std::string write_row(const Result& result, std::size_t row, const std::vector<bool>& binary) {
  std::string body;
  append_number(std::ssize(result.columns), 2, body);
  for (std::size_t i = 0; i < result.columns.size(); ++i) {
    const Value value = result.at(row, i);
    append_with_length(std::holds_alternative<Null>(value)
                           ? std::nullopt
                           : std::optional(write_value(value, result.oid(i), is_binary(binary, i))),
                       body);
  }
  return body;
}

std::string write_value(const Value& value, Oid oid, bool binary) {
  const PostgresType& type = *find_postgres_type(oid);
  if (binary && oid == type.array_oid) return write_binary_array(to_string(value), type);
  if (binary && type.name == "int2vector") {
    std::string items = to_string(value);
    std::ranges::replace(items, ' ', ',');
    return write_binary_array("{" + items + "}", *find_postgres_type("int2"));
  }
  const auto* real = std::get_if<double>(&value);
  const auto* truth = std::get_if<bool>(&value);
  if (!binary && truth != nullptr) return *truth ? "t" : "f";
  if (!binary || std::holds_alternative<std::string>(value))
    return real != nullptr ? double_text(*real) : to_string(value);
  if (const auto* number = std::get_if<Decimal>(&value)) return write_numeric(*number);
  std::string out;
  if (real != nullptr) append_number(std::bit_cast<std::int64_t>(*real), 8, out);
  if (truth != nullptr) append_number(*truth ? 1 : 0, 1, out);
  if (const auto* number = std::get_if<std::int64_t>(&value))
    append_number(*number, static_cast<std::size_t>(type.size), out);
  if (const auto* date = std::get_if<Date>(&value)) append_number(date->days - kEpochDays, 4, out);
  if (const auto* moment = std::get_if<Timestamp>(&value))
    append_number(moment->microseconds - kEpochMicroseconds, 8, out);
  return out;
}

}  // namespace credence::server::pg
