// Takes rows from any library that gives Arrow's C stream interface.

#pragma once

#include <pybind11/pybind11.h>

#include <optional>

#include "credence/rows.h"

namespace credence::python {

// The capsule is what `__arrow_c_stream__` has returned: of a table, or of one column if `column` names it.
// `frame` is the table's name in messages.
void add_arrow_stream(RowsBuilder& builder, const pybind11::capsule& capsule, const std::string& frame,
                      const std::optional<std::string>& column);
// The same for the two capsules that `__arrow_c_array__` returns of a table.
void add_arrow_array(RowsBuilder& builder, const pybind11::capsule& schema, const pybind11::capsule& array,
                     const std::string& frame);

}  // namespace credence::python
