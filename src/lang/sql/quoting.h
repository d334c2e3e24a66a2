// Tells a person when an error comes from a name that needs double quotes.

#pragma once

#include "credence/error.h"
#include "lang/scope.h"

namespace credence::lang::sql {

// The error, with a hint that says so if it points at such a name of one of the peer's tables or their
// columns, or suggests one.
Error with_quoting_hint(const Error& error, std::string_view text, const Scope& scope);

}  // namespace credence::lang::sql
