#include "io/sources/listing.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <set>

#include "base/names.h"
#include "io/sources/delta_log.h"
#include "io/sources/patterns.h"

namespace credence::io {
namespace {

// Null for a plain folder.
const char* format_of_folder(const std::filesystem::path& folder) {
  std::error_code ignored;
  if (std::filesystem::is_directory(folder / kDeltaLog, ignored)) return "a Delta";
  if (std::filesystem::exists(folder / ".hoodie" / "hoodie.properties", ignored)) return "a Hudi";
  const auto is_metadata = [](const std::filesystem::directory_entry& entry) {
    return entry.path().filename().string().find(".metadata.json") != std::string::npos;
  };
  return std::any_of(std::filesystem::directory_iterator(folder / "metadata", ignored), {}, is_metadata)
             ? "an Iceberg"
             : nullptr;
}

// The folder of such a table still holds the rows that were deleted or replaced.
void refuse_table_format(const std::filesystem::path& folder, const std::string& written) {
  const char* format = format_of_folder(folder);
  if (format == nullptr) return;
  const bool is_delta = std::string_view(format) == "a Delta";
  throw Error(ErrorKind::Invalid,
              fmt::format("{} has files of {} table, {}, and some may hold deleted rows", written, format,
                          folder.string()),
              is_delta ? "name the table's own folder, so that its log is read"
                       : "Credence does not read that format; export the table to Parquet first");
}

void refuse_files_of_tables(const Listing& listing, const std::string& written) {
  std::set<std::filesystem::path> seen;
  for (const ListedFile& file : listing.files) {
    if (!file.path.ends_with(".parquet") && !file.path.ends_with(".avro")) continue;
    for (std::filesystem::path folder = std::filesystem::absolute(file.path).lexically_normal().parent_path();
         seen.insert(folder).second; folder = folder.parent_path())
      refuse_table_format(folder, written);
  }
}

std::vector<Partition> partitions_in(const std::filesystem::path& folders) {
  std::vector<Partition> partitions;
  for (const std::filesystem::path& folder : folders) {
    const std::string name = folder;
    const std::size_t sign = name.find('=');
    if (sign == 0 || sign == std::string::npos) continue;
    const std::string value = without_percent_escapes(name.substr(sign + 1));
    partitions.push_back(
        {without_percent_escapes(name.substr(0, sign)), value == "__HIVE_DEFAULT_PARTITION__" ? "" : value});
  }
  return partitions;
}

bool is_delta_table(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_directory(std::filesystem::path(path) / kDeltaLog, ignored);
}

}  // namespace

std::string without_percent_escapes(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned char byte = 0;
    const std::string_view digits = text.substr(at + 1, 2);
    const bool is_escape = text[at] == '%' && digits.size() == 2 &&
                           std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.end();
    plain += is_escape ? static_cast<char>(byte) : text[at];
    at += is_escape ? 2 : 0;
  }
  return plain;
}

std::vector<std::string> Listing::paths() const {
  std::vector<std::string> all(files.size());
  std::ranges::transform(files, all.begin(), &ListedFile::path);
  return all;
}

bool has_table_format(const std::string& folder) { return format_of_folder(folder) != nullptr; }

Listing list_files(const std::string& folder, const std::string& written, const base::Budget& budget) {
  const std::string whole = whole_path(folder, written);
  if (is_delta_table(whole)) return read_delta_log(whole, budget);
  refuse_table_format(whole, written);
  Listing listing{.infers_partitions = names_a_tree(folder, written)};
  for (const std::string& path : matching_files(folder, written)) {
    const std::filesystem::path own = path.substr(path.starts_with(folder) ? folder.size() : 0);
    listing.files.push_back({path, partitions_in(own.parent_path())});
  }
  // Whoever names one file means that file.
  if (listing.files.front().path != whole) refuse_files_of_tables(listing, written);
  return listing;
}

std::vector<std::string> files_to_watch(const std::string& folder, const std::string& written) {
  const std::string whole = whole_path(folder, written);
  if (is_delta_table(whole)) return matching_files("", std::filesystem::path(whole) / kDeltaLog);
  refuse_table_format(whole, written);
  return matching_files(folder, written);
}

void warn_of_merged_partitions(const Listing& listing, std::span<const Column> columns,
                               const base::Warn& warn) {
  const std::vector<std::string> names = base::names_of(columns);
  std::map<std::pair<std::size_t, std::string>, std::string> spellings;
  for (const ListedFile& file : listing.schema ? std::span<const ListedFile>() : listing.files) {
    for (const auto& [name, text] : file.partitions) {
      const std::optional<std::size_t> column = base::find_name(names, name);
      if (!column) continue;
      types::Cells cell(columns[*column].type);
      if (!push_without_loss(text, cell)) continue;
      const std::string& first =
          spellings.try_emplace({*column, to_constant(cell.value(0))}, text).first->second;
      if (first != text)
        warn(fmt::format(
            "the folders {0}={1} and {0}={2} give one value; declare {0} as text to keep them apart", name,
            first, text));
    }
  }
}

}  // namespace credence::io
