// Tells what kind a file is, and finds the reader for it.

#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "io/sources/reader.h"

namespace credence::io {

enum class FileKind : std::uint8_t { Csv, Json, Parquet, Sqlite, Workbook, Zip, Unknown };

// By its first bytes; failing that, by its ending; failing that, by the start of its text.
FileKind kind_of_file(const base::FileName& file);
// Without its folder and its endings, of which that for compression is one.
std::string stem_of(const std::string& path);

// What is not known to be something else is read as CSV.
std::unique_ptr<Reader> file_reader(base::FileName file, const catalog::CsvOptions& options,
                                    const ReadContext& context);

}  // namespace credence::io
