#include "answer/core.h"

#include "repair/sat/decider.h"

namespace credence::answer {

namespace {

algebra::Relation rows_where(const Context& context, catalog::TableId table, Part part,
                             const std::function<bool(repair::Literal)>& holds) {
  const ground::RepairedTable& whole = context.tables->at(table);
  return part == Part::Held && whole.in_place ? whole.held().rows_where(*context.engine, holds)
                                              : whole.rows_where(*context.engine, holds);
}

}  // namespace

algebra::Relation core_of(const Context& context, catalog::TableId table, Part part) {
  const auto timer = context.space->budget().time(base::Stage::Decide);
  repair::Decider decider(*context.space, context.space->circuit());
  return rows_where(context, table, part, [&](repair::Literal row) { return decider.is_certain(row); });
}

bool is_disputed(const Context& context, catalog::TableId table) {
  repair::Decider decider(*context.space, context.space->circuit());
  return std::ranges::any_of(context.tables->at(table).disputed, [&](repair::Literal row) {
    return decider.is_possible(row) && !decider.is_certain(row);
  });
}

algebra::Relation possible_rows(const Context& context, catalog::TableId table, Part part) {
  const auto timer = context.space->budget().time(base::Stage::Decide);
  repair::Decider decider(*context.space, context.space->circuit());
  return rows_where(context, table, part, [&](repair::Literal row) { return decider.is_possible(row); });
}

}  // namespace credence::answer
