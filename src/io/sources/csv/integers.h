// A fast path for blocks of a CSV file that hold only plain integers.

#pragma once

#include <span>
#include <string_view>

#include "types/batch.h"

namespace credence::io {

// Reads, in one pass, the leading rows of `text` that are nothing but `width` short whole numbers, and
// returns where the first other row starts. Column i of the batch is cell `positions[i]`, and all are
// integers.
std::size_t read_integer_rows(std::string_view text, char delimiter, std::size_t width,
                              std::span<const std::size_t> positions, types::Batch& batch);

}  // namespace credence::io
