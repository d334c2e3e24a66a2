// Which sources stay in files, and where the findings about those are kept.

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "base/shortcut.h"
#include "engine/engine.h"
#include "io/scan/findings.h"
#include "io/sources/files.h"
#include "io/sources/sources.h"

namespace credence::io {

namespace {

// All that decides which rows the files of a source give, besides their contents and the columns.
std::string subject_of(const catalog::System& system, const catalog::Source& source) {
  const auto& [delimiter, quote, escape, header, nulls, encoding, keep_blank_rows, keeps_empty_text, skip,
               decimal_comma, month_first, year_first, footer, skips_bad_rows, fills_short_rows,
               quotes_mark_text, rows, sheet, member] = source.csv;
  EntryWriter subject;
  subject.text(std::filesystem::absolute(system.folder + ".").lexically_normal().string());
  for (const std::string& text : {catalog::expand(source.address), encoding, rows, sheet, member})
    subject.text(text);
  const auto put = [&]<class Item>(const std::optional<Item>& value) {
    subject.number(value ? static_cast<std::uint64_t>(*value) + 1 : 0);
  };
  put(delimiter ? std::optional(static_cast<unsigned char>(*delimiter)) : std::nullopt);
  put(skip);
  put(decimal_comma);
  put(month_first);
  subject.text(std::string{quote, escape});
  subject.number(footer);
  for (const bool flag : {header, keep_blank_rows, keeps_empty_text, year_first, skips_bad_rows,
                          fills_short_rows, quotes_mark_text})
    subject.number(flag ? 1 : 0);
  for (const std::string& null : nulls) subject.text(null);
  return subject.bytes();
}

std::uint64_t bytes_in(std::span<const std::string> paths) {
  std::uint64_t bytes = 0;
  for (std::error_code unknown; const std::string& path : paths) {
    if (const std::uintmax_t size = std::filesystem::file_size(path, unknown); !unknown) bytes += size;
  }
  return bytes;
}

}  // namespace

std::vector<std::string> Sources::files_of(catalog::TableId table) {
  if (!system_->tables[table].is_from_files()) return {};
  try {
    std::vector<std::string> paths = listing(table).paths();
    std::error_code ignored;
    const auto is_regular = [&](const std::string& path) {
      return std::filesystem::is_regular_file(path, ignored);
    };
    return std::ranges::all_of(paths, is_regular) ? paths : std::vector<std::string>();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Invalid) throw;
    return {};  // Reading the table will say what is wrong.
  }
}

std::uint64_t Sources::bytes_in_files(catalog::TableId table) { return bytes_in(files_of(table)); }

// Parquet is scanned where it is, which soon pays. Any other source must be copied first, which pays only
// where memory counts. A server answers faster from memory, and loads a table only once.
bool Sources::has_many_bytes(catalog::TableId table) {
  constexpr std::uint64_t kMegabyte = 1U << 20U;
  constexpr std::size_t kManyFiles = 64;
  const std::uint64_t many_to_copy = base::threshold((options_.has_memory_limit ? 64 : 256) * kMegabyte, 1);
  const std::uint64_t many_to_scan = base::threshold((options_.long_lived ? 64 : 4) * kMegabyte, 1);
  const catalog::Table& declared = system_->tables[table];
  // With a cache even the rows of the system file are scanned, so that any system can show the one method.
  if (declared.rows) return !options_.cache.empty();
  std::uint64_t bytes = 0;
  if (declared.source && declared.source->is_in_database()) {
    read(table, [&](Reader& reader, const std::string& /*file*/) { bytes = reader.bytes(); }, {});
    return bytes >= many_to_copy;
  }
  const std::vector<std::string> paths = files_of(table);
  if (paths.empty() || !options_.cache.empty()) return !paths.empty();
  bytes = bytes_in(paths);
  const bool pays_for_parquet = bytes >= many_to_scan || (paths.size() >= kManyFiles && !options_.long_lived);
  return bytes >= many_to_copy || (pays_for_parquet && base::first_bytes(paths.front()).starts_with("PAR1"));
}

bool Sources::is_large(catalog::TableId table) {
  return can_scan() && cached(table).is_large.get(*context_.budget, [&] { return has_many_bytes(table); });
}

std::shared_ptr<const Shelf> Sources::shelf_for(catalog::TableId table) {
  const std::optional<catalog::Source>& source = system_->tables[table].source;
  if (!source || (options_.cache.empty() && !options_.long_lived) || files_of(table).empty()) return nullptr;
  try {
    if (!options_.cache.empty())
      return std::make_shared<Shelf>(options_.cache, subject_of(*system_, *source));
  } catch (const Error& error) {
    context_.warn(error.message() + "; this run does without the cache");
  }
  return options_.long_lived && is_large(table)
             ? std::make_shared<Shelf>(engine_->scanner()->folder(), subject_of(*system_, *source))
             : nullptr;
}

std::shared_ptr<const Scan> Sources::scan(catalog::TableId table, const std::vector<Column>& columns) {
  const std::shared_ptr<const Scan>& found = cached(table).scan.get(*context_.budget, [&] {
    ScanBuilder files(*engine_->scanner(), options_.scans_in_place);
    const std::shared_ptr<const Shelf> shelf = shelf_for(table);
    if (system_->tables[table].source) {
      std::optional<Shelf::Lock> lock;
      if (shelf) lock.emplace(*shelf, *context_.budget);
      std::vector<std::string> listed;
      const auto add_file = [&](Reader& reader, const std::string& file) {
        files.add(reader, columns, file);
        if (shelf) listed.push_back(Shelf::name_for(file));
      };
      read(table, add_file, {.loads = true, .shelf = shelf.get(), .columns = columns});
      if (shelf) shelf->keep_only(listed);
    }
    if (files.is_empty()) files.add(load(table, columns, false).rows, columns);
    const auto on_change = [source = std::weak_ptr(cache_->sources()[cache_->position_of(table)])] {
      if (const std::shared_ptr<CachedSource> held = source.lock()) held->version.note_change();
    };
    auto made = std::make_shared<const Scan>(std::move(files), columns, shelf, on_change);
    context_.budget->meter().counts().rows += made->size();
    return made;
  });
  if (found->columns() != columns) cache_->source_of(table).version.note("its columns have other types", {});
  return found;
}

// The least and the greatest value of each column take one quick pass. Only the reader can say where a fault
// is.
void Sources::check_values(catalog::TableId table, const std::vector<Column>& columns) {
  const std::shared_ptr<const Scan>* files = cached(table).scan.peek();
  if (files == nullptr) return;
  const Scan& scan = **files;
  const auto timer = context_.budget->time(base::Stage::Load);
  const Shelf::Lock lock(scan.shelf(), *context_.budget);
  std::vector<std::size_t> unchecked;
  for (std::size_t file = 0; file < scan.files().size(); ++file) {
    if (!scan.files()[file].is_staged() && !scan.shelf().get(label_for(scan, file, "soundness")))
      unchecked.push_back(file);
  }
  if (unchecked.empty()) return;
  algebra::Select extremes{.group_by = algebra::Exprs()};
  const algebra::Range row = extremes.add(scan.numbered(unchecked));
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const bool is_text = columns[i].type.kind == TypeKind::Text;
    for (const algebra::Op op : {algebra::Op::Min, algebra::Op::Max})
      extremes.outputs.push_back(
          algebra::call(op, {is_text ? algebra::call("octet_length", {row[i]}) : row[i]}));
  }
  try {
    engine_->fetch(algebra::relation(std::move(extremes)));
  } catch (const Error& error) {
    if (engine::is_fault_of_value(error)) find_fault(table, columns);
    throw;
  }
  for (const std::size_t file : scan.shelf().lasts() ? unchecked : std::vector<std::size_t>())
    scan.shelf().put(label_for(scan, file, "soundness"), {}, context_.warn);
}

void Sources::find_fault(catalog::TableId table, const std::vector<Column>& columns) {
  const Sink nowhere = [&](engine::RowSource& source) {
    std::size_t rows = 0;
    for (const auto cursor = source.open(); const types::Batch* batch = cursor->next();) rows += batch->size;
    return rows;
  };
  const auto read_file = [&](Reader& reader, const std::string& file) {
    try {
      reader.read(nowhere, columns, false);
    } catch (const Error& error) {
      if (!engine::is_fault_of_value(error) || error.message().find(file) != std::string::npos) throw;
      throw Error(error.kind(), error.code(), fmt::format("cannot read {}: {}", file, error.message()),
                  "mend the file, or leave it out");
    }
  };
  read(table, read_file, {.columns = columns});
}

}  // namespace credence::io
