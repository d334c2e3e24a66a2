// Puts the relations of a query into the form in which they are traced.
#pragma once

#include "algebra/query.h"

namespace credence::algebra {

// The relations that are traced: the body, and then those of its grouping.
std::vector<Relation> roots_of(const Query& query);

// In the result, the body has a constant for each column that is a range. No sort key just picks one order of
// tied rows, and each LIMIT in a subquery is a condition on a row number.
//
// With `prunes`, each column that nothing reads is a constant too, and `last_wanted` is set where a condition
// bounds a rank. Rows that differ only in such columns are then equal, and their order no longer matters.
Query prepared(Query query, bool prunes);

}  // namespace credence::algebra
