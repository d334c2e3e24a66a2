// Compiles a query that is written as rules.

#pragma once

#include <memory>

#include "algebra/query.h"
#include "lang/scope.h"

namespace credence::lang {

// Rules with one head, read as a union.
algebra::Query compile_rules(std::shared_ptr<const base::Document> document, const Scope& scope);

}  // namespace credence::lang
