#pragma once

#include "answer/context.h"

namespace credence::answer {

// The table's rows that are in every solution. They stay in the engine, and one may be there twice.
model::Relation core_of(const Context& context, model::TableId table);

// The same for the rows that are in at least one.
model::Relation possible_rows(const Context& context, model::TableId table);
// Whether the two differ.
bool is_disputed(const Context& context, model::TableId table);

}  // namespace credence::answer
