// Compiles one SELECT to the algebra.

#pragma once

#include <memory>

#include "algebra/query.h"
#include "lang/scope.h"

namespace credence::lang::sql {

// One SELECT in PostgreSQL's dialect. Every name in it is resolved here, against the peer's tables and fixed
// lists of functions and types, so nothing else can reach the engine.
algebra::Query compile(const std::shared_ptr<const base::Document>& document, const Scope& scope);

}  // namespace credence::lang::sql
