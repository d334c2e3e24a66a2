// Refuses what a database would compute otherwise than Credence does.

#pragma once

#include "algebra/algebra.h"
#include "credence/system.h"

namespace credence::commands::rewrite {

void check_portable(const algebra::Relation& rows, SqlDialect dialect);

}  // namespace credence::commands::rewrite
