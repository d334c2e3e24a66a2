#include "io/sources/sources.h"

#include <fmt/core.h>
#include <fnmatch.h>

#include "base/names.h"
#include "io/sources/files.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

using SourceKind = catalog::Source::Kind;

// A type that holds the values of both.
Type wider(const Type& a, const Type& b) {
  const auto are = [&](TypeKind x, TypeKind y) {
    return (a.kind == x && b.kind == y) || (a.kind == y && b.kind == x);
  };
  if (a == b) return a;
  if (are(TypeKind::Integer, TypeKind::Double)) return {TypeKind::Double};
  if (are(TypeKind::Date, TypeKind::Timestamp)) return {TypeKind::Timestamp};
  if (are(TypeKind::Decimal, TypeKind::Decimal) || are(TypeKind::Decimal, TypeKind::Integer)) {
    return {TypeKind::Decimal, types::kMaxPrecision, std::max(a.scale, b.scale)};
  }
  return {TypeKind::Text};
}

}  // namespace

Sources::Readers& Sources::readers(catalog::TableId table) {
  if (const auto found = readers_.find(table); found != readers_.end()) return found->second;
  const catalog::Source source = system_->tables[table].source.value_or(catalog::Source());
  const std::string address = catalog::expand(source.address);
  Readers made;
  if (source.kind == SourceKind::File) {
    for (const std::string& path : matching_files(system_->folder, address))
      made.push_back(file_reader(path, source.csv, context_));
    return readers_[table] = std::move(made);
  }
  std::shared_ptr<Database>& database = databases_[{system_->tables[table].peer, address}];
  if (!database) {
    const auto open = [kind = source.kind, address,
                       path = system_->path_of(source.address)](const base::Budget& budget) {
      return kind == SourceKind::Postgres ? open_postgres(address, budget) : open_sqlite(path, budget);
    };
    std::shared_ptr<Database> opened = open(*context_.budget);
    if (long_lived_)
      versions_->note(address, opened->version(),
                      [open](const base::Budget& budget) { return open(budget)->version(); });
    database = std::move(opened);
  }
  made.push_back(database_reader(database, source.table, *context_.budget));
  return readers_[table] = std::move(made);
}

void Sources::close_databases() {
  databases_.clear();
  std::erase_if(readers_, [&](const auto& each) {
    return system_->tables[each.first].source.value_or(catalog::Source()).kind != SourceKind::File;
  });
}

void Sources::note_files(const catalog::Source& source) {
  if (source.kind != SourceKind::File) return;
  const std::string address = catalog::expand(source.address);
  const auto look = [folder = system_->folder, address](bool exact) {
    return version_of_files(matching_files(folder, address), exact);
  };
  versions_->note(address, look(long_lived_), [look](const base::Budget& /*budget*/) { return look(false); });
}

// A file is read in several passes, which must see one version of it.
// A fault that has no place in the data is shown at the table's declaration.
template <class Read>
auto Sources::reading(catalog::TableId table, Read read) {
  const auto timer = context_.budget->time(base::Stage::Load);
  const catalog::Source source = system_->tables[table].source.value_or(catalog::Source());
  try {
    note_files(source);
    auto result = read(readers(table));
    note_files(source);
    return result;
  } catch (const SourceChanged&) {
    throw;
  } catch (const Error& error) {
    if (error.location()) note_files(source);
    if (error.location() || (error.kind() != ErrorKind::Invalid && error.kind() != ErrorKind::Unreachable))
      throw;
    source.address.span.fail(error.message(),
                             error.hint().empty() ? "paths are relative to the system file" : error.hint(),
                             error.kind());
  }
}

const std::vector<Column>& Sources::columns(catalog::TableId table) {
  const catalog::Table& declared = system_->tables[table];
  if (!declared.columns.empty()) return declared.columns;
  if (const auto found = inferred_.find(table); found != inferred_.end()) return found->second;
  std::vector<Column> inferred = reading(table, [](const Readers& all) {
    std::vector<Column> columns = all.front()->infer();
    for (const auto& reader : std::span(all).subspan(1)) {
      const std::vector<Column> more = reader->infer();
      for (const Column& column : more) {
        Type& type =
            columns[position_of(column.name, base::names_of(columns), "the first of the matching files")]
                .type;
        type = wider(type, column.type);
      }
    }
    return columns;
  });
  return inferred_[table] = std::move(inferred);
}

algebra::Relation Sources::link(catalog::TableId table) {
  const std::optional<catalog::Source>& source = system_->tables[table].source;
  if (!source || source->kind != SourceKind::Postgres) return nullptr;
  const auto timer = context_.budget->time(base::Stage::Load);
  algebra::Relation linked =
      engine_->link(catalog::expand(source->address), source->table, columns(table), context_.warn);
  // Row numbers would take a copy of the table, so there are none.
  if (linked) linked_[table] = {"table " + source->table, linked};
  return linked;
}

std::vector<algebra::Relation> Sources::load(catalog::TableId table, bool numbered) {
  const catalog::Table& declared = system_->tables[table];
  if (const algebra::Relation linked = numbered ? nullptr : link(table)) return {linked};
  if (declared.source) {
    return reading(table, [&](const Readers& all) {
      std::vector<algebra::Relation> parts;
      for (const auto& reader : all) parts.push_back(reader->load(*engine_, columns(table), numbered));
      return parts;
    });
  }
  types::Batch rows = *declared.rows;
  if (numbered) rows.columns.emplace_back(Type{TypeKind::Integer});
  for (std::size_t i = 0; numbered && i < rows.size; ++i)
    rows.columns.back().push_word(static_cast<std::int64_t>(declared.row_offsets[i]));
  return {engine_->upload(rows)};
}

algebra::Relation Sources::rows(catalog::TableId table) {
  if (const auto found = loaded_.find(table); found != loaded_.end()) return found->second;
  const std::vector<algebra::Relation> parts = load(table, false);
  for (const algebra::Relation& part : parts) context_.budget->meter().counts().rows += engine::size_of(part);
  return loaded_[table] = algebra::union_all(parts);
}

std::string Sources::place_of(catalog::TableId table, const algebra::Exprs& row) {
  if (system_->tables[table].source.value_or(catalog::Source()).kind == SourceKind::Postgres) rows(table);
  if (const auto linked = linked_.find(table); linked != linked_.end()) {
    algebra::Select first{.limit = 1};
    first.where = algebra::same(row, first.add(linked->second.second).columns());
    return engine_->count(algebra::relation(std::move(first))) > 0 ? linked->second.first : "";
  }
  if (!numbered_.contains(table)) numbered_.emplace(table, load(table, true));
  const catalog::Table& declared = system_->tables[table];
  for (std::size_t i = 0; i < numbered_.at(table).size(); ++i) {
    algebra::Select first{.group_by = algebra::Exprs()};
    const algebra::Range stored = first.add(numbered_.at(table)[i]);
    first.where = algebra::same(row, stored.columns());
    first.outputs = {algebra::call(algebra::Op::Min, {stored[row.size()]})};
    const types::Cells found = engine_->fetch(algebra::relation(std::move(first))).columns.front();
    if (found.is_null(0)) continue;
    if (declared.source) return readers(table)[i]->place(found.words()[0]);
    const auto offset = static_cast<std::size_t>(found.words()[0]);
    return fmt::format("{}:{}", declared.span.document->name,
                       base::Span{declared.span.document, offset, offset}.location().line);
  }
  return {};
}

bool Sources::reads(const std::filesystem::path& file) const {
  std::error_code ignored;
  const auto is_it = [&](const std::string& path) {
    return std::filesystem::equivalent(path, file, ignored);
  };
  return std::ranges::any_of(system_->tables, [&](const catalog::Table& table) {
    if (is_it(table.span.document->name)) return true;
    if (!table.source || table.source->kind == SourceKind::Postgres) return false;
    try {
      const std::string address = catalog::expand(table.source->address);
      // A file that is yet to come may match too.
      const std::filesystem::path pattern = std::filesystem::weakly_canonical(
          std::filesystem::absolute(std::filesystem::path(system_->folder) / address), ignored);
      return pattern == file || fnmatch(pattern.c_str(), file.c_str(), FNM_PATHNAME | FNM_PERIOD) == 0 ||
             std::ranges::any_of(matching_files(system_->folder, address), is_it);
    } catch (const Error&) {
      return false;  // It names no file.
    }
  });
}

}  // namespace credence::io
