#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "lang/sql/operators.h"
#include "lang/sql/translator.h"
#include "model/names.h"
#include "model/rewrite.h"

namespace credence::lang::sql {
namespace {

using model::Op;

From from_rows(const Rows& rows, const std::string& name) {
  From from;
  const std::vector<Typed> values = values_in(rows, from.select.add(rows.relation));
  for (std::size_t i = 0; i < values.size(); ++i)
    from.columns.push_back({name, {rows.fields[i].name, values[i]}});
  return from;
}

void apply_alias(const PgQuery__Alias* alias, From& from, const model::Span& span) {
  if (alias == nullptr) return;
  std::vector<Field> fields;
  for (const Visible& column : from.columns) {
    if (!column.only_qualified) fields.push_back(column.field);
  }
  rename(fields, {alias->colnames, alias->n_colnames}, span);
  from.columns.clear();
  for (Field& field : fields) from.columns.push_back({alias->aliasname, std::move(field)});
}

void append(From& into, const From& more, const model::Span& span) {
  const Level earlier{.columns = into.columns};
  for (const Visible& column : more.columns) {
    if (!column.table.empty() && earlier.has_table(column.table)) {
      span.fail(fmt::format("'{}' is in the FROM list twice", column.table), "give one of them an alias");
    }
  }
  into.columns.insert(into.columns.end(), more.columns.begin(), more.columns.end());
  into.select.from.insert(into.select.from.end(), more.select.from.begin(), more.select.from.end());
  into.select.where = model::concat(std::move(into.select.where), more.select.where);
  if (!into.select.obstacle) into.select.obstacle = more.select.obstacle;
}

model::Exprs exprs_in(const std::vector<Visible>& columns) {
  model::Exprs exprs;
  for (const Visible& column : columns) exprs.push_back(column.field.value.expr);
  return exprs;
}

model::Exprs nulls_for(const std::vector<Visible>& columns) {
  model::Exprs nulls;
  for (const Visible& column : columns) nulls.push_back(null_of(column.field.value.type));
  return nulls;
}

// Makes the columns those of one range over `rows`.
void rebase(From& from, const model::Relation& rows) {
  const bool lateral = std::ranges::any_of(from.select.from, &model::Range::lateral);
  from.select = {.obstacle = from.select.obstacle};
  const model::Range range = from.select.add(rows);
  from.select.from.back().lateral = lateral;
  for (std::size_t i = 0; i < from.columns.size(); ++i) from.columns[i].field.value.expr = range[i];
}

void pack(From& from) {
  model::Select select = from.select;
  select.outputs = exprs_in(from.columns);
  rebase(from, model::relation(std::move(select)));
}

// Both sides are packed. The result has `outputs`.
model::Relation left_join(const From& kept, const From& optional, const model::Exprs& on, const From& both) {
  model::Select select{
      .from = kept.select.from, .outputs = exprs_in(both.columns), .obstacle = both.select.obstacle};
  model::Range right = optional.select.from.front();
  right.nulls = nulls_for(optional.columns);
  select.attach(model::Join::Left, right, on);
  // The engine's own outer join takes no subquery in its condition, and little else beside a lateral one.
  return right.lateral || model::has_subquery(model::all_of(on)) ? model::expand_left_join(select)
                                                                 : model::relation(std::move(select));
}

model::Relation full_join(const From& left, const From& right, const model::Exprs& on, const From& both) {
  const model::Expr has_partner =
      model::exists(model::relation(model::Select{.from = left.select.from, .where = on}));
  const model::Select right_only{.from = right.select.from,
                                 .where = {model::call(Op::Not, {has_partner})},
                                 .outputs = model::concat(nulls_for(left.columns), exprs_in(right.columns)),
                                 .obstacle = both.select.obstacle};
  return model::union_all({left_join(left, right, on, both), model::relation(right_only)});
}

// For each column that USING or NATURAL names, its positions on the two sides.
std::vector<std::array<std::size_t, 2>> shared_columns(const PgQuery__JoinExpr& node, const From& left,
                                                       const From& right, const model::Span& span) {
  const std::array sides{Level{.columns = left.columns}, Level{.columns = right.columns}};
  std::vector<std::string> names = name_parts({node.using_clause, node.n_using_clause});
  for (const Visible& column : left.columns) {
    const bool shared = node.is_natural != 0 && !column.only_qualified &&
                        sides[1].find("", column.field.name, span) != nullptr;
    if (shared) names.push_back(column.field.name);
  }
  std::vector<std::array<std::size_t, 2>> pairs;
  for (const std::string& name : names) {
    const Visible* a = sides[0].find("", name, span);
    const Visible* b = sides[1].find("", name, span);
    if (a == nullptr || b == nullptr)
      span.fail(fmt::format("column '{}' is not on both sides of the join", name),
                "use ON for columns of different names");
    pairs.push_back({static_cast<std::size_t>(a - left.columns.data()),
                     left.columns.size() + static_cast<std::size_t>(b - right.columns.data())});
  }
  return pairs;
}

void merge_shared(const std::vector<std::array<std::size_t, 2>>& pairs, PgQuery__JoinType type, From& both,
                  const model::Span& span) {
  std::vector<Visible> merged;
  for (const auto& [a, b] : pairs) {
    std::array values{both.columns[a].field.value, both.columns[b].field.value};
    unify(values, "USING", span);
    Typed value = values[type == PG_QUERY__JOIN_TYPE__JOIN_RIGHT ? 1 : 0];
    if (type == PG_QUERY__JOIN_TYPE__JOIN_FULL) value.expr = model::call(Op::Coalesce, exprs_of(values));
    merged.push_back({"", {both.columns[a].field.name, value}});
    both.columns[a].only_qualified = both.columns[b].only_qualified = true;
  }
  both.columns.insert(both.columns.begin(), merged.begin(), merged.end());
}

}  // namespace

std::vector<Typed> values_in(const Rows& rows, const model::Range& range) {
  std::vector<Typed> values;
  values.reserve(rows.fields.size());
  for (const Field& field : rows.fields) values.push_back({range[values.size()], field.value.type});
  return values;
}

void rename(std::vector<Field>& fields, Nodes names, const model::Span& span) {
  if (names.size() > fields.size())
    span.fail("there are more names than columns", "it has " + model::counted(fields.size(), "column"));
  for (std::size_t i = 0; i < names.size(); ++i) fields[i].name = names[i]->string->sval;
}

From Translator::table(const PgQuery__RangeVar& node) {
  const model::Span span = at(node.location);
  if (*node.catalogname != '\0')
    span.fail("a query can name only the tables of the peer it is put to", "write the table's name alone");
  const auto named = std::ranges::find_if(named_.rbegin(), named_.rend(), [&](const Named& each) {
    return model::same_name(each.name, node.relname);
  });
  Rows found;
  if (named != named_.rend() && *node.schemaname == '\0') {
    found = named->rows;
  } else {
    syntax::TableName name{.table = {node.relname, span}};
    if (*node.schemaname != '\0') name.peer = {node.schemaname, span};
    const model::TableId id = scope_->find_own_table(name);
    for (const Column& each : scope_->columns(id))
      found.fields.push_back({each.name, {nullptr, {each.type}}});
    found.relation = model::relation(model::PeerTable{id, found.fields.size()});
  }
  From from = from_rows(found, node.relname);
  apply_alias(node.alias, from, span);
  return from;
}

From Translator::join(const PgQuery__JoinExpr& node, const Level& left) {
  const model::Span span = statement_->keyword("join", node.rarg);
  if (node.join_using_alias != nullptr) refuse(span, "an alias after USING");
  const bool inner = node.jointype == PG_QUERY__JOIN_TYPE__JOIN_INNER;
  From first = from_item(*node.larg, left);
  if (!inner) pack(first);
  std::vector<Visible> before(left.columns.begin(), left.columns.end());
  if (inner || node.jointype == PG_QUERY__JOIN_TYPE__JOIN_LEFT)
    before.insert(before.end(), first.columns.begin(), first.columns.end());
  From second = from_item(*node.rarg, {left.outer, before});
  if (!inner) pack(second);
  From both = first;
  append(both, second, at(*node.rarg));

  const auto shared = shared_columns(node, first, second, span);
  model::Exprs on;
  for (const auto& [a, b] : shared)
    on.push_back(compare(Op::Equal, both.columns[a].field.value, both.columns[b].field.value, span));
  if (node.quals != nullptr) add_conditions(*node.quals, {left.outer, both.columns}, on);
  switch (node.jointype) {
    case PG_QUERY__JOIN_TYPE__JOIN_LEFT: rebase(both, left_join(first, second, on, both)); break;
    case PG_QUERY__JOIN_TYPE__JOIN_RIGHT:
      rebase(both, left_join(second, first, on, both));
      break;  // NOLINT(readability-suspicious-call-argument)
    case PG_QUERY__JOIN_TYPE__JOIN_FULL: rebase(both, full_join(first, second, on, both)); break;
    default: both.select.where = model::concat(std::move(both.select.where), on);
  }
  check_weight(both.select.from.front().relation->weight, span);
  merge_shared(shared, node.jointype, both, span);
  apply_alias(node.alias, both, span);
  return both;
}

// `left` holds the columns that a lateral subquery may use; its outer level is that of the whole SELECT.
From Translator::from_item(const Node& node, const Level& left) {
  const model::Span span = at(node);
  const Nesting nesting(*this, span);
  if (node.node_case == PG_QUERY__NODE__NODE_RANGE_VAR) return table(*node.range_var);
  if (node.node_case == PG_QUERY__NODE__NODE_JOIN_EXPR) return join(*node.join_expr, left);
  if (node.node_case == PG_QUERY__NODE__NODE_RANGE_TABLE_SAMPLE) refuse(span, "TABLESAMPLE");
  if (node.node_case != PG_QUERY__NODE__NODE_RANGE_SUBSELECT) {
    refuse(span, fmt::format("the table function {}", span.text()),
           "a query can read the peer's tables and nothing more");
  }
  const PgQuery__RangeSubselect& sub = *node.range_subselect;
  From from = from_rows(rows(*sub.subquery->select_stmt, sub.lateral != 0 ? &left : left.outer), "");
  apply_alias(sub.alias, from, span);
  if (sub.lateral != 0) {
    from.select.from.front().lateral = true;
    from.select.obstacle = {"LATERAL", statement_->keyword("lateral", &node), true};
  }
  return from;
}

From Translator::from_list(Nodes items, const Level* outer) {
  From from;
  for (const Node* item : items) append(from, from_item(*item, {outer, from.columns}), at(*item));
  return from;
}

}  // namespace credence::lang::sql
