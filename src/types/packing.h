// Turns columns into bytes for another process, and back.

#pragma once

#include <optional>
#include <string>

#include "types/batch.h"

namespace credence::types {

// Columns as bytes, for another process. Numbers are little-endian.
//
// After the number of rows (8 bytes), each column has a byte that says whether it has nulls, then if so a
// byte for each row, then the values. A decimal takes 16 bytes, and a text its length (4 bytes) and UTF-8.
// Any other column starts with a byte from 1 to 8, and its words (see `Cells`) are signed numbers of that
// many bytes.
void pack(const SharedColumns& columns, std::string& out);

// Takes the columns off the front of `bytes`. Nothing if they are not whole, or hold what is no value.
std::optional<Batch> unpack(std::string_view& bytes, std::span<const Type> types);

}  // namespace credence::types
