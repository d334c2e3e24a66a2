// Explicit casts, with PostgreSQL's meaning.

#pragma once

#include "lang/sql/statement.h"
#include "lang/sql/typed.h"

namespace credence::lang::sql {

// As CAST does in PostgreSQL.
Typed cast(const Typed& value, const SqlType& type, const base::Span& span);
Typed cast(const Typed& value, const PgQuery__TypeName& name, const Statement& statement);
// The same, but null for a value on which that fails.
Typed try_cast(const Typed& value, const PgQuery__TypeName& name, const Statement& statement);
// A cast to `numeric` without a precision: the value keeps its digits.
Typed as_decimal(const Typed& value, const base::Span& span);

// A decimal or an integer as text with all the digits of its type, for functions that take decimals so.
algebra::Expr digits_of(const Typed& number);
}  // namespace credence::lang::sql
