// The aggregate and window functions that SQL may call, with their types.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "algebra/query.h"
#include "lang/sql/typed.h"

namespace credence::lang::sql {

// Makes the call of an engine's function on these arguments, with the FILTER, ORDER BY or OVER of the call at
// hand.
using Emit = std::function<algebra::Expr(const std::string& name, const algebra::Exprs& args)>;

// arg_max and arg_min, under either of their names.
bool picks_by_key(const std::string& name);
bool is_aggregate(const std::string& name);
bool is_window_function(const std::string& name);
// Whether its result can depend on the order of rows that its ORDER BY does not tell apart.
bool depends_on_ties(const std::string& name);

// `sorted` is the type of the WITHIN GROUP key, if there is one.
Typed apply_aggregate(const std::string& name, std::vector<Typed> args, const std::optional<SqlType>& sorted,
                      const Emit& emit, const base::Span& span);

algebra::RangeColumn::Kind range_kind(const std::string& name);

}  // namespace credence::lang::sql
