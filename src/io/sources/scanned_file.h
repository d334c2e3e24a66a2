// One Parquet file of a table that the engine scans, and the SQL that reads it.

#pragma once

#include <string>
#include <vector>

#include "engine/scanner.h"

namespace credence::io {

struct ScannedFile {
  struct Output {
    std::string sql;           // It gives the table's column, with its declared type.
    bool is_constant = false;  // It is the same throughout the file, and reads no column.
    bool is_filled = false;    // It is known to hold no null.
    bool is_lacking = false;   // It is null, since the file does not have it.
  };

  std::string path;
  std::string source;   // The file from which the rows come. Empty if they come from no regular file.
  std::string version;  // Of the file at `path`.
  std::size_t rows = 0;
  std::string layout;  // Files with the same one have the same columns, and can be read together.
  std::vector<Output> outputs;
  std::string line;  // The SQL for the line or number that a row has in its source.
  std::string place_prefix;

  // Whether it is a copy, whose values were checked as it was written.
  [[nodiscard]] bool is_staged() const { return layout.empty(); }
};

// For a file that the engine has written, whose last column holds the lines.
ScannedFile staged_file(std::string path, const engine::Staged& staged);

}  // namespace credence::io
