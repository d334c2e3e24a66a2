#include "algebra/transform.h"

#include <algorithm>
#include <utility>

namespace credence::algebra {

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
  ExprNode node = *expr;
  for (Expr& arg : node.args) arg = (*this)(arg);
  if (subquery != nullptr) node.payload = (*this)(*subquery);
  return node.args == expr->args && (subquery == nullptr || node.payload == expr->payload)
             ? expr
             : std::make_shared<ExprNode>(std::move(node));
}

Relation Rewriter::operator()(const Relation& rows) const {
  if (Relation replaced = on_relation ? on_relation(rows) : nullptr) return replaced;
  RelationNode node = *rows;
  bool changed = false;
  const auto rewrite = [&](auto& part) {
    const auto before = std::exchange(part, (*this)(part));
    changed = changed || before != part;
  };
  for_each_part(node, rewrite, rewrite);
  return changed ? std::make_shared<RelationNode>(std::move(node)) : rows;
}

Relation rebuild(const Relation& rows, std::map<Relation, Relation>& done,
                 const std::function<Relation(const Relation&, RelationNode)>& make) {
  if (const auto found = done.find(rows); found != done.end()) return found->second;
  const Rewriter inside{.on_relation = [&](const Relation& part) { return rebuild(part, done, make); }};
  RelationNode node = *rows;
  const auto rewrite = [&](auto& part) { part = inside(part); };
  for_each_part(node, rewrite, rewrite);
  return done[rows] = make(rows, std::move(node));
}

void for_each_part(RelationNode& node, const std::function<void(Expr&)>& on_expr,
                   const std::function<void(Relation&)>& on_relation) {
  if (auto* all = std::get_if<UnionAll>(&node.form)) {
    std::ranges::for_each(all->parts, on_relation);
  } else if (auto* recursion = std::get_if<Recursion>(&node.form)) {
    on_relation(recursion->seed);
    on_relation(recursion->step);
  } else if (auto* select = std::get_if<Select>(&node.form)) {
    for (Range& range : select->from) on_relation(range.relation);
    for_each_expr(*select, on_expr);
  }
}

bool alike(const Expr& a, const Expr& b) {
  return a == b ||
         (a->op == b->op && a->payload == b->payload && std::ranges::equal(a->args, b->args, alike));
}

bool contains(const Expr& expr, const std::function<bool(const Expr&)>& found) {
  bool any = false;
  Rewriter{.on_expr = [&](const Expr& part) {
    any = any || found(part);
    return any ? part : nullptr;
  }}(expr);
  return any;
}

bool has_columns(const Expr& expr) {
  return contains(expr, [](const Expr& part) { return part->op == Op::Column; }) || has_subquery(expr);
}

bool has_subquery(const Expr& expr) {
  return contains(expr, [](const Expr& part) { return std::holds_alternative<Relation>(part->payload); });
}

Relation expand_left_join(const Select& select) {
  Range right = select.from.back();
  const Exprs on = std::exchange(right.on, {});
  right.join = Join::Inner;
  Select matched = select;
  matched.from.back() = right;
  matched.where = concat(std::move(matched.where), on);

  Select unmatched = select;
  unmatched.from.pop_back();
  std::map<ColumnRef, Expr> nulls;
  for (std::size_t i = 0; i < right.nulls.size(); ++i) nulls[{right.id, i}] = right.nulls[i];
  const Rewriter blank = substitution(std::move(nulls));
  for_each_expr(unmatched, [&](Expr& expr) { expr = blank(expr); });
  unmatched.where.push_back(call(Op::Not, {exists(relation(Select{.from = {right}, .where = on}))}));
  return union_all({relation(std::move(matched)), relation(std::move(unmatched))});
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
  std::vector<ColumnRef> used;
  std::set<ColumnRef> seen;
  std::set<std::uint64_t> own;
  Rewriter{.on_expr =
               [&](const Expr& expr) {
                 const auto* ref = std::get_if<ColumnRef>(&expr->payload);
                 if (ref != nullptr && seen.insert(*ref).second) used.push_back(*ref);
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
  return used;
}

std::vector<ColumnRef> columns_in(const Expr& expr) {
  return outer_columns(relation(Select{.outputs = {expr}}));
}

bool is_window(const Expr& expr) {
  const auto* function = std::get_if<Function>(&expr->payload);
  return function != nullptr && function->frame;
}

bool has_part(const Relation& rows, const std::function<bool(const Relation&)>& found) {
  bool any = false;
  Rewriter{.on_relation = [&](const Relation& part) {
    any = any || found(part);
    return any ? part : nullptr;
  }}(rows);
  return any;
}

std::set<const StoredTable*> scans_in(const Relation& rows) {
  std::set<const StoredTable*> scans;
  std::set<const RelationNode*> seen;
  Rewriter{.on_relation = [&](const Relation& part) {
    const auto* table = std::get_if<std::shared_ptr<const StoredTable>>(&part->form);
    if (table != nullptr && (*table)->check_files) scans.insert(table->get());
    return seen.insert(part.get()).second ? nullptr : part;
  }}(rows);
  return scans;
}

Rewriter substitution(std::map<ColumnRef, Expr> replacements) {
  return {.on_expr = [replacements = std::move(replacements)](const Expr& expr) -> Expr {
    const auto* ref = std::get_if<ColumnRef>(&expr->payload);
    const auto found = ref == nullptr ? replacements.end() : replacements.find(*ref);
    return found == replacements.end() ? nullptr : found->second;
  }};
}

Rewriter substitution(std::span<const ColumnRef> columns, std::span<const Expr> values) {
  std::map<ColumnRef, Expr> replacements;
  for (std::size_t i = 0; i < columns.size(); ++i) replacements[columns[i]] = values[i];
  return substitution(std::move(replacements));
}

// No range has the number 0.
Expr slot(std::size_t number) { return column({0, number}); }

std::set<std::size_t> slots_in(const Expr& expr) {
  std::set<std::size_t> slots;
  for (const ColumnRef& each : columns_in(expr)) slots.insert(each.index);
  return slots;
}

Expr fill_slots(const Expr& expr, std::span<const Expr> values) {
  return Rewriter{.on_expr = [&](const Expr& part) -> Expr {
    const auto* ref = std::get_if<ColumnRef>(&part->payload);
    return ref == nullptr ? nullptr : values[ref->index];
  }}(expr);
}

Relation with_tables(const Relation& rows, const std::function<Relation(TableId)>& table) {
  return Rewriter{.on_relation = [&](const Relation& node) {
    const auto* named = std::get_if<PeerTable>(&node->form);
    return named == nullptr ? nullptr : table(named->table);
  }}(rows);
}

}  // namespace credence::algebra
