// Leaves out of a group the tables that only refer to those that a query reads, as order lines refer to
// orders. A foreign key can always be met by deleting children, and keeping a child is never a reason to
// keep one row of the parent rather than another. So the parents have the same solutions without them.
//
// The exception is the stub (see ground/shapes/references.h), which a solution may insert for a child that
// has no parent. With the children, the solutions on the other tables are those without the children, and
// some of the same with stubs added:
//
// - A solution S without the children extends to one with them that has no stub: add a smallest change of
//   the children that fits S. A smaller change would be smaller on S, or on the children.
// - Take a solution with the children, and let S be its other tables less the stubs. Suppose that S' had a
//   smaller change than S. Each parent row of S is in S', or says less than a row that is, since nothing
//   else may or may not be inserted there. So S' meets the same references, together with those stubs that
//   it has no row for, and the solution was none.
//
// Both need that a stub violates no other constraint, but for a key on just the columns that it fills.

#pragma once

#include <optional>

#include "planner/planner.h"

namespace credence::planner {

// The constraints that `group` can do without for the request's query, and when the result then stands.
// Records the decision, if the group has tables that only refer to those of the query.
std::optional<LeftOut> leave_out_children(Catalog& catalog, const Request& request, const Needed& needed,
                                          GroupPlan& group);

// Whether these are the answers that the plan would have given with nothing left out.
bool stands(const Plan& plan, const Answers& answers);

}  // namespace credence::planner
