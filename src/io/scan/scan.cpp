#include "io/scan/scan.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <numeric>
#include <ranges>

#include "io/sources/versions.h"
#include "sqlgen/sql_words.h"

namespace credence::io {

namespace {

// The ending keeps the name of one link from being the start of another's.
std::string link_in(const Shelf& links, std::size_t file) {
  return fmt::format("{}/{}.pq", links.folder(), file);
}

void link_file(const std::string& path, const std::string& link) {
  std::error_code error;
  std::filesystem::remove(link, error);
  std::filesystem::create_symlink(path, link, error);
  if (error) throw Error(ErrorKind::Invalid, fmt::format("cannot write {}: {}", link, error.message()));
}

[[noreturn]] void fail_for_change() {
  throw ScanChanged(ErrorKind::Invalid, ErrorCode::SourceChanged, "a source changed while it was being read",
                    "try again");
}

void copy_to(ScannedFile& file, const std::string& copy) {
  std::error_code error;
  std::filesystem::copy_file(file.path, copy, std::filesystem::copy_options::overwrite_existing, error);
  if (version_of_files({file.path}) != file.version) fail_for_change();
  if (error) {
    throw Error(ErrorKind::Invalid, fmt::format("cannot copy {} to {}: {}", file.path, copy, error.message()),
                "make room in TMPDIR, or let the files be scanned in place");
  }
  file.path = copy;
  file.version = version_of_files({copy});
}

// SQL for the value that belongs to the file that is being read.
std::string by_file(const std::vector<std::string>& values) {
  if (std::ranges::adjacent_find(values, std::not_equal_to()) == values.end()) return values.front();
  return fmt::format("[{}][CAST(file_index AS bigint) + 1]", fmt::join(values, ", "));
}

}  // namespace

std::string ScanBuilder::next_link() const { return link_in(*links_, files_.size()); }

void ScanBuilder::add(Reader& reader, const std::vector<Column>& columns, const std::string& source) {
  const std::string link = next_link();
  const Stage stage = [&](engine::RowSource& rows, const std::string& path) {
    if (!path.empty()) link_file(path, link);
    return staged_file(path.empty() ? link : path, scanner_->stage(rows, link));
  };
  ScannedFile& file = files_.emplace_back(reader.scan(stage, columns));
  file.source = source;
  if (file.path == link) return;
  if (in_place_ || file.is_staged()) {
    link_file(file.path, link);
  } else {
    copy_to(file, link);
  }
}

void ScanBuilder::add(const algebra::Relation& rows, const std::vector<Column>& columns) {
  algebra::Select typed;
  const algebra::Range row = typed.add(rows);
  for (const Column& column : columns)
    typed.outputs.push_back(algebra::cast(row[typed.outputs.size()], column.type));
  typed.outputs.push_back(algebra::integer(0));
  files_.push_back(
      staged_file(next_link(), scanner_->stage(algebra::relation(std::move(typed)), next_link())));
}

std::string Scan::Shared::link_to(std::size_t file) const { return link_in(*links, file); }

void Scan::Shared::check(std::span<const std::size_t> read, const Error* error) const {
  for (const std::size_t file : read) {
    if (version_of_files({files[file].path}) == files[file].version) continue;
    if (on_change) on_change();
    fail_for_change();
  }
  if (error == nullptr) return;
  for (const std::size_t file : read) {
    std::string message = error->message();
    if (const std::size_t at = message.find(link_to(file));
        at != std::string::npos && !files[file].source.empty())
      throw Error(error->kind(), error->code(),
                  message.replace(at, link_to(file).size(), files[file].source));
  }
}

Scan::Scan(ScanBuilder built, std::vector<Column> columns, std::shared_ptr<const Shelf> shelf,
           std::function<void()> on_change)
    : shared_(std::make_shared<Shared>(
          Shared{std::move(built.files_), std::move(built.links_), std::move(on_change)})),
      columns_(std::move(columns)),
      shelf_(std::move(shelf)) {
  for (const ScannedFile& file : files())
    names_.push_back(Shelf::name_for(file.source.empty() ? file.path : file.source));
  std::vector<std::size_t> all(files().size());
  std::iota(all.begin(), all.end(), 0);
  numbered_ = numbered(all);
  rows_ = unnumbered(numbered_);
}

bool Scan::is_filled(std::size_t column) const {
  return std::ranges::all_of(files(),
                             [&](const ScannedFile& file) { return file.outputs[column].is_filled; });
}

// Without can_have_nan, DuckDB would pass over a NaN that the file's least and greatest values leave out.
std::string Scan::select_from(std::span<const std::size_t> alike) const {
  const auto for_each_file = [&](const auto& text) {
    std::vector<std::string> texts(alike.size());
    std::ranges::transform(alike, texts.begin(), text);
    return texts;
  };
  std::vector<std::string> outputs;
  outputs.reserve(columns_.size() + 2);
  for (std::size_t i = 0; i < columns_.size(); ++i)
    outputs.push_back(by_file(for_each_file([&](std::size_t file) { return files()[file].outputs[i].sql; })));
  const std::string number =
      alike.back() - alike.front() + 1 == alike.size()
          ? fmt::format("(CAST(file_index AS bigint) + {})", alike.front())
          : by_file(for_each_file([](std::size_t file) { return std::to_string(file); }));
  for (const std::string& row : {files()[alike.front()].line, std::string("file_row_number")})
    outputs.push_back(fmt::format("({} * {}) | ({})", number, engine::kRowsOfFile, row));
  for (std::size_t i = 0; i < outputs.size(); ++i) outputs[i] += " AS " + sqlgen::column_name(i);
  return fmt::format(
      "SELECT {} FROM read_parquet([{}], hive_partitioning = false, can_have_nan = true)",
      fmt::join(outputs, ", "),
      fmt::join(for_each_file([&](std::size_t file) { return sqlgen::quote_text(shared_->link_to(file)); }),
                ", "));
}

algebra::Relation Scan::numbered(std::span<const std::size_t> files) const {
  algebra::StoredTable table{.width = columns_.size() + 2};
  std::map<std::string, std::vector<std::size_t>> by_layout;
  for (const std::size_t number : files) {
    const ScannedFile& file = shared_->files[number];
    std::string layout = file.layout;
    for (const ScannedFile::Output& output : file.outputs)
      layout += output.is_constant ? "," : "," + output.sql;
    by_layout[layout].push_back(number);
    table.size += file.rows;
  }
  std::vector<std::string> parts;
  parts.reserve(by_layout.size());
  for (const auto& [layout, alike] : by_layout) parts.push_back(select_from(alike));
  table.name = fmt::format("({})", fmt::join(parts, " UNION ALL "));
  for (std::size_t i = 0; i < table.width; ++i) table.filled.push_back(i >= columns_.size() || is_filled(i));
  table.check_files = [shared = shared_, read = std::vector(files.begin(), files.end())](const Error* error) {
    shared->check(read, error);
  };
  return algebra::relation(std::make_shared<const algebra::StoredTable>(std::move(table)));
}

algebra::Relation Scan::unnumbered(const algebra::Relation& numbered) const {
  return algebra::first_columns(numbered, columns_.size());
}

}  // namespace credence::io
