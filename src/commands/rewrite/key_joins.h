#pragma once

#include "commands/rewrite/conjunctive.h"
#include "commands/rewrite/tables.h"

namespace credence::commands::rewrite {

// The certain answers of a query whose tables have at most one key each, and no other rivals. `tables` has an
// entry for each atom, and none that has a key is there twice. Throws if the attacks form a cycle.
algebra::Relation rewrite_key_joins(const Conjunctive& query, std::span<const Rewritten* const> tables,
                                    Script& script);

// The same for a query of one atom that shows its table's one key, where rivals in other tables have no
// rivals but here.
algebra::Relation rewrite_kept_key(const Conjunctive& query, const Rewritten& table, Script& script);

}  // namespace credence::commands::rewrite
