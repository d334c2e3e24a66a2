// Counts what becomes of a table's rows, and what each `prefer` and `merge` did to them.

#pragma once

#include <map>

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::commands {

using DecisionsByConstraint = std::map<catalog::ConstraintId, ConstraintReport::Decisions>;

// Adds to `decisions` those of the constraints on the table.
TableReport report_table(mesh::Mesh& mesh, catalog::TableId table, bool consistent,
                         DecisionsByConstraint& decisions);

}  // namespace credence::commands
