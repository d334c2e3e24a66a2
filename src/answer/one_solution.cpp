#include "answer/one_solution.h"

#include "algebra/transform.h"
#include "answer/arrangement.h"

namespace credence::answer {

types::Batch on_one_solution(const Context& context, const algebra::Query& query) {
  const auto timer = context.space->budget().time(base::Stage::Evaluate);
  std::map<catalog::TableId, algebra::Relation> tables;
  for (const catalog::TableId id : algebra::peer_tables(query.body)) {
    ground::RepairedTable table = context.tables->at(id).held();
    if (!table.disputed.empty()) table.settled = table.rows_where(*context.engine, context.in_one_solution);
    tables[id] = table.as_counted().beside(context.tables->at(id).in_place).settled;
  }
  const algebra::Relation body =
      algebra::with_tables(query.body, [&](catalog::TableId id) { return tables.at(id); });
  // Rules, and a query without columns, give each answer once.
  return context.engine->fetch_result(as_plain_query(query.is_bag ? body : algebra::distinct(body), query));
}

}  // namespace credence::answer
