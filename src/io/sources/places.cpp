#include "io/sources/places.h"

#include "io/sources/sources.h"
#include "types/lookup.h"

namespace credence::io {

CachedSource::Numbered Sources::numbered(catalog::TableId table, const std::vector<Column>& columns) {
  if (!system_->tables[table].source || (cached(table).scan.peek() == nullptr && !is_scanned(table)))
    return cached(table).numbered.get(*context_.budget, [&] { return load(table, columns, true); });
  const std::shared_ptr<const Scan> files = scan(table, columns);
  algebra::Select placed;
  placed.outputs = placed.add(files->numbered()).columns(columns.size() + 1);
  CachedSource::Numbered made{algebra::relation(std::move(placed))};
  for (const ScannedFile& file : files->files()) {
    made.place_prefixes.push_back(file.place_prefix);
    made.files.push_back(as_written(table, file.source));
  }
  return made;
}

Places Sources::places(catalog::TableId table, const std::vector<Column>& columns) {
  const catalog::Table& declared = system_->tables[table];
  // Numbering the rows of a table that is read in place would take a copy of it.
  if (declared.source && declared.source->kind == catalog::Source::Kind::Postgres && !is_scanned(table) &&
      cached(table).scan.peek() == nullptr && loaded(table, columns).is_in_place) {
    return {algebra::extended(loaded_rows(table, columns), algebra::integer(0)),
            {{.table = table, .prefix = "table " + declared.source->table, .has_lines = false}}};
  }
  const CachedSource::Numbered all = numbered(table, columns);
  Places places{all.rows};
  for (std::size_t i = 0; i < all.place_prefixes.size(); ++i) {
    places.origins.push_back({.table = table,
                              .prefix = all.place_prefixes[i],
                              .file = declared.is_from_files() ? std::optional(all.files[i]) : std::nullopt,
                              .document = declared.source ? nullptr : declared.span.document});
  }
  return places;
}

algebra::Relation Places::labelled(engine::Engine& engine, const Label& label) const {
  using algebra::call;
  using algebra::Op;
  std::vector<std::vector<Value>> labels;
  labels.reserve(origins.size());
  for (const Origin& origin : origins) {
    const std::optional<std::string> text = label(origin);
    labels.push_back({text ? Value(*text) : Value()});
  }
  algebra::Select placed;
  placed.outputs = placed.add(rows).columns();
  const algebra::Exprs divided{placed.outputs.back(), algebra::integer(engine::kRowsOfFile)};
  const algebra::Range origin(engine.upload(types::numbered_batch(std::array{Type()}, labels)));
  placed.attach(algebra::Join::Left, origin,
                {call(Op::Equal, {call("divide_by_constant", divided), origin[1]})});
  placed.outputs.back() = origin[0];
  placed.outputs.push_back(
      call(Op::Case, {call(Op::IsNotNull, {origin[0]}), call("remainder_by_constant", divided)}));
  placed.outputs.push_back(divided.front());
  return algebra::relation(std::move(placed));
}

algebra::Relation Places::with_file_and_line(engine::Engine& engine) const {
  return algebra::first_columns(labelled(engine, &Origin::file), algebra::width_of(rows) + 1);
}

std::vector<std::optional<engine::Position>> Places::find(engine::Engine& engine,
                                                          std::span<const Column> columns,
                                                          std::span<const std::vector<Value>> wanted) const {
  const std::size_t width = columns.size();
  algebra::Select first;
  const algebra::Range row =
      first.add(engine.upload(types::numbered_batch(types::types_of(columns), wanted)));
  const algebra::Range stored = first.add(engine.near(rows, row.relation, types::columns_below(width)));
  first.where = algebra::same(row.columns(width), stored.columns());
  first.outputs = algebra::concat(first.group_by.emplace(row.slice(width, 1)),
                                  algebra::Exprs{algebra::call(algebra::Op::Min, {stored[width]})});
  const types::Batch found = engine.fetch(algebra::relation(std::move(first)));
  std::vector<std::optional<engine::Position>> positions(wanted.size());
  for (std::size_t i = 0; i < found.size; ++i) {
    if (!found.columns[1].is_null(i))
      positions[static_cast<std::size_t>(found.columns[0].words()[i])] = found.columns[1].words()[i];
  }
  return positions;
}

std::string Places::text_of(engine::Position position) const {
  const Origin& origin = origins[engine::file_at(position)];
  const std::size_t number = engine::row_at(position);
  if (!origin.has_lines) return origin.prefix;
  return origin.prefix + std::to_string(origin.document
                                            ? base::Span{origin.document, number, number}.location().line
                                            : number);
}

}  // namespace credence::io
