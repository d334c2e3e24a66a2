#include "ground/repaired_table.h"

namespace credence::ground {

namespace {

model::SharedColumns resident_rows(const RepairedTable& table,
                                   const std::function<bool(repair::Literal)>& holds) {
  model::Batch kept;
  for (std::size_t i = 0; i + 1 < table.resident.front().size(); ++i) {
    kept.columns.emplace_back(table.resident.front()[i]->type()).reserve(table.resident.front()[i]->size());
  }
  for (const model::SharedColumns& part : table.resident) {
    const auto literals = part.back()->words();
    for (std::size_t row = 0; row < literals.size(); ++row) {
      const auto literal = static_cast<repair::Literal>(literals[row]);
      if (literal != repair::kTrue && (literal == repair::kFalse || !holds(literal))) continue;
      for (std::size_t i = 0; i < kept.columns.size(); ++i) kept.columns[i].push(*part[i], row);
    }
  }
  return model::share(std::move(kept));
}

}  // namespace

RepairedTable RepairedTable::with(store::Engine& engine, const model::Relation& numbered,
                                  std::span<const repair::Literal> literals, std::size_t first) const {
  RepairedTable more{possible, settled, disputed};
  model::Batch given(std::vector(2, Type{TypeKind::Integer}));
  for (std::size_t i = 0; i < literals.size(); ++i) {
    if (literals[i] == repair::kFalse) continue;
    given.columns[0].push_word(static_cast<std::int64_t>(first + i));
    given.columns[1].push_word(literals[i]);
    ++given.size;
    if (literals[i] != repair::kTrue) more.disputed.push_back(literals[i]);
  }
  if (given.size == 0) return more;

  const std::size_t width = model::width_of(settled);
  model::Select joined;
  const model::Range row = joined.add(numbered);
  const model::Range literal = joined.add(engine.upload(given));
  joined.where = {model::call(model::Op::Equal, {row[width], literal[0]})};
  joined.outputs = model::concat(row.columns(width), literal.slice(1, 1));
  const model::Relation stored = engine.store(model::relation(std::move(joined)));
  more.possible = model::union_all({possible, stored});
  more.settled =
      model::union_all({settled, without_literal(where_literal(stored, model::Op::Equal, repair::kTrue))});
  return more;
}

model::Relation RepairedTable::rows_where(store::Engine& engine,
                                          const std::function<bool(repair::Literal)>& holds) const {
  if (!resident.empty()) return engine.attach(resident_rows(*this, holds));
  model::Batch holding(std::vector{Type{TypeKind::Integer}});
  for (const repair::Literal literal : disputed) {
    if (holds(literal)) holding.columns[0].push_word(literal);
  }
  holding.size = holding.columns[0].size();
  if (holding.size == 0) return settled;

  model::Select kept;
  kept.outputs = kept.add(possible).columns();
  const model::Range literal(engine.upload(holding));
  kept.attach(model::Join::Semi, literal, {model::call(model::Op::Equal, {kept.outputs.back(), literal[0]})});
  kept.outputs.pop_back();
  return model::union_all({settled, model::relation(std::move(kept))});
}

std::vector<std::pair<repair::Index, repair::Literal>> RepairedTable::literals_of(
    store::Engine& engine, const model::Relation& numbered) const {
  if (!numbered) return {};
  const std::size_t width = model::width_of(settled);
  model::Select pairs{.distinct = true};
  const model::Range row = pairs.add(numbered);
  const model::Range own = pairs.add(possible);
  pairs.where = model::same(row.columns(width), own.columns());
  pairs.outputs = {row[width], own[width]};
  const model::Batch batch = engine.fetch_integers(model::relation(std::move(pairs)));
  std::vector<std::pair<repair::Index, repair::Literal>> found(batch.size);
  for (std::size_t i = 0; i < batch.size; ++i)
    found[i] = {batch.columns[0].words()[i], batch.columns[1].words()[i]};
  return found;
}

RepairedTable RepairedTable::unchanged(const model::Relation& rows) {
  return {.possible = model::extended(rows, model::integer(repair::kTrue)), .settled = rows};
}

RepairedTable RepairedTable::as_set() const {
  if (is_set) return {possible, settled};
  return {model::distinct(possible), model::distinct(settled)};
}

model::Relation where_literal(const model::Relation& rows, model::Op comparison, repair::Literal literal) {
  model::Select select;
  select.outputs = select.add(rows).columns();
  select.where = {model::call(comparison, {select.outputs.back(), model::integer(literal)})};
  return model::relation(std::move(select));
}

model::Relation without_literal(const model::Relation& rows) {
  model::Select select;
  select.outputs = select.add(rows).columns(model::width_of(rows) - 1);
  return model::relation(std::move(select));
}

}  // namespace credence::ground
