// A table's rows that are in every solution, or in at least one.

#pragma once

#include "answer/context.h"

namespace credence::answer {

// The table's rows that are in every solution. They stay in the engine, and one may be there twice.
algebra::Relation core_of(const Context& context, catalog::TableId table);

// The same for the rows that are in at least one.
algebra::Relation possible_rows(const Context& context, catalog::TableId table);
// Whether the two differ.
bool is_disputed(const Context& context, catalog::TableId table);

}  // namespace credence::answer
