// Only the rows that a minimal change can touch leave the engine. They are the set T of repair/untouched.cpp,
// where the argument is given, computed here on whole tables. Any larger set that is closed will do as well.

#include "ground/group.h"

#include <utility>

#include "credence/error.h"
#include "ground/agreement.h"
#include "ground/bound.h"
#include "ground/rule_grounder.h"
#include "ground/says_less.h"

namespace credence::ground {
namespace {

using Grounders = std::vector<std::unique_ptr<Grounder>>;
using model::Relation;

void touch_everything(Workspace& workspace) {
  for (auto& [id, table] : workspace.tables) {
    if (table.changeable) table.deletable.add(*workspace.engine, table.instance);
    table.insertable = table.spare;
  }
}

void touch_until_closed(Workspace& workspace, const Grounders& grounders) {
  // A long chain of references would take a pass over the tables for each link. Memory follows it faster.
  constexpr int kMostRounds = 12;
  std::vector<std::size_t> seen(grounders.size());
  bool grew = true;
  for (int round = 0; std::exchange(grew, false); ++round) {
    if (round == kMostRounds) touch_everything(workspace);
    for (std::size_t i = 0; i < grounders.size(); ++i) {
      const std::size_t progress = grounders[i]->progress();
      if (std::exchange(seen[i], progress) == progress) continue;
      grounders[i]->touch();
      grew = true;
    }
  }
}

void number_rows(store::Engine& engine, WorkTable& table, repair::Problem& problem) {
  std::vector<Relation> parts;
  for (const RowSet* rows : {&table.deletable, &table.insertable}) {
    if (rows->empty()) continue;
    if (problem.rows() + rows->size() >= repair::kFirstGate / 2)
      throw Error(ErrorKind::Limit, "too many rows are in dispute");
    parts.push_back(model::numbered(rows->rows(), problem.rows()));
    problem.stored.resize(problem.rows() + rows->size(), rows == &table.deletable ? 1 : 0);
  }
  if (!parts.empty()) table.numbered = engine.store(model::union_all(std::move(parts)));
}

RepairedTable conclude(store::Engine& engine, const WorkTable& table,
                       std::span<const repair::Literal> literals, std::size_t first_row) {
  RepairedTable repaired{.untouched = table.surely_present()};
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
  repaired.touched = engine.store(model::relation(std::move(touched)));
  return repaired;
}

}  // namespace

std::optional<RepairedTables> repair_group(Workspace workspace, Implications implications,
                                           repair::Space& space) {
  store::Engine& engine = *workspace.engine;
  const Implications watched = apply_imports(workspace, implications);
  Grounders grounders = take_agreements(workspace, implications);
  compute_bound(workspace, implications);
  for (const model::Implication* each : implications)
    grounders.push_back(std::make_unique<RuleGrounder>(workspace, *each, false));
  for (const model::Implication* each : watched)
    grounders.push_back(std::make_unique<RuleGrounder>(workspace, *each, true));
  touch_until_closed(workspace, grounders);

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

}  // namespace credence::ground
