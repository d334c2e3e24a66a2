// Gives rows to any library that reads Arrow's C stream interface.

#pragma once

#include <pybind11/pybind11.h>

#include "credence/rows.h"

namespace credence::python {

// What `__arrow_c_stream__` returns. The stream needs nothing of Python's, so any thread may read it.
pybind11::capsule arrow_stream_of(const Rows& rows);

}  // namespace credence::python
