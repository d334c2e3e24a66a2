#include "model/rewrite.h"

#include <algorithm>

namespace credence::model {

void for_each_expr(Select& select, const std::function<void(Expr&)>& visit) {
  for (Range& range : select.from) std::ranges::for_each(range.on, visit);
  for (Exprs* list : {&select.where, &select.having, &select.outputs}) std::ranges::for_each(*list, visit);
  if (select.group_by) std::ranges::for_each(*select.group_by, visit);
  for (SortKey& key : select.order_by) visit(key.expr);
}

Expr Rewriter::operator()(const Expr& expr) const {
  if (Expr replaced = on_expr ? on_expr(expr) : nullptr) return replaced;
  const auto* subquery = std::get_if<Relation>(&expr->payload);
  if (expr->args.empty() && subquery == nullptr) return expr;
  auto node = std::make_shared<ExprNode>(*expr);
  for (Expr& arg : node->args) arg = (*this)(arg);
  if (subquery != nullptr) node->payload = (*this)(*subquery);
  return node;
}

Relation Rewriter::operator()(const Relation& rows) const {
  if (Relation replaced = on_relation ? on_relation(rows) : nullptr) return replaced;
  auto node = std::make_shared<RelationNode>(*rows);
  if (auto* all = std::get_if<UnionAll>(&node->form)) {
    for (Relation& part : all->parts) part = (*this)(part);
  } else if (auto* select = std::get_if<Select>(&node->form)) {
    for (Range& range : select->from) range.relation = (*this)(range.relation);
    for_each_expr(*select, [&](Expr& expr) { expr = (*this)(expr); });
  }
  return node;
}

std::set<TableId> peer_tables(const Relation& rows) {
  std::set<TableId> tables;
  Rewriter{.on_relation = [&](const Relation& node) {
    if (const auto* table = std::get_if<PeerTable>(&node->form)) tables.insert(table->table);
    return nullptr;
  }}(rows);
  return tables;
}

std::vector<ColumnRef> outer_columns(const Relation& rows) {
  std::set<ColumnRef> used;
  std::set<std::uint64_t> own;
  Rewriter{.on_expr =
               [&](const Expr& expr) {
                 if (const auto* ref = std::get_if<ColumnRef>(&expr->payload)) used.insert(*ref);
                 return nullptr;
               },
           .on_relation =
               [&](const Relation& node) {
                 if (const auto* select = std::get_if<Select>(&node->form)) {
                   for (const Range& range : select->from) own.insert(range.id);
                 }
                 return nullptr;
               }}(rows);
  std::erase_if(used, [&](const ColumnRef& ref) { return own.contains(ref.range); });
  return {used.begin(), used.end()};
}

Rewriter substitution(std::map<ColumnRef, Expr> replacements) {
  return {.on_expr = [replacements = std::move(replacements)](const Expr& expr) -> Expr {
    const auto* ref = std::get_if<ColumnRef>(&expr->payload);
    const auto found = ref == nullptr ? replacements.end() : replacements.find(*ref);
    return found == replacements.end() ? nullptr : found->second;
  }};
}

}  // namespace credence::model
