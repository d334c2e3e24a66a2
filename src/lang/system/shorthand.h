// Spells out `primary key`, `import` and the other shorthands as implications.

#pragma once

#include <vector>

#include "lang/scope.h"

namespace credence::lang {

// The implications that a constraint stands for: itself, or what its shorthand means. Expressions are left
// out, for key_checker.h.
std::vector<syntax::Implication> spell_out(const syntax::Constraint& constraint, const Scope& scope);

}  // namespace credence::lang
