#include "engine/duckdb/vectors.h"

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "credence/error.h"
#include "types/value_text.h"

namespace credence::engine {
namespace {

using types::Cells;

template <class Raw>
std::span<Raw> data_of(duckdb_vector vector, std::size_t count) {
  return {static_cast<Raw*>(duckdb_vector_get_data(vector)), count};
}

// The integer type in which the vector holds each value.
duckdb_type storage_of(duckdb_vector vector) {
  const LogicalType type(duckdb_vector_get_column_type(vector));
  switch (const duckdb_type id = duckdb_get_type_id(type.get())) {
    case DUCKDB_TYPE_DECIMAL: return duckdb_decimal_internal_type(type.get());
    case DUCKDB_TYPE_BOOLEAN: return DUCKDB_TYPE_TINYINT;
    case DUCKDB_TYPE_DATE: return DUCKDB_TYPE_INTEGER;
    case DUCKDB_TYPE_DOUBLE:
    case DUCKDB_TYPE_TIMESTAMP: return DUCKDB_TYPE_BIGINT;
    default: return id;
  }
}

// Calls `use` with the vector's values as a span of their integer type.
template <class Use>
void with_integers(duckdb_vector vector, std::size_t count, Use use) {
  switch (storage_of(vector)) {
    case DUCKDB_TYPE_TINYINT: use(data_of<std::int8_t>(vector, count)); break;
    case DUCKDB_TYPE_SMALLINT: use(data_of<std::int16_t>(vector, count)); break;
    case DUCKDB_TYPE_INTEGER: use(data_of<std::int32_t>(vector, count)); break;
    case DUCKDB_TYPE_HUGEINT: use(data_of<duckdb_hugeint>(vector, count)); break;
    default: use(data_of<std::int64_t>(vector, count));
  }
}

template <class Raw>
Int128 widen(Raw raw) {
  if constexpr (std::is_same_v<Raw, duckdb_hugeint>) {
    return std::bit_cast<Int128>(raw);
  } else {
    return raw;
  }
}

template <class Raw>
void narrow(Int128 number, Raw& raw) {
  if constexpr (std::is_same_v<Raw, duckdb_hugeint>) {
    raw = std::bit_cast<duckdb_hugeint>(number);
  } else {
    raw = static_cast<Raw>(number);
  }
}

// DuckDB holds up to twelve bytes in place, padded with zeros. Of a longer text it holds the first four, and
// where the whole is.
duckdb_string_t lent(std::string_view text) {
  struct Inlined {
    std::uint32_t length = 0;
    std::array<char, 12> bytes{};
  };
  struct Pointed {
    std::uint32_t length = 0;
    std::array<char, 4> prefix{};
    const char* whole = nullptr;
  };
  Inlined inlined{static_cast<std::uint32_t>(text.size())};
  if (text.size() > inlined.bytes.size())
    return std::bit_cast<duckdb_string_t>(
        Pointed{inlined.length, {text[0], text[1], text[2], text[3]}, &text.front()});
  std::ranges::copy(text, inlined.bytes.begin());
  return std::bit_cast<duckdb_string_t>(inlined);
}

bool is_valid(const std::uint64_t* validity, std::size_t row) {
  return validity == nullptr || ((validity[row / 64] >> (row % 64)) & 1U) != 0;
}

void push_number(Int128 number, Cells& cells) {
  const TypeKind kind = cells.type().kind;
  const auto word = static_cast<std::int64_t>(number);
  if ((kind == TypeKind::Date && !types::is_calendar_day(word)) ||
      (kind == TypeKind::Timestamp && !types::is_calendar_day(types::day_of({word})))) {
    throw Error(ErrorKind::Invalid, "the result holds a date outside the years 1 to 9999");
  }
  if (kind == TypeKind::Decimal) {
    // DuckDB checks a sum only against its 128 bits.
    static const Int128 limit = types::power_of_ten(types::kMaxPrecision);
    if (number >= limit || number <= -limit) throw types::overflow();
    cells.push_unscaled(number);
  } else {
    cells.push_word(word);
  }
}

}  // namespace

LogicalType to_duckdb(const Type& type) {
  const auto simple = [](duckdb_type id) { return LogicalType(duckdb_create_logical_type(id)); };
  switch (type.kind) {
    case TypeKind::Text: return simple(DUCKDB_TYPE_VARCHAR);
    case TypeKind::Integer: return simple(DUCKDB_TYPE_BIGINT);
    case TypeKind::Double: return simple(DUCKDB_TYPE_DOUBLE);
    case TypeKind::Boolean: return simple(DUCKDB_TYPE_BOOLEAN);
    case TypeKind::Date: return simple(DUCKDB_TYPE_DATE);
    case TypeKind::Timestamp: return simple(DUCKDB_TYPE_TIMESTAMP);
    case TypeKind::Decimal: break;
  }
  return LogicalType(duckdb_create_decimal_type(static_cast<std::uint8_t>(type.precision),
                                                static_cast<std::uint8_t>(type.scale)));
}

Type from_duckdb(duckdb_logical_type type) {
  switch (duckdb_get_type_id(type)) {
    case DUCKDB_TYPE_VARCHAR: return {TypeKind::Text};
    case DUCKDB_TYPE_TINYINT:
    case DUCKDB_TYPE_SMALLINT:
    case DUCKDB_TYPE_INTEGER:
    case DUCKDB_TYPE_BIGINT: return {TypeKind::Integer};
    case DUCKDB_TYPE_HUGEINT: return {TypeKind::Decimal, types::kMaxPrecision, 0};
    case DUCKDB_TYPE_DECIMAL:
      return {TypeKind::Decimal, duckdb_decimal_width(type), duckdb_decimal_scale(type)};
    case DUCKDB_TYPE_DOUBLE: return {TypeKind::Double};
    case DUCKDB_TYPE_BOOLEAN: return {TypeKind::Boolean};
    case DUCKDB_TYPE_DATE: return {TypeKind::Date};
    case DUCKDB_TYPE_TIMESTAMP: return {TypeKind::Timestamp};
    default:
      throw Error(ErrorKind::Invalid, "the result has a column of a type that Credence lacks",
                  "cast it to text");
  }
}

void write_vector(const Cells& cells, std::size_t first, std::size_t count, duckdb_vector vector,
                  bool lends_text) {
  const TypeKind kind = cells.type().kind;
  if (kind == TypeKind::Text && lends_text) {
    const auto texts = data_of<duckdb_string_t>(vector, count);
    for (std::size_t i = 0; i < count; ++i) texts[i] = lent(cells.text(first + i));
  } else if (kind == TypeKind::Text) {
    for (std::size_t i = 0; i < count; ++i) {
      const std::string_view text = cells.text(first + i);
      duckdb_vector_assign_string_element_len(vector, i, text.data(), text.size());
    }
  } else if (kind == TypeKind::Integer) {
    std::ranges::copy(cells.words().subspan(first, count), data_of<std::int64_t>(vector, count).begin());
  } else {
    with_integers(vector, count, [&](auto raw) {
      for (std::size_t i = 0; i < count; ++i) {
        narrow(kind == TypeKind::Decimal ? cells.unscaled(first + i) : cells.words()[first + i], raw[i]);
      }
    });
  }
  if (!cells.has_nulls()) return;
  duckdb_vector_ensure_validity_writable(vector);
  std::uint64_t* validity = duckdb_vector_get_validity(vector);
  for (std::size_t i = 0; i < count; ++i) {
    if (cells.is_null(first + i)) duckdb_validity_set_row_invalid(validity, i);
  }
}

void read_vector(duckdb_vector vector, std::size_t count, Cells& cells) {
  const std::uint64_t* validity = duckdb_vector_get_validity(vector);
  const auto each_row = [&](auto push) {
    for (std::size_t i = 0; i < count; ++i) is_valid(validity, i) ? push(i) : cells.push_null();
  };
  if (cells.type().kind == TypeKind::Text) {
    const auto texts = data_of<duckdb_string_t>(vector, count);
    each_row([&](std::size_t i) {
      cells.push_text({duckdb_string_t_data(&texts[i]), duckdb_string_t_length(texts[i])});
    });
  } else if (validity == nullptr && cells.type().kind == TypeKind::Integer &&
             storage_of(vector) == DUCKDB_TYPE_BIGINT) {
    cells.push_words(data_of<std::int64_t>(vector, count));
  } else {
    with_integers(vector, count,
                  [&](auto raw) { each_row([&](std::size_t i) { push_number(widen(raw[i]), cells); }); });
  }
}

}  // namespace credence::engine
