// Finds the files that a source names, and the reader for each.

#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "io/sources/reader.h"

namespace credence::io {

enum class FileKind : std::uint8_t { Csv, JsonLines, Parquet, Sqlite, Unknown };

// By the file's ending, with `.gz` set aside; failing that, by its first bytes.
FileKind kind_of_file(const std::string& path);
// What is not known to be something else is read as CSV.
std::unique_ptr<Reader> file_reader(const std::string& path, const catalog::CsvOptions& options,
                                    const ReadContext& context);

// The file that `written` names from `folder`; or, if there is none and it has wildcards, those that match,
// sorted.
std::vector<std::string> matching_files(const std::string& folder, const std::string& written);

}  // namespace credence::io
