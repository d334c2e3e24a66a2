#pragma once

#include <string>

#include "lang/sql/typed.h"

namespace credence::lang::sql {

Typed apply_operator(const std::string& symbol, const Typed& left, const Typed& right,
                     const model::Span& span);
Typed apply_prefix(const std::string& symbol, const Typed& operand, const model::Span& span);

model::Expr compare(model::Op op, const Typed& left, const Typed& right, const model::Span& span);
model::Expr like(const Typed& text, const Typed& pattern, const Typed& escape, bool ignore_case,
                 const model::Span& span);

// Fails unless it is a constant that means the same to PostgreSQL and to the engine. If `extent_matters`,
// the two must also agree on which text it matches.
model::Expr portable_regex(const Typed& pattern, bool extent_matters, const model::Span& span);

}  // namespace credence::lang::sql
