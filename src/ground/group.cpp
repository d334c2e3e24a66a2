#include "ground/group.h"

#include <algorithm>
#include <utility>

#include "ground/agreement.h"
#include "ground/bound.h"
#include "ground/memory/group.h"
#include "ground/rule_grounder.h"
#include "ground/says_less.h"

namespace credence::ground {
namespace {

using model::Relation;

void touch_everything(Workspace& workspace) {
  for (auto& [id, table] : workspace.tables) {
    if (table.changeable) table.deletable.add(*workspace.engine, table.instance);
    table.insertable = table.spare;
  }
}

void number_rows(store::Engine& engine, WorkTable& table, repair::Problem& problem) {
  std::vector<Relation> parts;
  for (const RowSet* rows : {&table.deletable, &table.insertable}) {
    if (rows->empty()) continue;
    check_room(problem, rows->size());
    parts.push_back(model::numbered(rows->rows(), problem.rows()));
    problem.stored.resize(problem.rows() + rows->size(), rows == &table.deletable ? 1 : 0);
  }
  if (!parts.empty()) table.numbered = engine.store(model::union_all(std::move(parts)));
}

RepairedTable conclude(store::Engine& engine, const WorkTable& table,
                       std::span<const repair::Literal> literals, std::size_t first_row) {
  RepairedTable repaired = RepairedTable::unchanged(table.surely_present());
  model::Batch possible(std::vector(2, Type{TypeKind::Integer}));
  for (std::size_t i = 0; i < literals.size(); ++i) {
    if (literals[i] == repair::kFalse) continue;
    possible.columns[0].push_word(static_cast<std::int64_t>(first_row + i));
    possible.columns[1].push_word(literals[i]);
    ++possible.size;
    if (literals[i] != repair::kTrue) repaired.disputed.push_back(literals[i]);
  }
  if (possible.size == 0) return repaired;
  model::Select touched;
  const model::Range row = touched.add(table.numbered);
  const model::Range literal = touched.add(engine.upload(possible));
  touched.where = {model::call(model::Op::Equal, {row[table.types.size()], literal[0]})};
  touched.outputs = row.columns(table.types.size());
  touched.outputs.push_back(literal[1]);
  const Relation stored = engine.store(model::relation(std::move(touched)));
  repaired.possible = model::union_all({repaired.possible, stored});
  repaired.settled = model::union_all(
      {repaired.settled, without_literal(where_literal(stored, model::Op::Equal, repair::kTrue))});
  return repaired;
}

std::optional<RepairedTables> repair_in_engine(Workspace workspace, const Shapes& shapes,
                                               repair::Space& space) {
  store::Engine& engine = *workspace.engine;
  for (const Import& import : shapes.imports) apply_import(workspace, import);
  compute_bound(workspace, shapes.general);
  Grounders grounders;
  for (const auto& [key, values] : shapes.agreements)
    grounders.push_back(agreement_grounder(workspace, key, values));
  for (const Implications* list : {&shapes.general, &shapes.watched}) {
    for (const model::Implication* each : *list)
      grounders.push_back(std::make_unique<RuleGrounder>(workspace, *each, list == &shapes.watched));
  }
  touch_until_closed(grounders, [&] { touch_everything(workspace); });

  repair::Problem problem;
  for (auto& [id, table] : workspace.tables) {
    number_rows(engine, table, problem);
    emit_says_less(engine, table, problem);
  }
  for (const auto& grounder : grounders) grounder->emit(problem);
  const std::optional<std::vector<repair::Literal>> literals = space.add(std::move(problem));
  if (!literals) return std::nullopt;

  RepairedTables repaired;
  std::size_t first_row = 0;
  for (const auto& [id, table] : workspace.tables) {
    if (!table.changeable) continue;
    const std::size_t count = table.deletable.size() + table.insertable.size();
    repaired[id] = conclude(engine, table, std::span(*literals).subspan(first_row, count), first_row);
    first_row += count;
  }
  return repaired;
}

}  // namespace

std::optional<RepairedTables> repair_group(Workspace workspace, Implications implications,
                                           repair::Space& space) {
  const auto timer = space.budget().time(model::Stage::Ground);
  Shapes shapes{.general = implications};
  find_imports(shapes, [&](model::TableId table) { return workspace.tables.at(table).changeable; });
  find_agreements(shapes);
  // Those that need witnesses go last, when most deletions are known, so that they seldom need a second pass.
  std::ranges::partition(shapes.general,
                         [](const model::Implication* each) { return each->frontier().empty(); });
  if (workspace.engine->is_resident() && std::ranges::all_of(implications, memory::can_ground)) {
    return memory::repair_group(workspace, shapes, space);
  }
  return repair_in_engine(std::move(workspace), shapes, space);
}

}  // namespace credence::ground
