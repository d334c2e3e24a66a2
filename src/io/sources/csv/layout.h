// Detects the delimiter of a CSV file, and any title above its header.

#pragma once

#include <string>
#include <vector>

#include "catalog/system.h"
#include "io/sources/csv/records.h"

namespace credence::io {

struct Layout {
  char delimiter = ',';
  std::size_t header_offset = 0;
  bool has_title = false;
  // If the first rows all have one number of cells, and the header has fewer: that number, and the delimiter
  // under which they do.
  std::size_t wider_rows = 0;
  char their_delimiter = ',';
};

// Judges by the start of a file which delimiter it uses, and where its header is.
Layout find_layout(const Block& start, const catalog::CsvOptions& options,
                   const std::vector<std::string>& wanted);

// Returns the offset of the next record that is not blank, having read it; or npos.
std::size_t first_record(RecordReader& reader, std::vector<Field>& fields);
std::vector<std::string> names_in(const std::vector<Field>& fields, Dialect dialect);

}  // namespace credence::io
