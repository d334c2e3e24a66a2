// Supplies the columns that a file lacks: the values of its partitions, `_file` and `_line`, and null where
// the table's other files may have the column. A column that the file has itself is taken from there.

#pragma once

#include "io/sources/listing.h"
#include "io/sources/reader.h"

namespace credence::io {

struct Supplies {
  std::vector<Partition> partitions;
  bool infers_partitions = false;  // If not, they must be declared.
  std::string file;                // The value of `_file`.
  bool has_names = true;           // Without a header, no stored column can have a supplied one's name.
};

// Without `ReadContext::on_lacking`, a column that nothing supplies is an error.
std::unique_ptr<Reader> with_supplied_columns(std::unique_ptr<Reader> file, Supplies supplies,
                                              const ReadContext& context);

}  // namespace credence::io
