// What all forms of query have in common: WITH before them, ORDER BY and LIMIT after.

#include <fmt/core.h>

#include "lang/sql/translator.h"

namespace credence::lang::sql {

std::optional<std::int64_t> Translator::row_count(const Node& node) {
  const Typed count = coerce(expression(node, {}), kInteger, at(node));
  const auto* number = count.constant() == nullptr ? nullptr : std::get_if<std::int64_t>(count.constant());
  if (count.constant() == nullptr || (number != nullptr && *number < 0))
    refuse(at(node), "this number of rows", "write a constant, zero or more");
  return number == nullptr ? std::nullopt : std::optional(*number);
}

void Translator::read_limits(const SelectNode& node, Block& block) {
  if (node.limit_option == PG_QUERY__LIMIT_OPTION__LIMIT_OPTION_WITH_TIES)
    refuse(statement_->keyword("ties"), "WITH TIES");
  if (node.limit_offset != nullptr) block.offset = row_count(*node.limit_offset).value_or(0);
  if (node.limit_count != nullptr) block.limit = row_count(*node.limit_count);
  if (block.offset > 0) block.limit_span = statement_->keyword("offset", node.limit_offset);
  if (block.limit) block.limit_span = statement_->keyword("limit", node.limit_count);
}

Rows Translator::values(const SelectNode& node, const Level* outer) {
  std::vector<std::vector<Typed>> columns(items_of(*node.values_lists[0]).size());
  for (const Node* list : Nodes(node.values_lists, node.n_values_lists)) {
    const std::vector<Typed> cells = expressions(items_of(*list), {outer, {}});
    if (cells.size() != columns.size())
      at(*list).fail("the rows of VALUES differ in length", "give each the same number of values");
    for (std::size_t i = 0; i < cells.size(); ++i) columns[i].push_back(cells[i]);
  }
  Rows made;
  for (std::vector<Typed>& cells : columns) {
    made.fields.push_back({fmt::format("column{}", made.fields.size() + 1),
                           {nullptr, unify(cells, "VALUES", at(*node.values_lists[0]))}});
  }
  std::vector<algebra::Relation> parts;
  for (std::size_t i = 0; i < node.n_values_lists; ++i) {
    algebra::Select one;
    for (const std::vector<Typed>& cells : columns) one.outputs.push_back(cells[i].expr);
    parts.push_back(algebra::relation(std::move(one)));
  }
  made.relation = algebra::union_all(std::move(parts));
  return made;
}

Block Translator::block_over(const Rows& rows, const SelectNode& node, const Level* outer) {
  Block made;
  std::vector<Visible> columns;
  std::vector<Target> list;
  for (const Typed& value : values_in(rows, made.select.add(rows.relation))) {
    const Field& field = made.fields.emplace_back(Field{rows.fields[list.size()].name, value});
    made.select.outputs.push_back(value.expr);
    columns.push_back({"", field});
    list.push_back({field.name, nullptr, value});
  }
  made.aggregated.resize(list.size());
  made.with_aggregates = rows.with_aggregates;
  read_order(node, list, {outer, columns}, made);
  return made;
}

Block Translator::block(const SelectNode& node, const Level* outer) {
  const Nesting nesting(*this, node.n_target_list > 0 ? at(*node.target_list[0]) : at(0));
  if (node.into_clause != nullptr)
    refuse(statement_->keyword("into"), "SELECT INTO", "nothing is ever written");
  if (node.n_locking_clause > 0)
    refuse(statement_->keyword("for"), "FOR UPDATE or FOR SHARE", "nothing is ever written");
  const std::size_t in_view = named_.size();
  if (node.with_clause != nullptr) declare(*node.with_clause, outer);
  Block made;
  if (node.op != PG_QUERY__SET_OPERATION__SETOP_NONE) {
    made = block_over(set_operation(node, outer), node, outer);
  } else {
    made = node.n_values_lists > 0 ? block_over(values(node, outer), node, outer) : select(node, outer);
  }
  read_limits(node, made);
  named_.resize(in_view);
  return made;
}

Rows Translator::rows(const SelectNode& node, const Level* outer) {
  Block made = block(node, outer);
  const algebra::Relation relation = algebra::relation(std::move(made.select));
  check_weight(relation->weight, node.n_target_list > 0 ? at(*node.target_list[0]) : at(0));
  if (!made.limit_span && !made.hidden_key) return {relation, made.fields, made.with_aggregates};
  algebra::Select cut{.limit = made.limit, .offset = made.offset};
  const algebra::Range range = cut.add(relation);
  cut.outputs = range.columns(made.fields.size());
  if (made.limit_span) {
    for (const auto& [column, order] : made.order) cut.order_by.push_back({range[column], order});
    for (const algebra::Expr& output : cut.outputs) cut.order_by.push_back({output});
    cut.tie_breakers = cut.outputs.size();
    cut.construct = {"LIMIT or OFFSET in a subquery", *made.limit_span};
    counts_rows_ = true;
  }
  return {algebra::relation(std::move(cut)), made.fields, made.with_aggregates};
}

}  // namespace credence::lang::sql
