// Writes `prefer` as SQL.

#pragma once

#include "catalog/key.h"
#include "commands/rewrite/script.h"

namespace credence::commands::rewrite {

// The rows that the rule does not overrule, with their copies.
algebra::Relation preferred_rows(const algebra::Relation& rows, const catalog::KeyRule& rule, Script& script);

}  // namespace credence::commands::rewrite
