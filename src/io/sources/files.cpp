#include "io/sources/files.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "base/names.h"
#include "base/text_stream.h"
#include "base/unicode.h"
#include "io/sources/workbook/package.h"

namespace credence::io {
namespace {

std::filesystem::path uncompressed(std::filesystem::path name) {
  static const std::set<std::string> endings{".gz", ".bz2", ".xz", ".zst", ".zstd"};
  return endings.contains(base::fold_case(name.extension().string())) ? name.replace_extension() : name;
}

// Without blanks. Empty if it cannot be read, which the reader will then explain.
std::string start_of_text(const base::FileName& file) {
  constexpr std::size_t kEnough = 256;
  std::string start;
  try {
    base::TextStream(file).read(start, kEnough);
  } catch (const Error&) {
    return {};
  }
  std::erase_if(start, [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; });
  return start;
}

// Such files often have the ending of a table.
void refuse_other_formats(const base::FileName& file) {
  static const std::map<std::string, const char*> formats{
      {"<!doctypehtml", "an HTML page"},
      {"<html", "an HTML page"},
      {"<table", "an HTML page"},
      {"<?xml", "XML or HTML"},
      {"%pdf-", "a PDF document"},
      {"pk\x03\x04", "a zip file or a workbook inside a compressed file"},
      {"par1\x15", "a compressed Parquet file"},
      {"\xD0\xCF\x11\xE0", "an Excel 97 file, or one with a password"}};
  std::string start = start_of_text(file);
  for (char& c : start) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  for (const auto& [mark, format] : formats) {
    if (start.starts_with(mark))
      throw Error(ErrorKind::Invalid, fmt::format("{} is {}", file.shown, format),
                  mark.starts_with('p') ? "unpack it first"
                                        : "open it in a spreadsheet, and save it as .xlsx or CSV");
  }
}

std::string member_to_read(const base::FileName& zip, const std::string& wanted) {
  const std::vector<std::string> members = base::zip_members(zip);
  if (std::ranges::count(members, "content.xml") + std::ranges::count(members, "xl/workbook.bin") > 0) {
    throw Error(ErrorKind::Invalid, zip.shown + " is an OpenDocument or binary Excel file",
                "open it in a spreadsheet, and save it as .xlsx or CSV");
  }
  if (wanted.empty() && members.size() == 1) return members.front();
  if (std::ranges::count(members, wanted) > 0) return wanted;
  if (!wanted.empty())
    throw Error(ErrorKind::Invalid, fmt::format("{} has no member '{}'", zip.shown, wanted),
                base::suggest(wanted, members));
  throw Error(ErrorKind::Invalid,
              fmt::format("{} holds {}", zip.shown, base::counted(members.size(), "file")),
              fmt::format("name one with (member 'NAME'); there are {}", base::listed(members)));
}

}  // namespace

FileKind kind_of_file(const base::FileName& file) {
  using enum FileKind;
  static const std::map<std::string, FileKind> endings{
      {".csv", Csv},     {".tsv", Csv},   {".tab", Csv},      {".jsonl", Json},
      {".ndjson", Json}, {".json", Json}, {".geojson", Json}, {".parquet", Parquet}};
  const std::string start = base::first_bytes(file.path);
  if (start.starts_with("PAR1\x15")) return Parquet;
  if (start.starts_with("SQLite format 3")) return Sqlite;
  if (file.member.empty() && base::is_zip(file.path))
    return Package(file).workbook_part().empty() ? Zip : Workbook;
  const std::string ending =
      uncompressed(base::fold_case(file.member.empty() ? file.shown : file.member)).extension();
  if (const auto found = endings.find(ending); found != endings.end()) return found->second;
  if (start.starts_with("PAR1")) return Parquet;
  const std::string text = start.empty() ? start : start_of_text(file);
  return text.starts_with("{\"") || text.starts_with("[{\"") ? Json : Unknown;
}

std::string stem_of(const std::string& path) { return uncompressed(path).stem(); }

std::unique_ptr<Reader> file_reader(base::FileName file, const catalog::CsvOptions& options,
                                    const ReadContext& context) {
  FileKind kind = kind_of_file(file);
  if (kind == FileKind::Zip) {
    file.member = member_to_read(file, options.member);
    file.shown += "/" + file.member;
    kind = kind_of_file(file);
  }
  if ((!options.sheet.empty() && kind != FileKind::Workbook) ||
      (!options.member.empty() && file.member.empty())) {
    if (!base::first_bytes(file.path).empty())
      throw Error(ErrorKind::Invalid, file.shown + " has no such part",
                  "the option sheet is for .xlsx files, and member for .zip files");
  }
  if (!options.rows.empty() && kind != FileKind::Json && !base::first_bytes(file.path).empty())
    throw Error(ErrorKind::Invalid, file.shown + " is not JSON",
                "the option rows is for JSON files; skip and footer leave out lines");
  if (kind == FileKind::Workbook) return workbook_reader(file, options, context);
  if (kind == FileKind::Sqlite)
    throw Error(ErrorKind::Invalid, file.shown + " is a SQLite database",
                R"(write from sqlite "FILE" table "NAME")");
  if (kind == FileKind::Parquet && file.member.empty()) return parquet_reader(std::move(file), context);
  refuse_other_formats(file);
  return kind == FileKind::Json ? json_reader(std::move(file), options, context)
                                : csv_reader(std::move(file), options, context);
}

}  // namespace credence::io
