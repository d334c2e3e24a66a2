#include "answer/arrangement.h"

#include "algebra/calls.h"

namespace credence::answer {

using algebra::Expr;
using algebra::Exprs;
using algebra::Range;
using algebra::Select;

namespace {

// Of the groups that give the same row, a certain one stands for all. In a bag, each group counts.
algebra::Relation without_repeated_groups(Select computed, const algebra::Query& query, std::size_t keys,
                                          std::vector<std::pair<std::size_t, algebra::Direction>> order) {
  std::vector<std::size_t> identity = lineage::first_columns(query.outputs.size());
  const Range answer = computed.from.front();
  for (const Expr& key : query.is_bag ? answer.slice(algebra::width_of(query.body) - keys, keys) : Exprs()) {
    identity.push_back(computed.outputs.size());
    computed.outputs.push_back(key);
  }
  order.insert(order.begin(), {computed.outputs.size(), {}});
  computed.outputs.push_back(
      algebra::call(algebra::Op::NotEqual, {answer.columns().back(), algebra::integer(repair::kTrue)}));
  return algebra::first_of_each(algebra::relation(std::move(computed)), identity, order);
}

}  // namespace

Layout::Layout(const algebra::Query& query)
    : width(query.outputs.size()),
      rank_keys(query.limit || query.offset > 0 ? query.earliest.size() : 0),
      is_scattered(!query.grouping && (query.is_bag || query.has_hidden_order)) {}

algebra::Relation arranged(const lineage::Traced& found, const algebra::Query& query) {
  const Layout layout(query);
  Range answer = query.answer;
  answer.relation = found.rows;
  Select computed{.from = {answer}, .outputs = query.outputs};
  for (const algebra::SortKey& key : std::span(query.earliest).first(layout.rank_keys))
    computed.outputs.push_back(key.expr);
  computed.outputs =
      algebra::concat(std::move(computed.outputs), std::span(query.latest).first(layout.rank_keys));
  if (layout.is_scattered) {
    std::vector<algebra::SortKey> outputs;
    for (const Expr& output : query.outputs) outputs.push_back({output});
    computed.outputs.push_back(algebra::class_number(std::move(outputs)));
  }
  computed.outputs = algebra::concat(std::move(computed.outputs), found.literals_in(answer));
  const std::size_t handed_over = computed.outputs.size();
  std::vector<std::pair<std::size_t, algebra::Direction>> order;
  for (const algebra::SortKey& key : query.order) {
    order.emplace_back(computed.outputs.size(), key.direction);
    computed.outputs.push_back(key.expr);
  }
  const bool may_repeat = query.grouping && (!query.grouping->shows_keys || query.has_hidden_order);
  Select sorted;
  const Range row =
      sorted.add(may_repeat ? without_repeated_groups(std::move(computed), query, query.grouping->keys, order)
                            : algebra::relation(std::move(computed)));
  sorted.outputs = row.columns(handed_over);
  for (const auto& [column, direction] : order) sorted.order_by.push_back({row[column], direction});
  for (const Expr& output : row.columns(layout.width)) sorted.order_by.push_back({output});
  return algebra::relation(std::move(sorted));
}

algebra::Relation as_plain_query(const algebra::Relation& body, const algebra::Query& query) {
  Range answer = query.answer;
  answer.relation = body;
  Select select{.from = {answer},
                .outputs = query.outputs,
                .order_by = query.order,
                .limit = query.limit,
                .offset = query.offset};
  for (const Expr& output : query.outputs) select.order_by.push_back({output});
  std::erase_if(select.order_by,
                [](const algebra::SortKey& key) { return key.expr->op == algebra::Op::Constant; });
  return algebra::relation(std::move(select));
}

}  // namespace credence::answer
