#include "answer/core.h"

#include "repair/judge.h"

namespace credence::answer {

model::Relation core_of(const Context& context, model::TableId table) {
  const auto timer = context.space->budget().time(model::Stage::Decide);
  repair::Judge judge(*context.space, context.space->circuit());
  return context.tables->at(table).rows_where(*context.engine,
                                              [&](repair::Literal row) { return judge.is_certain(row); });
}

bool is_disputed(const Context& context, model::TableId table) {
  repair::Judge judge(*context.space, context.space->circuit());
  return std::ranges::any_of(context.tables->at(table).disputed, [&](repair::Literal row) {
    return judge.is_possible(row) && !judge.is_certain(row);
  });
}

model::Relation possible_rows(const Context& context, model::TableId table) {
  const auto timer = context.space->budget().time(model::Stage::Decide);
  repair::Judge judge(*context.space, context.space->circuit());
  return context.tables->at(table).rows_where(*context.engine,
                                              [&](repair::Literal row) { return judge.is_possible(row); });
}

}  // namespace credence::answer
