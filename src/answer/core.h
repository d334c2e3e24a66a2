// A table's rows that are in every solution, or in at least one.

#pragma once

#include "answer/context.h"

namespace credence::answer {

// Whether the rows that stay in their source are included.
enum class Part : std::uint8_t { Whole, Held };

// The table's rows that are in every solution. They stay in the engine, and one may be there twice.
algebra::Relation core_of(const Context& context, catalog::TableId table, Part part = Part::Whole);

// The same for the rows that are in at least one.
algebra::Relation possible_rows(const Context& context, catalog::TableId table, Part part = Part::Whole);
// Whether the two differ.
bool is_disputed(const Context& context, catalog::TableId table);

}  // namespace credence::answer
