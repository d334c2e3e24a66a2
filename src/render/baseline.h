// What has changed since a baseline, as text and as JSON.

#pragma once

#include "render/json.h"

namespace credence::render {

// Those of all the reports together.
BaselineChanges changes_in(const std::vector<Report>& reports);

Json json_of(const BaselineChanges& changes);
// A line for each of the first few new, changed and gone conflicts.
std::string lines_of(const BaselineChanges& changes, std::size_t most);
// "1 new, 0 changed, 2 gone, 7 known".
std::string summary_of(const BaselineChanges& changes);

}  // namespace credence::render
