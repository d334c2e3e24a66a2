// Compiles the text of a query, be it SQL or rules.

#pragma once

#include <string>
#include <string_view>

#include "algebra/query.h"
#include "lang/scope.h"

namespace credence::lang {

// Checks a query against the tables of the scope's peer. `origin` names its text in diagnostics.
algebra::Query compile_query(std::string_view text, const std::string& origin, const Scope& scope);

}  // namespace credence::lang
