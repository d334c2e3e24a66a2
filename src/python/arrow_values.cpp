#include "python/arrow_values.h"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>
#include <map>
#include <span>
#include <utility>

namespace credence::python {
namespace {

constexpr int kMostDigits = 38;
constexpr std::int64_t kMillion = 1'000'000;

const char* bytes_in(const ArrowArray& array, std::int64_t buffer) {
  return static_cast<const char*>(array.buffers[buffer]);
}

template <class Number>
Number number_in(const char* bytes, std::int64_t index) {
  Number number{};
  std::memcpy(&number, bytes + (index * std::int64_t{sizeof number}), sizeof number);
  return number;
}

template <class Number>
Number number_at(const ArrowArray& array, std::int64_t position) {
  return number_in<Number>(bytes_in(array, 1), position);
}

bool bit_at(const char* bits, std::int64_t position) {
  return ((unsigned{number_in<std::uint8_t>(bits, position / 8)} >> static_cast<unsigned>(position % 8)) &
          1U) != 0;
}

template <class Stored, class Wide>
Value widened_at(const ArrowArray& array, std::int64_t position) {
  return static_cast<Wide>(number_at<Stored>(array, position));
}

Value half_at(const ArrowArray& array, std::int64_t position) {
  const unsigned bits = number_at<std::uint16_t>(array, position);
  const unsigned fraction = bits & 0x3FFU;
  const int exponent = static_cast<int>((bits >> 10U) & 0x1FU);
  double size = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
  if (exponent == 31) size = fraction == 0 ? std::numeric_limits<double>::infinity() : std::nan("");
  return (bits >> 15U) != 0 ? -size : size;
}

template <class Offset>
Value text_at(const ArrowArray& array, std::int64_t position) {
  const auto begin = number_at<Offset>(array, position);
  const auto end = number_at<Offset>(array, position + 1);
  return begin == end ? std::string() : std::string(bytes_in(array, 2) + begin, bytes_in(array, 2) + end);
}

// A view is a length, and then either a short text or a prefix, a buffer and an offset.
Value viewed_text_at(const ArrowArray& array, std::int64_t position) {
  const char* view = bytes_in(array, 1) + (position * 16);
  const auto length = number_in<std::int32_t>(view, 0);
  const char* text = length <= 12 ? view + 4
                                  : bytes_in(array, 2 + std::int64_t{number_in<std::int32_t>(view, 2)}) +
                                        number_in<std::int32_t>(view, 3);
  return std::string(text, text + length);
}

Value uuid_at(const ArrowArray& array, std::int64_t position) {
  const auto bytes = number_at<std::array<std::uint8_t, 16>>(array, position);
  std::string text = fmt::format("{:02x}", fmt::join(bytes, ""));
  for (const std::size_t dash : {8U, 13U, 18U, 23U}) text.insert(dash, "-");
  return text;
}

// The metadata is a count, and then keys and values that each follow their length.
bool is_extension(const ArrowSchema& schema, std::string_view name) {
  const char* next = schema.metadata;
  const auto take_number = [&] { return number_in<std::int32_t>(std::exchange(next, next + 4), 0); };
  const auto take_text = [&] {
    const std::int32_t length = take_number();
    return std::string_view(std::exchange(next, next + length), static_cast<std::size_t>(length));
  };
  for (std::int32_t left = next == nullptr ? 0 : take_number(); left > 0; --left) {
    const std::string_view key = take_text();
    if (take_text() == name && key == "ARROW:extension:name") return true;
  }
  return false;
}

// Those after the colon of a format.
std::vector<int> numbers_in(std::string_view format) {
  std::vector<int> numbers;
  for (const char* at = format.begin() + format.find(':'); at < format.end();)
    at = std::from_chars(at + 1, format.end(), numbers.emplace_back()).ptr;
  return numbers;
}

std::int64_t as_microseconds(std::int64_t count, char unit) {
  if (unit == 'n' && count % 1000 != 0)
    throw Unfit("nanoseconds, and a timestamp has microseconds; cast it to that unit");
  const std::int64_t factor = unit == 's' ? kMillion : 1000;
  if (unit == 'n' || unit == 'u') return unit == 'n' ? count / 1000 : count;
  std::int64_t product = 0;
  if (__builtin_mul_overflow(count, factor, &product)) throw Unfit("a time outside the years 1 to 9999");
  return product;
}

// Where the items of a list begin and end in its child.
std::pair<std::int64_t, std::int64_t> items_of(std::string_view format, const ArrowArray& array,
                                               std::int64_t position) {
  if (format.starts_with("+w:")) {
    const std::int64_t size = numbers_in(format).front();
    return {position * size, (position + 1) * size};
  }
  const auto at = [&](std::int64_t buffer, std::int64_t index) {
    return format.ends_with('L') ? number_in<std::int64_t>(bytes_in(array, buffer), index)
                                 : number_in<std::int32_t>(bytes_in(array, buffer), index);
  };
  return {at(1, position),
          format.starts_with("+v") ? at(1, position) + at(2, position) : at(1, position + 1)};
}

}  // namespace

bool is_null_at(const ArrowArray& array, std::int64_t position) {
  return array.n_buffers > 0 && array.buffers[0] != nullptr && !bit_at(bytes_in(array, 0), position);
}

ArrowValues::ArrowValues(const ArrowSchema& schema) {
  const std::string_view format = schema.format;
  if (format.starts_with("d:")) {
    choose_decimal(format);
  } else if (format.starts_with('t')) {
    choose_time(format);
  } else if (format.starts_with('+')) {
    choose_nested(format, schema);
  } else {
    choose_plain(format, schema);
  }
  if (!read_) {
    static const std::map<std::string_view, std::string_view> kinds{
        {"z", "binary"},    {"Z", "binary"},    {"vz", "binary"}, {"w:", "binary"},
        {"tD", "duration"}, {"ti", "interval"}, {"+u", "union"},  {"+r", "run-end encoded"}};
    const auto kind = kinds.find(format.substr(0, 2));
    throw Unfit(fmt::format("{} values; cast them to text or numbers, or leave the column out",
                            kind == kinds.end() ? format : kind->second));
  }
  if (schema.dictionary == nullptr) return;
  const ArrowValues words(*schema.dictionary);
  type_ = words.type_;
  is_unsigned_long_ = words.is_unsigned_long_;
  is_json_ = words.is_json_;
  read_ = [words, read_index = read_](const ArrowArray& array, std::int64_t position) {
    const Value index = read_index(array, position);
    const auto* large = std::get_if<Decimal>(&index);
    return words.at(*array.dictionary, large != nullptr ? static_cast<std::int64_t>(large->unscaled)
                                                        : std::get<std::int64_t>(index));
  };
}

void ArrowValues::choose_plain(std::string_view format, const ArrowSchema& schema) {
  using enum TypeKind;
  using Plain = Value (*)(const ArrowArray&, std::int64_t);
  static const std::map<std::string_view, std::pair<TypeKind, Plain>> all{
      {"n", {Text, [](const ArrowArray& /*array*/, std::int64_t /*position*/) { return Value(); }}},
      {"b",
       {Boolean,
        [](const ArrowArray& array, std::int64_t at) { return Value(bit_at(bytes_in(array, 1), at)); }}},
      {"c", {Integer, widened_at<std::int8_t, std::int64_t>}},
      {"C", {Integer, widened_at<std::uint8_t, std::int64_t>}},
      {"s", {Integer, widened_at<std::int16_t, std::int64_t>}},
      {"S", {Integer, widened_at<std::uint16_t, std::int64_t>}},
      {"i", {Integer, widened_at<std::int32_t, std::int64_t>}},
      {"I", {Integer, widened_at<std::uint32_t, std::int64_t>}},
      {"l", {Integer, widened_at<std::int64_t, std::int64_t>}},
      {"e", {Double, half_at}},
      {"f", {Double, widened_at<float, double>}},
      {"g", {Double, widened_at<double, double>}},
      {"u", {Text, text_at<std::int32_t>}},
      {"U", {Text, text_at<std::int64_t>}},
      {"vu", {Text, viewed_text_at}}};
  if (const auto found = all.find(format); found != all.end()) std::tie(type_.kind, read_) = found->second;
  if (format == "w:16" && is_extension(schema, "arrow.uuid")) read_ = uuid_at;
  if (format == "c" && is_extension(schema, "arrow.bool8")) {
    type_.kind = Boolean;
    read_ = widened_at<std::int8_t, bool>;
  }
  is_json_ = is_extension(schema, "arrow.json");
  if (format != "L") return;
  type_ = {TypeKind::Decimal, 20, 0};
  is_unsigned_long_ = true;
  read_ = [](const ArrowArray& array, std::int64_t at) {
    return credence::Decimal{number_at<std::uint64_t>(array, at), 0};
  };
}

void ArrowValues::choose_decimal(std::string_view format) {
  const std::vector<int> numbers = numbers_in(format);
  type_ = {TypeKind::Decimal, numbers.at(0), numbers.at(1)};
  if (type_.precision > kMostDigits || type_.scale < 0 || type_.scale > type_.precision)
    throw Unfit(
        fmt::format("the type {}, and a decimal has at most {} digits, with the point among them; cast it",
                    to_string(type_), kMostDigits));
  // So few digits lie in the lower half of 256 bits.
  read_ = [bits = numbers.size() > 2 ? numbers[2] : 128, scale = type_.scale](const ArrowArray& array,
                                                                              std::int64_t at) {
    if (bits == 32) return Decimal{number_at<std::int32_t>(array, at), scale};
    if (bits == 64) return Decimal{number_at<std::int64_t>(array, at), scale};
    return Decimal{number_at<Int128>(array, bits == 256 ? 2 * at : at), scale};
  };
}

// A timestamp with a zone is stored in UTC. A time of day becomes text.
void ArrowValues::choose_time(std::string_view format) {
  constexpr std::int64_t kMillisecondsPerDay = 86'400'000;
  const char unit = format.size() > 2 ? format[2] : ' ';
  if (format.starts_with("td")) {
    type_.kind = TypeKind::Date;
    read_ = [unit](const ArrowArray& array, std::int64_t at) {
      if (unit == 'D') return Date{number_at<std::int32_t>(array, at)};
      const auto count = number_at<std::int64_t>(array, at);
      if (count % kMillisecondsPerDay != 0 || !std::in_range<std::int32_t>(count / kMillisecondsPerDay))
        throw Unfit("a date that is no whole day; cast it to a timestamp");
      return Date{static_cast<std::int32_t>(count / kMillisecondsPerDay)};
    };
  } else if (format.starts_with("ts")) {
    type_.kind = TypeKind::Timestamp;
    read_ = [unit](const ArrowArray& array, std::int64_t at) {
      return Timestamp{as_microseconds(number_at<std::int64_t>(array, at), unit)};
    };
  } else if (format.starts_with("tt")) {
    read_ = [unit](const ArrowArray& array, std::int64_t at) {
      const std::int64_t count = unit == 's' || unit == 'm' ? number_at<std::int32_t>(array, at)
                                                            : number_at<std::int64_t>(array, at);
      const std::string moment = to_string(Timestamp{as_microseconds(count, unit)});
      return moment.substr(moment.find(' ') + 1);
    };
  }
}

void ArrowValues::choose_nested(std::string_view format, const ArrowSchema& schema) {
  if (format.starts_with("+u") || format == "+r") return;
  is_json_ = true;
  const ArrowSchema& holder = format == "+m" ? *schema.children[0] : schema;
  std::vector<ArrowValues> parts;
  std::vector<std::string> names;
  for (const ArrowSchema* child : std::span(holder.children, static_cast<std::size_t>(holder.n_children))) {
    parts.emplace_back(*child);
    names.push_back(to_json(std::string(child->name == nullptr ? "" : child->name)));
  }
  read_ = [parts, names, form = std::string(format)](const ArrowArray& array, std::int64_t position) {
    std::vector<std::string> items;
    if (form == "+s") {
      for (std::size_t i = 0; i < parts.size(); ++i)
        items.push_back(names[i] + ":" + parts[i].json_at(*array.children[i], position));
      return fmt::format("{{{}}}", fmt::join(items, ","));
    }
    const ArrowArray& child = *array.children[0];
    for (auto [item, end] = items_of(form, array, position); item < end; ++item) {
      items.push_back(form != "+m"
                          ? parts[0].json_at(child, item)
                          : to_json(to_string(parts[0].at(*child.children[0], child.offset + item))) + ":" +
                                parts[1].json_at(*child.children[1], child.offset + item));
    }
    return fmt::format(fmt::runtime(form == "+m" ? "{{{}}}" : "[{}]"), fmt::join(items, ","));
  };
}

Value ArrowValues::at(const ArrowArray& array, std::int64_t row) const {
  return is_null_at(array, array.offset + row) ? Value() : read_(array, array.offset + row);
}

std::string ArrowValues::json_at(const ArrowArray& array, std::int64_t row) const {
  const Value value = at(array, row);
  return is_json_ && !std::holds_alternative<Null>(value) ? to_string(value) : to_json(value);
}

}  // namespace credence::python
