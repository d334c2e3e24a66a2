#include "python/columns.h"

#include <bit>
#include <cstring>

#include "credence/error.h"

namespace credence::python {
namespace {

namespace py = pybind11;

std::size_t width_of(const Type& type) {
  return type.kind == TypeKind::Decimal ? sizeof(Int128) : sizeof(std::int64_t);
}

Value value_at(const char* bytes, const Type& type) {
  if (type.kind == TypeKind::Decimal) {
    Decimal number{0, type.scale};
    std::memcpy(&number.unscaled, bytes, sizeof number.unscaled);
    return number;
  }
  std::int64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  switch (type.kind) {
    case TypeKind::Double: return std::bit_cast<double>(word);
    case TypeKind::Boolean: return word != 0;
    case TypeKind::Date: return Date{static_cast<std::int32_t>(word)};
    case TypeKind::Timestamp: return Timestamp{word};
    default: return word;
  }
}

py::list read_texts(const Rows& rows, std::size_t column, std::string& nulls) {
  py::list texts(rows.size());
  std::string text;
  for (std::size_t row = 0; row < rows.size(); ++row, text.clear()) {
    nulls[row] = rows.append_text(row, column, text) ? 0 : 1;
    texts[row] = nulls[row] == 0 ? py::object(py::str(text)) : py::none();
  }
  return texts;
}

void add_texts(RowsBuilder& builder, const Column& column, const py::list& texts, std::string_view nulls) {
  Value text = std::string();
  for (std::size_t row = 0; row < nulls.size(); ++row) {
    if (nulls[row] != 0) {
      builder.add(Null());
      continue;
    }
    Py_ssize_t size = 0;
    const char* bytes = PyUnicode_AsUTF8AndSize(texts[row].ptr(), &size);
    if (bytes == nullptr) {
      PyErr_Clear();
      throw Error(ErrorKind::Invalid,
                  "the value at position " + std::to_string(row) + " of column " + column.name +
                      " is not Unicode text",
                  "it may have been decoded with errors='surrogateescape'");
    }
    std::get<std::string>(text).assign(bytes, static_cast<std::size_t>(size));
    builder.add(text);
  }
}

}  // namespace

std::vector<std::tuple<std::string, TypeFields, std::string>> fields_of(const std::vector<Column>& columns) {
  std::vector<std::tuple<std::string, TypeFields, std::string>> fields;
  for (const auto& [name, type] : columns)
    fields.emplace_back(name, TypeFields{static_cast<std::uint8_t>(type.kind), type.precision, type.scale},
                        to_string(type));
  return fields;
}

std::int64_t word_of(const Value& value) {
  if (const auto* number = std::get_if<double>(&value)) return std::bit_cast<std::int64_t>(*number);
  if (const auto* truth = std::get_if<bool>(&value)) return *truth ? 1 : 0;
  if (const auto* date = std::get_if<Date>(&value)) return date->days;
  if (const auto* moment = std::get_if<Timestamp>(&value)) return moment->microseconds;
  return std::get<std::int64_t>(value);
}

py::tuple read_column(const Rows& rows, std::size_t column) {
  const Type& type = rows.columns().at(column).type;
  std::string nulls(rows.size(), '\0');
  if (type.kind == TypeKind::Text) {
    const py::list texts = read_texts(rows, column, nulls);
    return py::make_tuple(texts, py::bytearray(nulls));
  }
  std::string bytes(rows.size() * width_of(type), '\0');
  {
    const py::gil_scoped_release unlocked;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const Value value = rows.at(row, column);
      char* place = &bytes[row * width_of(type)];
      if (std::holds_alternative<Null>(value)) {
        nulls[row] = 1;
      } else if (const auto* number = std::get_if<Decimal>(&value)) {
        std::memcpy(place, &number->unscaled, sizeof number->unscaled);
      } else {
        const std::int64_t word = word_of(value);
        std::memcpy(place, &word, sizeof word);
      }
    }
  }
  return py::make_tuple(py::bytearray(bytes), py::bytearray(nulls));
}

void add_column(RowsBuilder& builder, const Column& column, const py::object& values,
                const py::bytes& nulls) {
  const auto is_null = static_cast<std::string_view>(nulls);
  builder.start(column);
  if (column.type.kind == TypeKind::Text) {
    add_texts(builder, column, values, is_null);
    return;
  }
  const py::bytes buffer = values;
  const auto bytes = static_cast<std::string_view>(buffer);
  if (bytes.size() != is_null.size() * width_of(column.type))
    throw py::value_error("the buffers differ in length");
  const py::gil_scoped_release unlocked;
  for (std::size_t row = 0; row < is_null.size(); ++row)
    builder.add(is_null[row] != 0 ? Value() : value_at(&bytes[row * width_of(column.type)], column.type));
}

}  // namespace credence::python
