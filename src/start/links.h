// Finds the rows that one condition of a `match` links, without trying all pairs.
//
// The equalities between `a` and `b` give a key, and only rows with one key are paired. That is what the
// engine does with any join. The shortcut `linked-values` does less still:
//
// - Rows that are equal in all that the condition reads fare alike, so one of them is tried for all.
// - A condition that means the same either way round is tried one way.
// - If the equalities are all that relates the two, every `a` of a key is linked to every `b` of it.
//   Linking each to the first of the other kind makes the same group.

#pragma once

#include <functional>

#include "catalog/key.h"
#include "start/progress.h"

namespace credence::start {

// Calls `link` on pairs of rows that the condition is true of, enough of them to connect all that it does.
// Throws if it would have to try too many.
void find_links(const types::SharedColumns& rows, const catalog::Linkage::Condition& condition,
                bool takes_shortcut, const Context& context, const std::function<void(Row, Row)>& link);

}  // namespace credence::start
