// What a client gives beside the text of a query: parameters, arrays of them, and its clock.

#pragma once

#include "lang/scope.h"
#include "lang/sql/statement.h"

namespace credence::lang::sql {

// Throws if the parameter needs a value and has none. Notes that it is used.
Parameter given_for(const PgQuery__ParamRef& node, Parameters* parameters, const base::Span& span);

}  // namespace credence::lang::sql
