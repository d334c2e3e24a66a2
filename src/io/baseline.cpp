#include "io/baseline.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <utility>

#include "base/json_text.h"
#include "base/text_stream.h"
#include "base/unicode.h"
#include "credence/error.h"
#include "io/export/staging.h"

namespace credence::io {
namespace {

constexpr std::string_view kBaselineOpening = "credence baseline, version ";
constexpr std::string_view kBaselineVersion = "1";

std::optional<BaselineEntry> entry_in(std::string_view line) {
  if (base::find_invalid_utf8(line) != std::string_view::npos || base::find_json_fault(line))
    return std::nullopt;
  BaselineEntry entry;
  for (const auto& [name, text] : {std::pair("peer", &entry.peer),
                                   {"table", &entry.table},
                                   {"constraint", &entry.constraint},
                                   {"rivals", &entry.rivals},
                                   {"digest", &entry.digest}}) {
    const std::string_view value = base::json_member(line, name).value_or("");
    if (!value.starts_with('"')) return std::nullopt;
    *text = base::json_unquoted(value);
  }
  const std::string_view key = base::json_member(line, "key").value_or("");
  if (key.starts_with('"')) entry.key = base::json_unquoted(key);
  return entry.key || key == "null" ? std::optional(entry) : std::nullopt;
}

std::string line_of(const BaselineEntry& entry) {
  using base::json_quoted;
  return fmt::format(
      R"({{"peer": {}, "table": {}, "constraint": {}, "key": {}, "rivals": {}, "digest": {}}})",
      json_quoted(entry.peer), json_quoted(entry.table), json_quoted(entry.constraint),
      entry.key ? json_quoted(*entry.key) : "null", json_quoted(entry.rivals), json_quoted(entry.digest));
}

void check_opening(std::string_view line, const std::string& path) {
  if (!line.starts_with(kBaselineOpening))
    throw Error(ErrorKind::Invalid, path + " is not a baseline",
                "name a file that check --save-baseline has written, or a new one for it to write");
  line.remove_prefix(kBaselineOpening.size());
  if (line != kBaselineVersion)
    throw Error(ErrorKind::Invalid,
                fmt::format("{} is a baseline of version {}, and this release reads version {}", path,
                            printable(line.substr(0, 20)), kBaselineVersion),
                "use a later release");
}

}  // namespace

std::vector<BaselineEntry> read_baseline(const std::string& path) {
  const std::string text = base::read_whole_text(path);
  std::vector<BaselineEntry> entries;
  bool has_opened = false;
  std::string_view rest = text;
  for (std::size_t number = 1; !rest.empty(); ++number) {
    const std::size_t end = std::min(rest.find_first_of("\r\n"), rest.size());
    const std::string_view line = base::trim(rest.substr(0, end));
    rest.remove_prefix(std::min(end + (rest.substr(end).starts_with("\r\n") ? 2 : 1), rest.size()));
    if (line.empty() || (has_opened && line.starts_with('#'))) continue;
    if (!std::exchange(has_opened, true)) {
      check_opening(line, path);
      continue;
    }
    std::optional<BaselineEntry> entry = entry_in(line);
    if (!entry)
      throw Error(ErrorKind::Invalid, "this line of the baseline is damaged",
                  "mend or remove it; a conflict without a line counts as new",
                  Location{path, number, 1, 1, std::string(line.substr(0, 200))});
    entries.push_back(std::move(*entry));
  }
  return entries;
}

void write_baseline(const std::string& path, const std::vector<BaselineEntry>& entries) {
  std::vector<std::string> lines(entries.size());
  std::ranges::transform(entries, lines.begin(), line_of);
  std::ranges::sort(lines);
  try {
    Staging staging(std::filesystem::weakly_canonical(std::filesystem::absolute(path)));
    std::ofstream file(staging.path(), std::ios::binary);
    file << kBaselineOpening << kBaselineVersion << '\n';
    for (const std::string& line : lines) file << line << '\n';
    close_written(file, path);
    staging.commit();
  } catch (const std::filesystem::filesystem_error& error) {
    throw Error(ErrorKind::Invalid, fmt::format("cannot write {}: {}", path, error.code().message()));
  }
}

}  // namespace credence::io
