#include "answer/core.h"

#include "repair/judge.h"

namespace credence::answer {
namespace {

model::SharedColumns certain_resident_rows(const ground::RepairedTable& table, repair::Judge& judge) {
  model::Batch core;
  for (std::size_t i = 0; i + 1 < table.resident.front().size(); ++i) {
    core.columns.emplace_back(table.resident.front()[i]->type()).reserve(table.resident.front()[i]->size());
  }
  for (const model::SharedColumns& part : table.resident) {
    const auto literals = part.back()->words();
    for (std::size_t row = 0; row < literals.size(); ++row) {
      if (!judge.is_certain(static_cast<repair::Literal>(literals[row]))) continue;
      for (std::size_t i = 0; i < core.columns.size(); ++i) core.columns[i].push(*part[i], row);
    }
  }
  return model::share(std::move(core));
}

}  // namespace

model::Relation core_of(const Context& context, model::TableId table) {
  const auto timer = context.space->budget().time(model::Stage::Decide);
  const ground::RepairedTable& repaired = context.tables->at(table);
  const repair::Circuit no_gates;
  repair::Judge judge(*context.space, no_gates);
  if (!repaired.resident.empty()) return context.engine->attach(certain_resident_rows(repaired, judge));

  model::Batch certain(std::vector{Type{TypeKind::Integer}});
  for (const repair::Literal literal : repaired.disputed) {
    if (judge.is_certain(literal)) certain.columns[0].push_word(literal);
  }
  certain.size = certain.columns[0].size();
  if (certain.size == 0) return repaired.settled;
  model::Select kept;
  kept.outputs = kept.add(repaired.possible).columns();
  const model::Range literal(context.engine->upload(certain));
  kept.attach(model::Join::Semi, literal, {model::call(model::Op::Equal, {kept.outputs.back(), literal[0]})});
  kept.outputs.pop_back();
  return model::union_all({repaired.settled, model::relation(std::move(kept))});
}

}  // namespace credence::answer
