// Moves whole columns between `Rows` and Python. Values of fixed size travel as buffers, which NumPy makes
// and reads, so that the module does not depend on NumPy's version.

#pragma once

#include <pybind11/pybind11.h>

#include "credence/rows.h"

namespace credence::python {

using TypeFields = std::tuple<std::uint8_t, int, int>;  // The kind, the precision and the scale.
// For each: its name, its type, and that type as a system file spells it.
std::vector<std::tuple<std::string, TypeFields, std::string>> fields_of(const std::vector<Column>& columns);

// Of a value that is no null, text or decimal.
std::int64_t word_of(const Value& value);

// The values, and a byte for each that is 1 for null. Text is a list of str and None. A decimal is its
// unscaled value in 16 bytes, and all else takes 8: a date counts days, and a timestamp microseconds.
pybind11::tuple read_column(const Rows& rows, std::size_t column);

// Takes the same forms.
void add_column(RowsBuilder& builder, const Column& column, const pybind11::object& values,
                const pybind11::bytes& nulls);

}  // namespace credence::python
