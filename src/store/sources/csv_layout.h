#pragma once

#include <string>
#include <vector>

#include "model/system.h"
#include "store/sources/csv_records.h"

namespace credence::store {

struct Layout {
  char delimiter = ',';
  std::size_t header_offset = 0;
  bool has_title = false;
};

// Judges by the start of a file which delimiter it uses, and where its header is.
Layout find_layout(const Block& start, const model::CsvOptions& options,
                   const std::vector<std::string>& wanted);

// Returns the offset of the next record that is not blank, having read it; or npos.
std::size_t first_record(RecordReader& reader, std::vector<Field>& fields);
std::vector<std::string> names_in(const std::vector<Field>& fields, Dialect dialect);

}  // namespace credence::store
