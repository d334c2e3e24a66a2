// The scalar functions that SQL may call, with their types.

#pragma once

#include <string>
#include <vector>

#include "lang/sql/typed.h"

namespace credence::lang::sql {

// A scalar function from the fixed list. None of them reads anything but its arguments.
Typed apply_function(const std::string& name, std::vector<Typed> args, const base::Span& span);

[[noreturn]] void fail_arguments(const std::string& name, const std::vector<Typed>& args,
                                 const base::Span& span);

}  // namespace credence::lang::sql
