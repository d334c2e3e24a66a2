#include "commands/init/inputs.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text_stream.h"
#include "base/unicode.h"
#include "commands/init/spelling.h"
#include "io/sources/csv/rows.h"
#include "io/sources/databases/address.h"
#include "io/sources/listing.h"
#include "io/sources/workbook/workbook.h"
#include "lang/system/source_options.h"
#include "lang/tokens.h"

namespace credence::commands {
namespace {

// Its first rows all have the header's several cells, and the header reads like names and not like a
// sentence.
bool looks_like_table(const std::string& path) {
  const catalog::CsvOptions options;
  io::Block block;
  try {
    io::CsvFile file(path, options, {});
    const auto is_prose = [](const std::string& name) {
      return std::ranges::count(name, ' ') > 3 || name.ends_with('.');
    };
    if (file.names().size() < 2 || std::ranges::any_of(file.names(), is_prose)) return false;
    file.next(block);
    io::RowReader rows(file, block, options);
    for (bool more = true; more;) more = rows.next();
    return true;
  } catch (const io::NotUtf8&) {
    return true;  // Reading it will tell.
  } catch (const Error&) {
    return false;
  }
}

bool is_one_table(const std::filesystem::path& folder) {
  return io::has_table_format(folder) ||
         std::any_of(std::filesystem::directory_iterator(folder), {},
                     [](const std::filesystem::directory_entry& entry) {
                       return entry.is_directory() &&
                              entry.path().filename().string().find('=') != std::string::npos;
                     });
}

// For an entry of a folder. A .txt file may be a table or a note.
bool holds_tables(const std::filesystem::path& entry) {
  const std::string name = base::fold_case(entry.filename().string());
  if (name.starts_with('.') || name.starts_with("~$")) return false;
  if (std::filesystem::is_directory(entry)) return is_one_table(entry);
  if (!std::filesystem::is_regular_file(entry)) return false;
  // Many kinds of document are zip files inside.
  if (base::is_zip(entry))
    return name.ends_with(".zip") || name.ends_with(".xlsx") || name.ends_with(".xlsm");
  return io::kind_of_file(entry.string()) != io::FileKind::Unknown ||
         (name.find(".txt") != std::string::npos && looks_like_table(entry));
}

std::vector<std::string> parts_of(const std::string& file, io::FileKind kind, const base::Budget& budget) {
  if (kind == io::FileKind::Zip) return base::zip_members(file);
  std::vector<std::string> sheets;
  if (kind != io::FileKind::Workbook) return sheets;
  const io::Workbook book(file, budget);
  for (const io::Workbook::Sheet& sheet : book.sheets()) {
    if (!sheet.is_hidden) sheets.push_back(sheet.name);
  }
  return sheets;
}

}  // namespace

// A system file may have any name, so one that opens like a system file is one.
bool is_data_source(const std::string& input) {
  if (io::postgres_address(input) || io::is_mysql_address(input)) return true;
  std::error_code ignored;
  if (std::filesystem::is_directory(input, ignored)) return true;
  if (input.ends_with(".cred") || !std::filesystem::is_regular_file(input, ignored) || input == "/dev/stdin")
    return false;
  try {
    if (!holds_tables(input) && io::kind_of_file(input) == io::FileKind::Unknown) return false;
  } catch (const Error&) {
    return true;  // A damaged archive.
  }
  try {
    constexpr std::size_t kEnough = 1U << 16U;
    std::string start;
    base::TextStream(input).read(start, kEnough);
    start.resize(std::min(start.size(), start.rfind('\n')));
    lang::Tokens tokens(lang::make_document(input, start));
    return !tokens.peek().is("peer") || !tokens.peek(1).is_name() ||
           !(tokens.peek(2).is("{") || tokens.peek(2).is("at"));
  } catch (const Error&) {
    return true;
  }
}

std::vector<std::filesystem::path> files_of(const std::string& input) {
  if (!std::filesystem::is_directory(input) || is_one_table(input)) return {input};
  std::vector<std::filesystem::path> files(std::filesystem::directory_iterator(input), {});
  std::erase_if(files, [](const std::filesystem::path& file) { return !holds_tables(file); });
  if (files.empty())
    throw Error(ErrorKind::Invalid, input + " holds no CSV, JSON, Excel, Parquet or SQLite file");
  std::ranges::sort(files);
  return files;
}

std::filesystem::path whole_path(const std::filesystem::path& file) {
  std::filesystem::path whole = std::filesystem::absolute(file).lexically_normal();
  if (!whole.has_filename()) whole = whole.parent_path();
  if (!std::filesystem::exists(whole))
    throw Error(ErrorKind::Invalid, fmt::format("cannot read {}: No such file or directory", file.string()));
  return whole;
}

FileTable table_with(std::string name, const std::string& options) {
  if (options.empty()) return {std::move(name)};
  return {std::move(name), lang::parse_source_options(options), fmt::format(" with ({})", options)};
}

std::vector<FileTable> tables_in(const std::string& file, io::FileKind kind, const std::string& options,
                                 const base::Budget& budget) {
  const FileTable whole = table_with(io::stem_of(file), options);
  const bool are_sheets = kind == io::FileKind::Workbook;
  const std::vector<std::string> parts = parts_of(file, kind, budget);
  if (parts.size() <= 1 || !(are_sheets ? whole.options.sheet : whole.options.member).empty()) return {whole};
  std::vector<FileTable> tables;
  tables.reserve(parts.size());
  for (const std::string& part : parts) {
    tables.push_back(table_with(are_sheets ? part : io::stem_of(part),
                                fmt::format("{} {}{}{}", are_sheets ? "sheet" : "member",
                                            in_quotes(part, '\''), options.empty() ? "" : ", ", options)));
  }
  return tables;
}

void refuse_source_options(const std::string& options, std::string_view source) {
  if (!options.empty())
    throw Error(ErrorKind::Usage,
                fmt::format("the options of a source are for files, and not for {}", source),
                "leave them out");
}

std::string reading_files(const std::function<std::string()>& work) {
  try {
    return work();
  } catch (const std::filesystem::filesystem_error& error) {
    throw Error(ErrorKind::Invalid,
                fmt::format("cannot read {}: {}", error.path1().string(), error.code().message()));
  }
}

}  // namespace credence::commands
