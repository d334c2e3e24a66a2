// The one table of shortcuts: what each is called, what it does, and why it changes no result.

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/shortcut.h"
#include "credence/plan.h"

namespace credence::planner {

const credence::Shortcut& describe(base::Shortcut shortcut);

// All but the named ones, and none if one name is `all`. Throws on an unknown name.
base::Shortcuts all_but(std::span<const std::string> names);

}  // namespace credence::planner
