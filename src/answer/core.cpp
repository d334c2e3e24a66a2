#include "answer/core.h"

#include "repair/sat/decider.h"

namespace credence::answer {

algebra::Relation core_of(const Context& context, catalog::TableId table) {
  const auto timer = context.space->budget().time(base::Stage::Decide);
  repair::Decider decider(*context.space, context.space->circuit());
  return context.tables->at(table).rows_where(*context.engine,
                                              [&](repair::Literal row) { return decider.is_certain(row); });
}

bool is_disputed(const Context& context, catalog::TableId table) {
  repair::Decider decider(*context.space, context.space->circuit());
  return std::ranges::any_of(context.tables->at(table).disputed, [&](repair::Literal row) {
    return decider.is_possible(row) && !decider.is_certain(row);
  });
}

algebra::Relation possible_rows(const Context& context, catalog::TableId table) {
  const auto timer = context.space->budget().time(base::Stage::Decide);
  repair::Decider decider(*context.space, context.space->circuit());
  return context.tables->at(table).rows_where(*context.engine,
                                              [&](repair::Literal row) { return decider.is_possible(row); });
}

}  // namespace credence::answer
