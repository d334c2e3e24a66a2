#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "algebra/transform.h"
#include "base/names.h"
#include "lang/sql/operators.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

using algebra::Op;

From from_rows(const Rows& rows, const std::string& name) {
  From from;
  const std::vector<Typed> values = values_in(rows, from.select.add(rows.relation));
  for (std::size_t i = 0; i < values.size(); ++i)
    from.columns.push_back({name, {rows.fields[i].name, values[i]}});
  return from;
}

void append(From& into, const From& more, const base::Span& span) {
  const Level earlier{.columns = into.columns};
  for (const Visible& column : more.columns) {
    if (!column.table.empty() && earlier.has_table(column.table)) {
      span.fail(fmt::format("'{}' is in the FROM list twice", column.table), "give one of them an alias");
    }
  }
  into.columns.insert(into.columns.end(), more.columns.begin(), more.columns.end());
  into.select.from.insert(into.select.from.end(), more.select.from.begin(), more.select.from.end());
  into.select.where = algebra::concat(std::move(into.select.where), more.select.where);
}

algebra::Exprs exprs_in(const std::vector<Visible>& columns) {
  algebra::Exprs exprs;
  for (const Visible& column : columns) exprs.push_back(column.field.value.expr);
  return exprs;
}

algebra::Exprs nulls_for(const std::vector<Visible>& columns) {
  algebra::Exprs nulls;
  for (const Visible& column : columns) nulls.push_back(null_of(column.field.value.type));
  return nulls;
}

// Makes the columns those of one range over `rows`.
void rebase(From& from, const algebra::Relation& rows) {
  const bool lateral = std::ranges::any_of(from.select.from, &algebra::Range::lateral);
  from.select = {};
  const algebra::Range range = from.select.add(rows);
  from.select.from.back().lateral = lateral;
  for (std::size_t i = 0; i < from.columns.size(); ++i) from.columns[i].field.value.expr = range[i];
}

void pack(From& from) {
  algebra::Select select = from.select;
  select.outputs = exprs_in(from.columns);
  rebase(from, algebra::relation(std::move(select)));
}

// Both sides are packed. The result has `outputs`.
algebra::Relation left_join(const From& kept, const From& optional, const algebra::Exprs& on,
                            const From& both) {
  algebra::Select select{.from = kept.select.from, .outputs = exprs_in(both.columns)};
  algebra::Range right = optional.select.from.front();
  right.nulls = nulls_for(optional.columns);
  select.attach(algebra::Join::Left, right, on);
  // DuckDB's own outer join takes no subquery in its condition, and little that is lateral or correlated.
  const bool is_correlated = std::ranges::any_of(
      algebra::outer_columns(algebra::relation(algebra::Select{.from = {right}, .where = on})),
      [&](const algebra::ColumnRef& ref) {
        return std::ranges::count(select.from, ref.range, &algebra::Range::id) == 0;
      });
  return is_correlated || right.lateral || algebra::has_subquery(algebra::all_of(on))
             ? algebra::expand_left_join(select)
             : algebra::relation(std::move(select));
}

algebra::Relation full_join(const From& left, const From& right, const algebra::Exprs& on, const From& both) {
  const algebra::Expr has_partner =
      algebra::exists(algebra::relation(algebra::Select{.from = left.select.from, .where = on}));
  const algebra::Select right_only{
      .from = right.select.from,
      .where = {algebra::call(Op::Not, {has_partner})},
      .outputs = algebra::concat(nulls_for(left.columns), exprs_in(right.columns))};
  return algebra::union_all({left_join(left, right, on, both), algebra::relation(right_only)});
}

// For each column that USING or NATURAL names, its positions on the two sides.
std::vector<std::array<std::size_t, 2>> shared_columns(const PgQuery__JoinExpr& node, const From& left,
                                                       const From& right, const base::Span& span) {
  const std::array sides{Level{.columns = left.columns}, Level{.columns = right.columns}};
  std::vector<std::string> names = name_parts({node.using_clause, node.n_using_clause});
  for (const Visible& column : left.columns) {
    const bool shared = node.is_natural != 0 && !column.only_qualified && !column.is_hidden &&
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
                  const base::Span& span) {
  std::vector<Visible> merged;
  for (const auto& [a, b] : pairs) {
    std::array values{both.columns[a].field.value, both.columns[b].field.value};
    unify(values, "USING", span);
    Typed value = values[type == PG_QUERY__JOIN_TYPE__JOIN_RIGHT ? 1 : 0];
    if (type == PG_QUERY__JOIN_TYPE__JOIN_FULL) value.expr = algebra::call(Op::Coalesce, exprs_of(values));
    merged.push_back({"", {both.columns[a].field.name, value}});
    both.columns[a].only_qualified = both.columns[b].only_qualified = true;
  }
  both.columns.insert(both.columns.begin(), merged.begin(), merged.end());
}

}  // namespace

void apply_alias(const PgQuery__Alias* alias, From& from, const base::Span& span) {
  if (alias == nullptr) return;
  std::erase_if(from.columns, [](const Visible& column) { return column.only_qualified; });
  const auto hidden = std::ranges::stable_partition(from.columns, std::not_fn(&Visible::is_hidden)).begin();
  std::vector<Field> fields;
  std::transform(from.columns.begin(), hidden, std::back_inserter(fields),
                 [](const Visible& column) { return column.field; });
  rename(fields, {alias->colnames, alias->n_colnames}, span);
  for (std::size_t i = 0; i < fields.size(); ++i) from.columns[i].field = std::move(fields[i]);
  for (Visible& column : from.columns) column.table = alias->aliasname;
}

std::vector<Typed> values_in(const Rows& rows, const algebra::Range& range) {
  std::vector<Typed> values;
  values.reserve(rows.fields.size());
  for (const Field& field : rows.fields) values.push_back({range[values.size()], field.value.type});
  return values;
}

void rename(std::vector<Field>& fields, Nodes names, const base::Span& span) {
  if (names.size() > fields.size())
    span.fail("there are more names than columns", "it has " + base::counted(fields.size(), "column"));
  for (std::size_t i = 0; i < names.size(); ++i) fields[i].name = names[i]->string->sval;
}

// To a client, the peer is a database whose tables are in the schema `public`.
bool Translator::is_own_schema(std::string_view name) const {
  return base::same_name(name, scope_->system->peers[scope_->peer].name) ||
         (name == "public" && !statement_->is_embedded());
}

From Translator::table(const PgQuery__RangeVar& node) {
  const base::Span span = at(node.location);
  if (*node.catalogname != '\0' &&
      (statement_->is_embedded() ||
       !base::same_name(node.catalogname, scope_->system->peers[scope_->peer].name)))
    span.fail("a query can name only the tables of the peer it is put to", "write the table's name alone");
  const auto named = std::ranges::find_if(named_.rbegin(), named_.rend(), [&](const Named& each) {
    return base::same_name(each.name, node.relname);
  });
  Rows found;
  std::size_t hidden = 0;
  if (named != named_.rend() && *node.schemaname == '\0') {
    found = named->rows;
  } else {
    syntax::TableName name{.table = {node.relname, span}};
    if (*node.schemaname != '\0' && !is_own_schema(node.schemaname)) name.peer = {node.schemaname, span};
    const catalog::TableId id = scope_->find_queried_table(name);
    Defined table = scope_->rows_of(id);
    if (reads_places_ && scope_->system->has_places(id)) {
      table.columns = catalog::with_place_columns(std::move(table.columns));
      table.rows = algebra::relation(algebra::PeerTable{id, table.columns.size()});
      hidden = 2;
    }
    for (const Column& each : table.columns) found.fields.push_back({each.name, {nullptr, {each.type}}});
    found.relation = table.rows;
    counts_rows_ = counts_rows_ || table.counts_rows;
  }
  From from = from_rows(found, node.relname);
  for (Visible& column : std::span(from.columns).last(hidden)) column.is_hidden = true;
  apply_alias(node.alias, from, span);
  return from;
}

From Translator::join(const PgQuery__JoinExpr& node, const Level& left) {
  const base::Span span = statement_->keyword("join", node.rarg);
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
  algebra::Exprs on;
  for (const auto& [a, b] : shared)
    on.push_back(compare(Op::Equal, both.columns[a].field.value, both.columns[b].field.value, span));
  if (node.quals != nullptr) add_conditions(*node.quals, {left.outer, both.columns}, on);
  switch (node.jointype) {
    case PG_QUERY__JOIN_TYPE__JOIN_LEFT: rebase(both, left_join(first, second, on, both)); break;
    case PG_QUERY__JOIN_TYPE__JOIN_RIGHT:
      rebase(both, left_join(second, first, on, both));
      break;  // NOLINT(readability-suspicious-call-argument)
    case PG_QUERY__JOIN_TYPE__JOIN_FULL: rebase(both, full_join(first, second, on, both)); break;
    default: both.select.where = algebra::concat(std::move(both.select.where), on);
  }
  check_weight(both.select.from.front().relation->weight, span);
  merge_shared(shared, node.jointype, both, span);
  apply_alias(node.alias, both, span);
  return both;
}

// `left` holds the columns that a lateral subquery may use; its outer level is that of the whole SELECT.
From Translator::from_item(const Node& node, const Level& left) {
  const base::Span span = at(node);
  const Nesting nesting(*this, span);
  if (node.node_case == PG_QUERY__NODE__NODE_RANGE_VAR) return table(*node.range_var);
  if (node.node_case == PG_QUERY__NODE__NODE_JOIN_EXPR) return join(*node.join_expr, left);
  if (node.node_case == PG_QUERY__NODE__NODE_RANGE_TABLE_SAMPLE) refuse(span, "TABLESAMPLE");
  if (node.node_case == PG_QUERY__NODE__NODE_RANGE_FUNCTION)
    return table_function(*node.range_function, left, span);
  if (node.node_case != PG_QUERY__NODE__NODE_RANGE_SUBSELECT)
    refuse(span, fmt::format("the table function {}", span.text()));
  const PgQuery__RangeSubselect& sub = *node.range_subselect;
  From from = from_rows(rows(*sub.subquery->select_stmt, sub.lateral != 0 ? &left : left.outer), "");
  apply_alias(sub.alias, from, span);
  from.select.from.front().lateral = sub.lateral != 0;
  return from;
}

From Translator::from_list(Nodes items, const Level* outer) {
  From from;
  for (const Node* item : items) append(from, from_item(*item, {outer, from.columns}), at(*item));
  return from;
}

}  // namespace credence::lang::sql
