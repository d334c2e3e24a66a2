#include "io/cache/remembering_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "io/export/staging.h"
#include "io/sources/versions.h"

namespace credence::io {

namespace {

void write_scanned(const ScannedFile& file, EntryWriter& entry) {
  for (const std::string* text : {&file.path, &file.version, &file.layout, &file.line, &file.place_prefix})
    entry.text(*text);
  entry.number(file.rows);
  for (const auto& [sql, is_constant, is_filled, is_lacking] : file.outputs) {
    entry.text(sql);
    entry.number(is_constant ? 1 : 0);
    entry.number(is_filled ? 1 : 0);
    entry.number(is_lacking ? 1 : 0);
  }
}

ScannedFile read_scanned(EntryReader& entry, std::size_t width) {
  ScannedFile file;
  for (std::string* text : {&file.path, &file.version, &file.layout, &file.line, &file.place_prefix})
    *text = entry.text();
  file.rows = entry.number();
  while (file.outputs.size() < width)
    file.outputs.push_back(
        {std::string(entry.text()), entry.number() != 0, entry.number() != 0, entry.number() != 0});
  return file;
}

}  // namespace

std::string signature_of(std::span<const Column> columns) {
  std::string signature;
  for (const auto& [name, type] : columns)
    signature += fmt::format("{}:{} {};", name.size(), name, to_string(type));
  return signature;
}

RememberingReader::RememberingReader(const Shelf& shelf, const std::string& path, Open open,
                                     ReadContext context)
    : shelf_(&shelf),
      path_(path),
      version_(version_of_files({path}, true)),
      open_(std::move(open)),
      context_(std::move(context)) {}

Reader& RememberingReader::reader() {
  ReadContext noting = context_;
  noting.warn = [this](const std::string& warning) { context_.warn(warnings_.emplace_back(warning)); };
  if (!reader_) reader_ = open_(noting);
  return *reader_;
}

// Warnings and places have the path as it is written.
Shelf::Label RememberingReader::label(const std::string& kind) const {
  return {Shelf::name_for(path_), fmt::format("{} of {}", kind, path_), version_};
}

void RememberingReader::repeat_warnings(EntryReader& entry) const {
  for (std::uint64_t left = entry.number(); left > 0; --left) context_.warn(std::string(entry.text()));
}

void RememberingReader::remember(const Shelf::Label& label, EntryWriter entry) const {
  entry.number(warnings_.size());
  for (const std::string& warning : warnings_) entry.text(warning);
  if (version_of_files({path_}) == version_) shelf_->put(label, entry, context_.warn);
}

std::vector<InferredColumn> RememberingReader::infer() {
  if (std::optional<EntryReader> known = shelf_->get(label("columns"))) {
    std::vector<InferredColumn> columns(known->number());
    for (InferredColumn& column : columns) {
      column.name = known->text();
      column.type = {static_cast<TypeKind>(known->number()), static_cast<int>(known->number()),
                     static_cast<int>(known->number())};
      if (known->number() != 0)
        column.guess.emplace().for_each_member(
            [&]<class Member>(Member& member) { member = static_cast<Member>(known->number()); });
    }
    repeat_warnings(*known);
    return columns;
  }
  std::vector<InferredColumn> columns = reader().infer();
  EntryWriter entry;
  const auto put = [&](auto value) { entry.number(static_cast<std::uint64_t>(value)); };
  put(columns.size());
  for (InferredColumn& column : columns) {
    entry.text(column.name);
    put(column.type.kind);
    put(column.type.precision);
    put(column.type.scale);
    put(column.guess.has_value());
    if (column.guess) column.guess->for_each_member(put);
  }
  remember(label("columns"), std::move(entry));
  return columns;
}

ScannedFile RememberingReader::scan(const Stage& stage, const std::vector<Column>& columns) {
  const Shelf::Label own = label("scan of " + signature_of(columns));
  if (std::optional<EntryReader> known = shelf_->get(own)) {
    ScannedFile file = read_scanned(*known, columns.size());
    const bool may_lack =
        context_.on_lacking || std::ranges::none_of(file.outputs, &ScannedFile::Output::is_lacking);
    if (may_lack && version_of_files({file.path}) == file.version) {
      repeat_warnings(*known);
      for (std::size_t i = 0; i < columns.size(); ++i) {
        if (file.outputs[i].is_lacking) context_.on_lacking(columns[i].name);
      }
      return file;
    }
  }
  const std::string copy = shelf_->attachment(own);
  const auto stage_on_shelf = [&](engine::RowSource& rows, const std::string& /*path*/) {
    // Another process may still be scanning the earlier copy.
    std::error_code ignored;
    std::filesystem::remove(copy, ignored);
    return stage(rows, copy);
  };
  ScannedFile file = reader().scan(stage_on_shelf, columns);
  // A copy has no checksum. It is known by its version, which must not reach the disk before its rows do.
  if (file.path == copy) flush_to_disk(copy);
  EntryWriter entry;
  write_scanned(file, entry);
  remember(own, std::move(entry));
  return file;
}

}  // namespace credence::io
