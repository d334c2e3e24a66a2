// Finds the tables that each derived table and view reads, and refuses those that are defined in a circle.

#pragma once

#include <functional>

#include "catalog/system.h"
#include "lang/syntax.h"

namespace credence::lang {

// `declare` is told of each name before it is looked up.
void link_definitions(catalog::System& system, const std::function<void(const syntax::TableName&)>& declare);

}  // namespace credence::lang
