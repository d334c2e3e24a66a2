// The explanation of the cells of a report, as text and as JSON.

#pragma once

#include "render/json.h"

namespace credence::render {

Json json_of(const CellExplanation& explanation);
std::string text_of(const CellExplanation& explanation);

}  // namespace credence::render
