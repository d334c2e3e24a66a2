#include "lang/sql/embedded.h"

#include <fmt/format.h>

#include <algorithm>

#include "algebra/transform.h"
#include "base/names.h"
#include "lang/limits.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

template <class Message>
const Message* as(const ProtobufCMessage& message, const ProtobufCMessageDescriptor& kind) {
  return message.descriptor == &kind ? reinterpret_cast<const Message*>(&message) : nullptr;
}

// `hidden` are the names of the WITH queries in view.
void find_tables(const Statement& statement, const ProtobufCMessage& message, std::vector<std::string> hidden,
                 std::vector<syntax::TableName>& found) {
  if (const auto* table = as<PgQuery__RangeVar>(message, pg_query__range_var__descriptor)) {
    const base::Span span = statement.at(table->location);
    if (*table->schemaname != '\0') {
      found.push_back({syntax::Name{table->schemaname, span}, {table->relname, span}});
    } else if (!base::find_name(hidden, table->relname)) {
      found.push_back({std::nullopt, {table->relname, span}});
    }
    return;
  }
  const auto* select = as<SelectNode>(message, pg_query__select_stmt__descriptor);
  const PgQuery__WithClause* with = select == nullptr ? nullptr : select->with_clause;
  const bool is_recursive = with != nullptr && with->recursive != 0;
  for (const Node* each : with == nullptr ? Nodes() : Nodes(with->ctes, with->n_ctes)) {
    if (is_recursive) hidden.emplace_back(each->common_table_expr->ctename);
    find_tables(statement, each->base, hidden, found);
    hidden.emplace_back(each->common_table_expr->ctename);
  }
  for (const ProtobufCMessage* child : children_of(message)) {
    if (with == nullptr || child != &with->base) find_tables(statement, *child, hidden, found);
  }
}

// Whether it has the name `_file` or `_line` anywhere.
bool names_place(const ProtobufCMessage& message) {
  const auto* word = as<PgQuery__String>(message, pg_query__string__descriptor);
  return word != nullptr ? catalog::is_place_column(word->sval)
                         : std::ranges::any_of(children_of(message), [](const ProtobufCMessage* child) {
                             return names_place(*child);
                           });
}

void refuse_subqueries(const Statement& statement, const ProtobufCMessage& message, std::string_view clause) {
  if (const auto* link = as<PgQuery__SubLink>(message, pg_query__sub_link__descriptor))
    refuse(
        statement.at(link->location), fmt::format("a subquery in {}", clause),
        clause == "match"
            ? "it compares two rows, a and b, and can read no third; join what it needs in a derived table"
            : "name the other table in a constraint; to compare with a total over it, write a view, since a "
              "derived table would add up all the rivals");
  for (const ProtobufCMessage* child : children_of(message)) refuse_subqueries(statement, *child, clause);
}

}  // namespace

Expression Translator::sole_expression(const ExpressionScope& over, bool is_condition) {
  const Node& node = *statement_->select().target_list[0]->res_target->val;
  refuse_subqueries(*statement_, node.base, over.clause);
  std::vector<Visible> columns;
  for (std::size_t i = 0; i < over.slots.size(); ++i) {
    if (!over.slots[i].name.empty())
      columns.push_back({over.table, {over.slots[i].name, {algebra::slot(i), {over.slots[i].type}}}});
  }
  for (std::size_t i = 0; !over.second.empty() && i < over.slots.size(); ++i)
    columns.push_back(
        {over.second, {over.slots[i].name, {algebra::slot(over.slots.size() + i), {over.slots[i].type}}}});
  clause_ = over.clause;
  Typed value = expression(node, {nullptr, columns});
  if (is_condition) value = coerce(value, kBoolean, at(0));
  if (value.type.interval)
    refuse(at(0), fmt::format("an interval as the value in {}", over.clause),
           "take a number from it, as in extract(epoch from ...)");
  return {value.expr, value.type.type, std::move(literals_)};
}

Defined Translator::definition(const catalog::Table& table) {
  reads_places_ = !table.is_view && names_place(statement_->select().base);
  const Rows found = rows(statement_->select(), nullptr);
  const std::vector<std::string> names = table.definition.value_or(catalog::Definition()).names;
  if (names.size() > found.fields.size())
    table.span.fail("there are more names than columns",
                    "the query has " + base::counted(found.fields.size(), "column"));
  if (found.fields.empty()) at(0).fail("this query has no column", "select at least one");
  check_limit(found.fields.size(), kMaxColumns, "columns", table.span, "select only the columns that matter");
  Defined defined{.counts_rows = counts_rows_};
  algebra::Select typed;
  for (const Typed& value : values_in(found, typed.add(found.relation))) {
    const std::size_t index = defined.columns.size();
    const std::string& name = index < names.size() ? names[index] : found.fields[index].name;
    if (value.type.interval)
      refuse(at(0), "an interval as a column", "take a number from it, as in extract(epoch from ...)");
    if (base::find_name(base::names_of(defined.columns), name))
      table.span.fail(fmt::format("the query of '{}' has two columns called '{}'", table.name, name),
                      "name them with AS");
    defined.columns.push_back({name, value.type.type});
    // The engine may choose other digits for a decimal that it computes.
    typed.outputs.push_back(value.type.is(TypeKind::Decimal) && !table.is_view
                                ? algebra::cast(value.expr, value.type.type)
                                : value.expr);
  }
  defined.rows = algebra::relation(std::move(typed));
  defined.reads_places = reads_places_;

  return defined;
}

void check_syntax(const base::Span& expression) {
  const Statement parsed(expression, Statement::Part::Expression);
}

std::vector<syntax::TableName> tables_named(const base::Span& query) {
  const Statement statement(query, Statement::Part::Query);
  std::vector<syntax::TableName> found;
  find_tables(statement, statement.select().base, {}, found);
  return found;
}

Expression compile_expression(const base::Span& text, const ExpressionScope& over, const Scope& scope) {
  const Statement statement(text, Statement::Part::Expression);
  return Translator(statement, scope).sole_expression(over, false);
}

Expression compile_condition(const base::Span& text, const ExpressionScope& over, const Scope& scope) {
  const Statement statement(text, Statement::Part::Expression);
  return Translator(statement, scope).sole_expression(over, true);
}

Defined compile_definition(const catalog::Table& table, const Scope& scope) {
  const Statement statement(table.definition.value_or(catalog::Definition()).query, Statement::Part::Query);
  Scope own = scope;
  own.peer = table.peer;
  own.parameters = nullptr;
  own.reads_neighbors = !table.is_view;
  return Translator(statement, own).definition(table);
}

}  // namespace credence::lang::sql
