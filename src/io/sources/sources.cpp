#include "io/sources/sources.h"

#include <fmt/core.h>
#include <fnmatch.h>

#include <ranges>
#include <utility>

#include "base/assert.h"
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

ReadContext Sources::context_for(catalog::TableId table) const {
  return {context_.budget, [this, &source = cache_->source_of(table)](const std::string& warning) {
            context_.warn(warning);
            const std::scoped_lock lock(source.mutex);
            source.warnings.insert(warning);
          }};
}

// A file is read in several passes, which must see one version of it.
void Sources::read_files(catalog::TableId table, const catalog::Source& source, const Read& use) {
  const std::string address = catalog::expand(source.address);
  const auto look = [folder = system_->folder, address](bool exact) {
    return version_of_files(matching_files(folder, address), exact);
  };
  const auto note_version = [&] {
    cache_->source_of(table).version.note(look(options_.long_lived),
                                          [look](const base::Budget& /*budget*/) { return look(false); });
  };
  note_version();
  Readers readers;
  for (const std::string& path : matching_files(system_->folder, address))
    readers.push_back(file_reader(path, source.csv, context_for(table)));
  try {
    use(readers);
  } catch (const Error& error) {
    if (error.location()) note_version();  // The file may look faulty only because it changed.
    throw;
  }
  note_version();
}

void Sources::read_database(catalog::TableId table, const catalog::Source& source, const Read& use) {
  CachedSource& shared = cache_->source_of(table);
  Connections& connections =
      options_.long_lived ? own_connections_[cache_->position_of(table)] : shared.connections;
  const base::Turns::Turn turn(connections.turns, *context_.budget);
  Connections::Connection& connection = connections.by_peer[system_->tables[table].peer];
  if (!connection.database) {
    const auto open = [kind = source.kind, address = catalog::expand(source.address),
                       path = system_->path_of(source.address)](const base::Budget& budget) {
      return kind == SourceKind::Postgres ? open_postgres(address, budget) : open_sqlite(path, budget);
    };
    std::shared_ptr<Database> opened = open(connections.turns.budget());
    if (options_.long_lived)
      shared.version.note(opened->version(),
                          [open](const base::Budget& budget) { return open(budget)->version(); });
    connection = {std::move(opened), false};
  }
  try {
    if (std::exchange(connection.has_failed, true)) connection.database->recover();
    Readers readers;
    readers.push_back(database_reader(connection.database, source.table, *context_.budget));
    use(readers);
    connection.has_failed = false;
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::Unreachable) connection.database.reset();
    throw;
  }
}

// A fault that has no place in the data is shown at the table's declaration.
void Sources::read(catalog::TableId table, const Read& use) {
  const auto timer = context_.budget->time(base::Stage::Load);
  const catalog::Source source = system_->tables[table].source.value_or(catalog::Source());
  try {
    source.kind == SourceKind::File ? read_files(table, source, use) : read_database(table, source, use);
  } catch (const Error& error) {
    if (error.location() || error.code() == ErrorCode::SourceChanged ||
        (error.kind() != ErrorKind::Invalid && error.kind() != ErrorKind::Unreachable))
      throw;
    source.address.span.fail(error.code(), error.message(),
                             error.hint().empty() ? "paths are relative to the system file" : error.hint(),
                             error.kind());
  }
}

const std::vector<Column>& Sources::columns(catalog::TableId table) {
  const catalog::Table& declared = system_->tables[table];
  if (!declared.columns.empty()) return declared.columns;
  return cached(table).inferred.get(*context_.budget, [&] {
    std::vector<Column> columns;
    read(table, [&](const Readers& all) {
      columns = all.front()->infer();
      for (const auto& reader : std::span(all).subspan(1)) {
        for (const Column& column : reader->infer()) {
          Type& type =
              columns[position_of(column.name, base::names_of(columns), "the first of the matching files")]
                  .type;
          type = wider(type, column.type);
        }
      }
    });
    return columns;
  });
}

algebra::Relation Sources::link(catalog::TableId table) {
  const std::optional<catalog::Source>& source = system_->tables[table].source;
  if (!options_.leaves_tables_in_place || !source || source->kind != SourceKind::Postgres) return nullptr;
  const auto timer = context_.budget->time(base::Stage::Load);
  return engine_->link(catalog::expand(source->address), source->table, columns(table),
                       context_for(table).warn);
}

std::vector<CachedSource::Numbered> Sources::load(catalog::TableId table, bool numbered) {
  const catalog::Table& declared = system_->tables[table];
  const std::vector<Column>& wanted = columns(table);
  std::vector<CachedSource::Numbered> parts;
  if (declared.source) {
    read(table, [&](const Readers& all) {
      for (const auto& reader : all)
        parts.push_back({reader->load(*engine_, wanted, numbered), reader->place_prefix()});
    });
    return parts;
  }
  types::Batch rows = *declared.rows;
  if (numbered) rows.columns.emplace_back(Type{TypeKind::Integer});
  for (std::size_t i = 0; numbered && i < rows.size; ++i)
    rows.columns.back().push_word(static_cast<std::int64_t>(declared.row_offsets[i]));
  return {{engine_->upload(rows), declared.span.document->name + ":"}};
}

const CachedSource::Loaded& Sources::loaded(catalog::TableId table) {
  return cached(table).loaded.get(*context_.budget, [&]() -> CachedSource::Loaded {
    const algebra::Relation linked = link(table);
    std::vector<algebra::Relation> parts;
    for (const auto& part : linked ? std::vector<CachedSource::Numbered>{{linked, {}}} : load(table, false)) {
      base::expect(algebra::width_of(part.rows) == columns(table).size(),
                   "a source gives the columns that are asked for");
      context_.budget->meter().counts().rows += engine::size_of(parts.emplace_back(part.rows));
    }
    return {algebra::union_all(std::move(parts)), linked != nullptr};
  });
}

std::vector<std::string> Sources::places_of(catalog::TableId table,
                                            std::span<const std::vector<Value>> rows) {
  const catalog::Table& declared = system_->tables[table];
  const std::size_t width = columns(table).size();
  types::Batch wanted(types::types_of(columns(table)));
  wanted.columns.emplace_back(Type{TypeKind::Integer});
  for (const std::vector<Value>& row : rows) {
    for (std::size_t i = 0; i < width; ++i) wanted.columns[i].push(row[i]);
    wanted.columns.back().push_word(static_cast<std::int64_t>(wanted.size++));
  }
  const algebra::Relation uploaded = engine_->upload(wanted);
  // Numbering the rows of a table that is read in place would take a copy of it.
  const bool is_in_place =
      declared.source && declared.source->kind == SourceKind::Postgres && loaded(table).is_in_place;
  const std::vector<CachedSource::Numbered> parts =
      is_in_place
          ? std::vector<CachedSource::Numbered>{{algebra::extended(loaded(table).rows, algebra::integer(0)),
                                                 "table " + declared.source->table}}
          : cached(table).numbered.get(*context_.budget, [&] { return load(table, true); });

  std::vector<std::string> places(rows.size());
  for (const CachedSource::Numbered& part : std::views::reverse(parts)) {
    algebra::Select first;
    const algebra::Range row = first.add(uploaded);
    const algebra::Range stored = first.add(part.rows);
    first.where = algebra::same(row.columns(width), stored.columns());
    first.outputs = algebra::concat(first.group_by.emplace(row.slice(width, 1)),
                                    algebra::Exprs{algebra::call(algebra::Op::Min, {stored[width]})});
    const types::Batch found = engine_->fetch(algebra::relation(std::move(first)));
    for (std::size_t i = 0; i < found.size; ++i) {
      auto number = static_cast<std::size_t>(found.columns[1].words()[i]);
      if (!declared.source) number = base::Span{declared.span.document, number, number}.location().line;
      places[static_cast<std::size_t>(found.columns[0].words()[i])] =
          part.place_prefix + (is_in_place ? "" : std::to_string(number));
    }
  }
  return places;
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
