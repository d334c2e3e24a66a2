// Arithmetic and comparison, with PostgreSQL's types and meaning.

#pragma once

#include <span>
#include <string>

#include "lang/sql/typed.h"

namespace credence::lang::sql {

Typed apply_operator(const std::string& symbol, const Typed& left, const Typed& right,
                     const base::Span& span);
Typed apply_prefix(const std::string& symbol, const Typed& operand, const base::Span& span);

algebra::Expr compare(algebra::Op op, const Typed& left, const Typed& right, const base::Span& span);
// Whether the first value equals one of the others.
algebra::Expr is_among(std::span<const Typed> values, const base::Span& span);
algebra::Expr like(const Typed& text, const Typed& pattern, const Typed& escape, bool ignore_case,
                   const base::Span& span);

// Fails unless it is a constant that means the same to PostgreSQL and to the engine. If `extent_matters`,
// the two must also agree on which text it matches.
algebra::Expr portable_regex(const Typed& pattern, bool extent_matters, const base::Span& span);

}  // namespace credence::lang::sql
