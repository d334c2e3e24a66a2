// What `credence plan` prints.

#pragma once

#include <string>

#include "credence/plan.h"
#include "render/json.h"

namespace credence::render {

Json json_of(const Plan& plan);
// Safe to show on a terminal.
std::string text_of(const Plan& plan);

}  // namespace credence::render
