// Checks the items of a key's `tolerate` and `prefer`.

#pragma once

#include "catalog/key.h"
#include "lang/system/row_scope.h"

namespace credence::lang {

// The rule must have its key and its judged columns.
catalog::Tolerance check_tolerance(const syntax::Tolerance& item, const catalog::KeyRule& rule,
                                   const RowScope& row);
catalog::Preference check_preference(const syntax::Preference& item, const RowScope& row);

}  // namespace credence::lang
