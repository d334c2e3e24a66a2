#include "io/sources/files.h"

#include <fmt/core.h>
#include <glob.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>

#include "base/unicode.h"

namespace credence::io {

FileKind kind_of_file(const std::string& path) {
  using enum FileKind;
  static const std::map<std::string, FileKind> endings{
      {".csv", Csv},          {".tsv", Csv},        {".tab", Csv},        {".jsonl", JsonLines},
      {".ndjson", JsonLines}, {".json", JsonLines}, {".parquet", Parquet}};
  std::filesystem::path name = base::fold_case(path);
  if (name.extension() == ".gz") name.replace_extension();
  if (const auto found = endings.find(name.extension()); found != endings.end()) return found->second;
  std::string start(16, ' ');
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored))
    std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  if (start.starts_with("PAR1")) return Parquet;
  return start.starts_with("SQLite format 3") ? Sqlite : Unknown;
}

std::unique_ptr<Reader> file_reader(const std::string& path, const catalog::CsvOptions& options,
                                    const ReadContext& context) {
  switch (kind_of_file(path)) {
    case FileKind::JsonLines: return json_lines_reader(path, options, context);
    case FileKind::Parquet: return parquet_reader(path, context);
    case FileKind::Sqlite:
      throw Error(ErrorKind::Invalid, path + " is a SQLite database",
                  R"(write from sqlite "FILE" table "NAME")");
    default: return csv_reader(path, options, context);
  }
}

std::vector<std::string> matching_files(const std::string& folder, const std::string& written) {
  const std::string base = written.starts_with('/') ? "" : folder;
  std::error_code ignored;
  if (written.find_first_of("*?[") == std::string::npos || std::filesystem::exists(base + written, ignored))
    return {base + written};
  std::string pattern;
  for (const char c : base)
    pattern +=
        std::string_view("*?[\\").find(c) == std::string_view::npos ? std::string{c} : std::string{'\\', c};
  glob_t found{};
  // NOLINTNEXTLINE(concurrency-mt-unsafe): only expanding ~ is unsafe.
  const int code = glob((pattern + written).c_str(), GLOB_ERR | GLOB_NOSORT, nullptr, &found);
  const std::unique_ptr<glob_t, void (*)(glob_t*)> owned(&found, globfree);
  if (code != 0)
    throw Error(
        ErrorKind::Invalid,
        fmt::format("{} {}", code == GLOB_NOMATCH ? "no file matches" : "cannot list", base + written));
  std::vector<std::string> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  std::ranges::sort(paths);
  return paths;
}

}  // namespace credence::io
