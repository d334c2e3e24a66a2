#include "io/sources/sources.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/assert.h"
#include "base/names.h"
#include "io/decisions/file.h"
#include "io/decisions/format.h"
#include "io/sources/files.h"
#include "io/sources/gathering.h"
#include "io/sources/patterns.h"

namespace credence::io {
namespace {

using SourceKind = catalog::Source::Kind;

std::shared_ptr<Database> open_database(SourceKind kind, const std::string& address,
                                        const base::Budget& budget) {
  if (kind == SourceKind::Sqlite) return open_sqlite(address, budget);
  return kind == SourceKind::Postgres ? open_postgres(address, budget) : open_mysql(address, budget);
}

}  // namespace

std::string Sources::advice(const std::string& message) const {
  return options_.spell_options ? lang::with_options_respelt(message, options_.spell_options) : message;
}

ReadContext Sources::context_for(catalog::TableId table) const {
  return {context_.budget, [this, &source = cache_->source_of(table)](const std::string& remark) {
            const std::string warning = advice(remark);
            context_.warn(warning);
            const std::scoped_lock lock(source.mutex);
            source.warnings.insert(warning);
          }};
}

std::vector<std::string> Sources::joined_with(catalog::TableId table) const {
  std::vector<std::string> names;
  for (const catalog::ConstraintId id : system_->peers[system_->tables[table].peer].constraints) {
    const catalog::Constraint& constraint = system_->constraints[id];
    if (std::ranges::count(constraint.antecedent, table) == 0) continue;
    for (const catalog::DisjunctOutline& disjunct : constraint.disjuncts) {
      for (const catalog::TableId other : disjunct.tables) {
        const std::optional<catalog::Source>& source = system_->tables[other].source;
        if (source && cache_->position_of(other) == cache_->position_of(table))
          names.push_back(source->table);
      }
    }
  }
  return names;
}

// A long-lived system is renewed instead.
void Sources::warn_of_two_snapshots(catalog::TableId table, const std::string& name, Database& database) {
  CachedSource& shared = cache_->source_of(table);
  const std::string stamp = database.stamp(name);
  std::unique_lock lock(shared.mutex);
  const auto [entry, is_first] = shared.first_loaded.try_emplace(system_->tables[table].peer, name, stamp);
  const auto [earlier, its_stamp] = entry->second;
  lock.unlock();
  if (is_first || earlier == name || (!its_stamp.empty() && database.stamp(earlier) == its_stamp)) return;
  context_for(table).warn(
      fmt::format("{}: table {} was read for an earlier question than table {}, and may have changed since",
                  database.label(), earlier, name));
}

void Sources::read_database(catalog::TableId table, const catalog::Source& source, const Read& use,
                            bool loads) {
  CachedSource& shared = cache_->source_of(table);
  Connections& connections = databases_->at(cache_->position_of(table));
  const base::Turns::Turn turn(connections.turns, *context_.budget);
  Connections::Connection& connection = connections.by_peer[system_->tables[table].peer];
  const std::string address =
      source.kind == SourceKind::Sqlite ? system_->path_of(source.address) : catalog::expand(source.address);
  if (!connection.database) {
    connection = {.earlier_checks = shared.version.checks()};
    connection.database = open_database(source.kind, address, connections.turns.budget());
  }
  const auto version_in = [versions = &shared.table_versions](Database& database) {
    return versions->match(database) ? "" : "changed";
  };
  const auto look = [version_in, kind = source.kind, address](const base::Budget& budget) {
    return version_in(*open_database(kind, address, budget));
  };
  const auto before_reading = [&](const std::string& name) {
    if (options_.long_lived) {
      shared.table_versions.note(*connection.database, name);
      shared.version.note("", look);
      shared.version.note(version_in(*connection.database), {});
      // A query that came after this snapshot began will share these rows, and could not check a table that
      // was not yet noted.
      if (shared.version.checks() != connection.earlier_checks)
        shared.version.note(look(*context_.budget), {});
    } else if (loads && !std::exchange(connection.has_loaded, true)) {
      warn_of_two_snapshots(table, name, *connection.database);
    }
  };
  try {
    if (std::exchange(connection.has_failed, true)) connection.database->recover();
    use(*database_reader(connection.database, source.table, context_for(table),
                         {before_reading, joined_with(table)}),
        {});
    connection.has_failed = false;
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::Unreachable) connection.database.reset();
    throw;
  }
}

// A fault that has no place in the data is shown at the table's declaration.
void Sources::read(catalog::TableId table, const Read& use, const Reading& reading) {
  const auto timer = context_.budget->time(base::Stage::Load);
  const catalog::Source source = system_->tables[table].source.value_or(catalog::Source());
  try {
    if (source.kind == SourceKind::Frame) {
      use(*frame_reader(system_->frames, source.address.text, context_for(table)), {});
    } else {
      source.is_in_database() ? read_database(table, source, use, reading.loads)
                              : read_files(table, source, use, reading);
    }
  } catch (const Error& error) {
    if (error.code() == ErrorCode::SourceChanged ||
        (error.kind() != ErrorKind::Invalid && error.kind() != ErrorKind::Unreachable))
      throw;
    std::string hint = advice(error.hint());
    if (hint.empty())
      hint = files_of(table).empty() ? "paths are relative to the system file"
                                     : "get the file again, or leave it out";
    if (options_.spell_options && hint.find("declare") != std::string::npos)
      hint += "; credence init writes a system file, in which columns are declared";
    if (error.location()) throw Error(error.kind(), error.code(), error.message(), hint, error.location());
    source.address.span.fail(error.code(), error.message(), hint, error.kind());
  }
}

const std::vector<InferredColumn>& Sources::inferred(catalog::TableId table) {
  return cached(table).inferred.get(*context_.budget, [&] {
    const std::shared_ptr<const Shelf> shelf = shelf_for(table);
    std::optional<Shelf::Lock> lock;
    if (shelf) lock.emplace(*shelf, *context_.budget);
    const catalog::Table& declared = system_->tables[table];
    ColumnUnion all;
    const auto add_columns = [&](Reader& reader, const std::string& file) { all.add(reader.infer(), file); };
    read(table, add_columns,
         {.shelf = shelf.get(),
          .on_schema = [&](const std::vector<InferredColumn>& told) { all.add(told, ""); }});
    std::vector<InferredColumn> columns = all.take(context_for(table).warn);
    if (columns.empty())
      declared.span.fail(
          fmt::format("the source of table '{}' has no row to tell its columns", declared.name),
          "declare them");
    return columns;
  });
}

algebra::Relation Sources::link(catalog::TableId table, const std::vector<Column>& columns) {
  const std::optional<catalog::Source>& source = system_->tables[table].source;
  if (!options_.leaves_tables_in_place || !source || source->kind != SourceKind::Postgres) return nullptr;
  const auto timer = context_.budget->time(base::Stage::Load);
  return engine_->link(catalog::expand(source->address), source->table, columns, context_for(table).warn);
}

CachedSource::Numbered Sources::load(catalog::TableId table, const std::vector<Column>& wanted,
                                     bool numbered) {
  const catalog::Table& declared = system_->tables[table];
  if (declared.source) {
    Gathering rows(*engine_, wanted, numbered, *context_.budget);
    CachedSource::Numbered made;
    const auto add_rows = [&](Reader& reader, const std::string& file) {
      rows.add(reader, file);
      if (!numbered) return;
      made.place_prefixes.push_back(reader.place_prefix());
      if (declared.is_from_files()) made.files.push_back(as_written(table, file));
    };
    read(table, add_rows, {.loads = !numbered, .columns = wanted});
    made.rows = rows.take();
    return made;
  }
  types::Batch rows = *declared.rows;
  if (numbered) rows.columns.emplace_back(Type{TypeKind::Integer});
  for (std::size_t i = 0; numbered && i < rows.size; ++i)
    rows.columns.back().push_word(static_cast<std::int64_t>(declared.row_offsets[i]));
  return {engine_->upload(rows), {declared.span.document->name + ":"}};
}

const CachedSource::Loaded& Sources::loaded(catalog::TableId table, const std::vector<Column>& columns) {
  const CachedSource::Loaded& found =
      cached(table).loaded.get(*context_.budget, [&]() -> CachedSource::Loaded {
        const algebra::Relation linked = link(table, columns);
        context_.budget->meter().count(base::Shortcut::TablesInPlace, linked != nullptr);
        const algebra::Relation rows = linked ? linked : load(table, columns, false).rows;
        base::expect(algebra::width_of(rows) == columns.size(),
                     "a source gives the columns that are asked for");
        context_.budget->meter().counts().rows += algebra::stored_rows(rows);
        return {rows, columns, linked != nullptr};
      });
  // An inferred type can depend on another source, which has then changed.
  if (found.columns != columns) cache_->source_of(table).version.note("its columns have other types", {});
  return found;
}

algebra::Relation Sources::rows(catalog::TableId table, const std::vector<Column>& columns) {
  return is_scanned(table) ? scan(table, columns)->rows() : loaded_rows(table, columns);
}

CachedSource::DecisionsFile decisions_in(std::string text, const catalog::System& system,
                                         catalog::PeerId peer) {
  const std::string path = system.path_of(system.peers[peer].decisions.value_or(catalog::Address()));
  std::vector<Decision> list = parse_decisions(text, path, system.peers[peer].name);
  check_agreement(list, path);
  return {std::move(text), std::move(list)};
}

const std::vector<Decision>& Sources::decisions(catalog::PeerId peer) {
  static const std::vector<Decision> none;
  const std::optional<catalog::Address>& address = system_->peers[peer].decisions;
  if (!address) return none;
  CachedSource& shared = cache_->decisions_of(peer);
  return shared.decisions
      .get(*context_.budget,
           [&] {
             // The file is replaced whole, so if it changes after this, the next look tells.
             const std::string path = system_->path_of(*address);
             shared.version.note(version_of_files({path}, options_.long_lived),
                                 [path](const base::Budget& /*budget*/) { return version_of_files({path}); });
             return decisions_in(read_decisions_text(path), *system_, peer);
           })
      .list;
}

// A file that is yet to come has only its name to be known by.
bool Sources::reads(const std::filesystem::path& file) const {
  std::error_code ignored;
  const auto whole = [&](const std::filesystem::path& path) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
  };
  return has_rows_in(whole(file)) || std::ranges::any_of(system_->peers, [&](const catalog::Peer& peer) {
           if (!peer.decisions) return false;
           const std::filesystem::path own = whole(system_->path_of(*peer.decisions));
           return own == whole(file) || std::filesystem::equivalent(own, file, ignored);
         });
}

bool Sources::has_rows_in(const std::filesystem::path& file) const {
  std::error_code ignored;
  const auto is_it = [&](const std::string& path) {
    return std::filesystem::equivalent(path, file, ignored);
  };
  return std::ranges::any_of(system_->tables, [&](const catalog::Table& table) {
    if (is_it(table.span.document->name)) return true;
    if (!table.source || (table.source->kind != SourceKind::File && table.source->kind != SourceKind::Sqlite))
      return false;
    try {
      const std::string address = catalog::expand(table.source->address);
      // A file that is yet to come may match too.
      return would_match(system_->folder, address, file) ||
             std::ranges::any_of(matching_files(system_->folder, address), is_it);
    } catch (const Error&) {
      return false;  // It names no file.
    }
  });
}

}  // namespace credence::io
