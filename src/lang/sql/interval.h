// Reads the text of an interval, such as `1 year 2 days`.

#pragma once

#include <string_view>

#include "lang/sql/typed.h"

namespace credence::lang::sql {

// interval '1 year 2 days'
Typed interval(std::string_view text, const base::Span& span);
// interval '3' day, where `field` is the parser's code for the unit.
Typed interval_of_field(std::string_view text, std::int64_t field, const base::Span& span);

}  // namespace credence::lang::sql
