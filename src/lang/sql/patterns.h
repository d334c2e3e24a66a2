// The functions that replace or take out what a regular expression matches.

#pragma once

#include "lang/sql/typed.h"

namespace credence::lang::sql {

Typed regexp_replace(const std::vector<Typed>& args, const base::Span& span);
// substring(text from pattern).
Typed matched_substring(const Typed& text, const Typed& pattern, const base::Span& span);

}  // namespace credence::lang::sql
