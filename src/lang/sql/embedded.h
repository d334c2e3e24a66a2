// SQL inside a system file: the queries of derived tables and views, and the expressions of constraints.

#pragma once

#include <span>
#include <vector>

#include "lang/scope.h"

namespace credence::lang::sql {

// Throws unless the text is an expression as far as its syntax goes.
void check_syntax(const base::Span& expression);

// The tables that a query names. This needs no columns, so no source is read for it.
std::vector<syntax::TableName> tables_named(const base::Span& query);

struct Expression {
  algebra::Expr value;
  Type type;
  std::vector<Value> constants;
};

// What an expression is over, and where it stands.
struct ExpressionScope {
  std::span<const Column> slots;  // A name that is empty cannot be used.
  std::string table;              // The name that may qualify them.
  std::string_view clause;        // For messages, as in "check".
  std::string second;             // If it is set, it names a second such row, whose slots follow.
};

Expression compile_expression(const base::Span& text, const ExpressionScope& over, const Scope& scope);
// One that must be true or false.
Expression compile_condition(const base::Span& text, const ExpressionScope& over, const Scope& scope);

// The query of a derived table or a view, with SQL's ordinary meaning.
Defined compile_definition(const catalog::Table& table, const Scope& scope);

}  // namespace credence::lang::sql
