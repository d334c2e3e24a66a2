#include "ground/repaired_table.h"

#include "base/assert.h"
#include "types/cell.h"
#include "types/lookup.h"

namespace credence::ground {

namespace {

// The columns are shared, and only the last is made anew.
algebra::Relation resident_rows(engine::Engine& engine, const RepairedTable& table,
                                const std::function<bool(repair::Literal)>& holds) {
  std::vector<algebra::Relation> parts;
  for (types::SharedColumns part : table.resident) {
    auto kept = std::make_shared<types::Cells>(Type{TypeKind::Integer});
    kept->reserve(part.back()->size());
    for (const std::int64_t word : part.back()->words()) {
      const auto literal = static_cast<repair::Literal>(word);
      const bool is_kept =
          repair::is_constant(literal) ? literal == repair::kTrue : holds(literal + table.resident_offset);
      kept->push_word(is_kept ? repair::kTrue : repair::kFalse);
    }
    part.back() = std::move(kept);
    parts.push_back(without_literal(engine.attach_present(std::move(part), repair::kFalse)));
  }
  return algebra::union_all(std::move(parts));
}

bool has_types_of(const types::SharedColumns& some, const types::SharedColumns& others) {
  const auto type_of = [](const auto& cells) { return cells->type(); };
  return some.size() > 1 && std::ranges::equal(some, others, {}, type_of, type_of);
}

std::vector<std::pair<repair::Index, repair::Literal>> resident_literals(
    const RepairedTable& table, const types::SharedColumns& numbered) {
  std::vector<std::pair<repair::Index, repair::Literal>> found;
  for (const types::SharedColumns& part : table.resident) {
    for (const auto [row, wanted] :
         types::look_up(part, numbered, types::columns_below(numbered.size() - 1), 1)) {
      const auto literal = static_cast<repair::Literal>(part.back()->words()[row]);
      if (literal != repair::kFalse)
        found.emplace_back(numbered.back()->words()[wanted],
                           repair::is_constant(literal) ? literal : literal + table.resident_offset);
    }
  }
  std::ranges::sort(found);
  found.erase(std::ranges::unique(found).begin(), found.end());
  return found;
}

}  // namespace

RepairedTable RepairedTable::beside(const algebra::Relation& rows) const {
  RepairedTable whole = *this;
  if (!rows) return whole;
  whole.in_place = rows;
  whole.possible_held =
      std::exchange(whole.possible, algebra::union_all({possible, unchanged(rows).possible}));
  whole.settled_held = std::exchange(whole.settled, algebra::union_all({settled, rows}));
  return whole;
}

RepairedTable RepairedTable::held() const {
  RepairedTable part = *this;
  if (!std::exchange(part.in_place, nullptr)) return part;
  part.possible = possible_held;
  part.settled = settled_held;
  return part;
}

RepairedTable RepairedTable::with(engine::Engine& engine, const algebra::Relation& numbered,
                                  std::span<const repair::Literal> literals, std::size_t first) const {
  RepairedTable more{possible, settled, disputed};
  types::Batch given(std::vector(2, Type{TypeKind::Integer}));
  for (std::size_t i = 0; i < literals.size(); ++i) {
    if (literals[i] == repair::kFalse) continue;
    given.columns[0].push_word(static_cast<std::int64_t>(first + i));
    given.columns[1].push_word(literals[i]);
    ++given.size;
    if (literals[i] != repair::kTrue) more.disputed.push_back(literals[i]);
  }
  if (given.size == 0) return more;

  const std::size_t width = algebra::width_of(settled);
  algebra::Select joined;
  const algebra::Range row = joined.add(numbered);
  const algebra::Range literal = joined.add(engine.upload(given));
  joined.where = {algebra::call(algebra::Op::Equal, {row[width], literal[0]})};
  joined.outputs = algebra::concat(row.columns(width), literal.slice(1, 1));
  const algebra::Relation stored = engine.store(algebra::relation(std::move(joined)));
  more.possible = algebra::union_all({possible, stored});
  more.settled = algebra::union_all(
      {settled, without_literal(where_literal(stored, algebra::Op::Equal, repair::kTrue))});
  return more;
}

algebra::Relation RepairedTable::rows_where(engine::Engine& engine,
                                            const std::function<bool(repair::Literal)>& holds) const {
  if (in_place) return algebra::union_all({held().rows_where(engine, holds), in_place});
  if (!resident.empty()) return resident_rows(engine, *this, holds);
  types::Batch holding(std::vector{Type{TypeKind::Integer}});
  for (const repair::Literal literal : disputed) {
    if (holds(literal)) holding.columns[0].push_word(literal);
  }
  holding.size = holding.columns[0].size();
  if (holding.size == 0) return settled;

  algebra::Select kept;
  kept.outputs = kept.add(possible).columns();
  const algebra::Range literal(engine.upload(holding));
  kept.attach(algebra::Join::Semi, literal,
              {algebra::call(algebra::Op::Equal, {kept.outputs.back(), literal[0]})});
  kept.outputs.pop_back();
  return algebra::union_all({settled, algebra::relation(std::move(kept))});
}

std::vector<std::pair<repair::Index, repair::Literal>> RepairedTable::literals_of(
    engine::Engine& engine, const algebra::Relation& numbered) const {
  if (!numbered) return {};
  const std::size_t width = algebra::width_of(settled);
  if (const types::SharedColumns wanted = engine.resident_columns(numbered);
      !resident.empty() && !in_place && has_types_of(wanted, resident.front()))
    return resident_literals(*this, wanted);
  algebra::Select pairs{.distinct = true};
  const algebra::Range row = pairs.add(numbered);
  const algebra::Range own = pairs.add(possible);
  pairs.where = algebra::same(row.columns(width), own.columns());
  pairs.outputs = {row[width], own[width]};
  const types::Batch batch = engine.fetch_integers(algebra::relation(std::move(pairs)));
  std::vector<std::pair<repair::Index, repair::Literal>> found(batch.size);
  for (std::size_t i = 0; i < batch.size; ++i)
    found[i] = {batch.columns[0].words()[i], batch.columns[1].words()[i]};
  return found;
}

RepairedTable RepairedTable::unchanged(const algebra::Relation& rows) {
  return {.possible = algebra::extended(rows, algebra::integer(repair::kTrue)), .settled = rows};
}

RepairedTable RepairedTable::narrowed(engine::Engine& engine, std::size_t column, const Value& value) const {
  // With more, the engine's own scan is as fast.
  constexpr std::size_t kMostRows = 1000;
  if (in_place) return held().narrowed(engine, column, value).beside(in_place);
  if (resident.empty()) return *this;
  types::Batch found;
  for (const auto& cells : resident.front()) found.columns.emplace_back(cells->type());
  types::Cells wanted(found.columns[column].type());
  wanted.push(value);
  for (const types::SharedColumns& part : resident) {
    for (const std::uint32_t row : types::rows_with(*part[column], {&wanted, 0}, kMostRows + 1)) {
      if (++found.size > kMostRows) return *this;
      for (std::size_t i = 0; i + 1 < part.size(); ++i) found.columns[i].push(*part[i], row);
      const auto literal = static_cast<repair::Literal>(part.back()->words()[row]);
      found.columns.back().push_word(repair::is_constant(literal) ? literal : literal + resident_offset);
    }
  }
  RepairedTable part{.is_set = is_set, .copies = copies};
  for (const std::int64_t literal : found.columns.back().words()) {
    if (!repair::is_constant(static_cast<repair::Literal>(literal)))
      part.disputed.push_back(static_cast<repair::Literal>(literal));
  }
  part.possible = engine.attach_present(types::share(std::move(found)), repair::kFalse);
  part.settled = without_literal(where_literal(part.possible, algebra::Op::Equal, repair::kTrue));
  return part;
}

RepairedTable RepairedTable::shifted(repair::Literal offset) const {
  RepairedTable moved = *this;
  if (offset == 0 || disputed.empty()) return moved;
  for (repair::Literal& literal : moved.disputed) {
    base::expect(literal > repair::kTrue && !repair::is_gate(literal),
                 "the literal of a row that is to be moved is a variable");
    literal += offset;
  }
  for (AtRisk& row : moved.at_risk) row.literal += repair::is_constant(row.literal) ? 0 : offset;
  moved.resident_offset += offset;
  algebra::Select rows;
  rows.outputs = rows.add(possible).columns();
  algebra::Expr& literal = rows.outputs.back();
  literal = algebra::call(algebra::Op::Case,
                          {algebra::call(algebra::Op::Greater, {literal, algebra::integer(repair::kTrue)}),
                           algebra::call(algebra::Op::Add, {literal, algebra::integer(offset)}), literal});
  moved.possible = algebra::relation(std::move(rows));
  return moved;
}

RepairedTable RepairedTable::as_counted() const {
  if (in_place) return held().as_counted().beside(in_place);
  if (copies == settled) return {possible, settled};
  const auto counted = [&](const algebra::Relation& rows) {
    algebra::Relation once = is_set ? rows : algebra::distinct(rows);
    if (!copies) return once;
    algebra::Select each;
    each.outputs = each.add(once).columns();
    const algebra::Range copy(copies);
    each.attach(algebra::Join::Left, copy, algebra::same(copy.columns(), each.outputs));
    return algebra::relation(std::move(each));
  };
  return {counted(possible), counted(settled)};
}

algebra::Relation where_literal(const algebra::Relation& rows, algebra::Op comparison,
                                repair::Literal literal) {
  algebra::Select select;
  select.outputs = select.add(rows).columns();
  select.where = {algebra::call(comparison, {select.outputs.back(), algebra::integer(literal)})};
  return algebra::relation(std::move(select));
}

algebra::Relation without_literal(const algebra::Relation& rows) {
  algebra::Select select;
  select.outputs = select.add(rows).columns(algebra::width_of(rows) - 1);
  return algebra::relation(std::move(select));
}

}  // namespace credence::ground
