// Finds the tables among the files that `init`, or a command without a system file, is given.

#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/sources/files.h"

namespace credence::commands {

// Whether it names data, and not a system file.
bool is_data_source(const std::string& input);

// Those of a folder that hold tables, or else the input itself. A folder with folders like `day=2024-01-31`
// in it is one table, and so is a Delta table.
std::vector<std::filesystem::path> files_of(const std::string& input);
// Absolute, and ending in a name. Throws if there is no such file.
std::filesystem::path whole_path(const std::filesystem::path& file);

// A file's one table, a sheet of a workbook that is not hidden, or a member of a zip file.
struct FileTable {
  std::string name;
  catalog::CsvOptions options;
  std::string with;  // Those options, as a system file has them.
};

// `options` is what the user has given for all files, as between the parentheses after `with`.
FileTable table_with(std::string name, const std::string& options);
std::vector<FileTable> tables_in(const std::string& file, io::FileKind kind, const std::string& options,
                                 const base::Budget& budget);
// Throws if there are any. `source` is what they were given for.
void refuse_source_options(const std::string& options, std::string_view source);

// Runs the work, and turns what the file system throws into an Error.
std::string reading_files(const std::function<std::string()>& work);

}  // namespace credence::commands
