#include <algorithm>

#include "algebra/transform.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

bool reads(const algebra::Relation& rows, const algebra::WorkingTable& table) {
  return algebra::has_part(rows, [&](const algebra::Relation& part) {
    const auto* working = std::get_if<algebra::WorkingTable>(&part->form);
    return working != nullptr && working->id == table.id;
  });
}

}  // namespace

// Under WITH RECURSIVE, a UNION whose second part may name the query itself.
Rows Translator::recursive(const PgQuery__CommonTableExpr& definition, const Level* outer) {
  const base::Span span = at(definition.location);
  const SelectNode& node = *definition.ctequery->select_stmt;
  Rows seed = rows(*node.larg, outer);
  for (Field& field : seed.fields) field.value.untyped = false;
  rename(seed.fields, {definition.aliascolnames, definition.n_aliascolnames}, span);
  const algebra::WorkingTable table{algebra::Range(nullptr).id, seed.fields.size()};
  named_.push_back({definition.ctename, {algebra::relation(table), seed.fields}});
  Rows step = rows(*node.rarg, outer);
  named_.pop_back();
  if (!reads(step.relation, table)) return rows(node, outer);
  if (node.n_sort_clause > 0 || node.limit_count != nullptr || node.limit_offset != nullptr)
    refuse(span, "ORDER BY or LIMIT in a recursive query");
  const std::vector<Field> declared = seed.fields;
  unify_columns(seed, step, "this recursion", span);
  if (!std::ranges::equal(declared, seed.fields, [](const Field& a, const Field& b) {
        return a.value.type.type == b.value.type.type;
      })) {
    span.fail("the recursive part gives a column a wider type than the first part",
              "cast it in the first part");
  }
  algebra::Select closed{.construct = algebra::Construct{"WITH RECURSIVE", span}};
  closed.outputs =
      closed.add(algebra::relation(algebra::Recursion{table, seed.relation, step.relation, node.all == 0}))
          .columns();
  return {algebra::relation(std::move(closed)), seed.fields};
}

void Translator::declare(const PgQuery__WithClause& with, const Level* outer) {
  for (const Node* each : Nodes(with.ctes, with.n_ctes)) {
    const PgQuery__CommonTableExpr& definition = *each->common_table_expr;
    const base::Span span = at(definition.location);
    if (definition.ctequery->node_case != PG_QUERY__NODE__NODE_SELECT_STMT)
      refuse(span, "a WITH query that writes", "nothing is ever written");
    if (definition.search_clause != nullptr || definition.cycle_clause != nullptr)
      refuse(span, "SEARCH or CYCLE");
    const SelectNode& node = *definition.ctequery->select_stmt;
    const bool may_recur =
        with.recursive != 0 && node.op == PG_QUERY__SET_OPERATION__SETOP_UNION && node.with_clause == nullptr;
    Rows made = may_recur ? recursive(definition, outer) : rows(node, outer);
    rename(made.fields, {definition.aliascolnames, definition.n_aliascolnames}, span);
    named_.push_back({definition.ctename, std::move(made)});
  }
}

}  // namespace credence::lang::sql
