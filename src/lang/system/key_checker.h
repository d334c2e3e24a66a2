// Checks the constraints that are written over the columns of one row: keys, dependencies and `check`.

#pragma once

#include "catalog/key.h"
#include "lang/scope.h"

namespace credence::lang {

catalog::CheckedConstraint check_key(const syntax::Constraint& written, const Scope& scope);
catalog::CheckedConstraint check_row_condition(const syntax::TableName& table, const base::Span& condition,
                                               const Scope& scope);

}  // namespace credence::lang
