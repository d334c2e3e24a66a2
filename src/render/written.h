// What `export` and `query --to` say of what they have written, as text and as JSON.

#pragma once

#include "render/json.h"

namespace credence::render {

Json json_of(const Exported& exported);
Json json_of(const Published& published);
std::string text_of(const Exported& exported);
std::string text_of(const Published& published);

}  // namespace credence::render
