#include "answer/core.h"

#include "repair/judge.h"

namespace credence::answer {

model::Relation core_of(const Context& context, model::TableId table) {
  const ground::RepairedTable& repaired = context.tables->at(table);
  const repair::Circuit no_gates;
  repair::Judge judge(*context.space, no_gates);
  model::Batch certain(std::vector{Type{TypeKind::Integer}});
  for (const repair::Literal literal : repaired.disputed) {
    if (judge.is_certain(literal)) certain.columns[0].push_word(literal);
  }
  certain.size = certain.columns[0].size();
  return repaired.settled(certain.size == 0 ? nullptr : context.engine->upload(certain));
}

}  // namespace credence::answer
