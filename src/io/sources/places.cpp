// Where in its source each row is.

#include "io/sources/sources.h"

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

algebra::Relation Sources::placed_rows(catalog::TableId table, const std::vector<Column>& columns,
                                       const algebra::Relation& among) {
  using algebra::call;
  const CachedSource::Numbered all = numbered(table, columns);
  std::vector<std::vector<Value>> names;
  names.reserve(all.files.size());
  for (const std::string& file : all.files) names.push_back({file});
  algebra::Select placed;
  placed.outputs = placed.add(among ? among : all.rows).columns();
  const algebra::Range file = placed.add(engine_->upload(types::numbered_batch(std::array{Type()}, names)));
  const algebra::Exprs divided{placed.outputs.back(), algebra::integer(engine::kRowsOfFile)};
  placed.where = {call(algebra::Op::Equal, {call("divide_by_constant", divided), file[1]})};
  placed.outputs.back() = file[0];
  placed.outputs.push_back(call("remainder_by_constant", divided));
  return algebra::relation(std::move(placed));
}

std::string Sources::place_at(catalog::TableId table, const std::vector<Column>& columns,
                              std::string_view file, std::int64_t line) {
  const auto [known, is_new] = place_prefixes_.try_emplace(table);
  if (is_new) {
    const CachedSource::Numbered all = numbered(table, columns);
    for (std::size_t i = 0; i < all.files.size(); ++i) known->second[all.files[i]] = all.place_prefixes[i];
  }
  return known->second[std::string(file)] + std::to_string(line);
}

std::vector<std::string> Sources::places_of(catalog::TableId table, const std::vector<Column>& columns,
                                            std::span<const std::vector<Value>> rows,
                                            const algebra::Relation& among) {
  const catalog::Table& declared = system_->tables[table];
  const std::size_t width = columns.size();
  // Numbering the rows of a table that is read in place would take a copy of it.
  const bool is_in_place = declared.source && declared.source->kind == catalog::Source::Kind::Postgres &&
                           !is_scanned(table) && cached(table).scan.peek() == nullptr &&
                           loaded(table, columns).is_in_place;
  const CachedSource::Numbered all =
      is_in_place
          ? CachedSource::Numbered{algebra::extended(loaded_rows(table, columns), algebra::integer(0)),
                                   {"table " + declared.source->table}}
          : numbered(table, columns);
  algebra::Select first;
  const algebra::Range row =
      first.add(engine_->upload(types::numbered_batch(types::types_of(columns), rows)));
  const algebra::Range stored = first.add(among ? among : all.rows);
  first.where = algebra::same(row.columns(width), stored.columns());
  first.outputs = algebra::concat(first.group_by.emplace(row.slice(width, 1)),
                                  algebra::Exprs{algebra::call(algebra::Op::Min, {stored[width]})});
  const types::Batch found = engine_->fetch(algebra::relation(std::move(first)));
  std::vector<std::string> places(rows.size());
  for (std::size_t i = 0; i < found.size; ++i) {
    const engine::Position place = found.columns[1].words()[i];
    std::size_t number = engine::row_at(place);
    if (!declared.source) number = base::Span{declared.span.document, number, number}.location().line;
    places[static_cast<std::size_t>(found.columns[0].words()[i])] =
        all.place_prefixes[engine::file_at(place)] + (is_in_place ? "" : std::to_string(number));
  }
  return places;
}

}  // namespace credence::io
