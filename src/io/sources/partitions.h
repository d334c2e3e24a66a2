// A folder that is called `day=2024-01-31` gives the rows of its files that value in the column `day`.

#pragma once

#include "io/sources/reader.h"

namespace credence::io {

// `folders` is the file's path as far as it counts. With `infers`, such columns need not be declared.
std::unique_ptr<Reader> with_partitions(std::unique_ptr<Reader> file, const std::string& folders, bool infers,
                                        const ReadContext& context);

}  // namespace credence::io
