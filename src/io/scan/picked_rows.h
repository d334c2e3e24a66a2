// Fetches some columns of some rows of a scan. A lasting shelf keeps the values column by column, so only the
// files that have a row with a value that was never fetched are read.

#pragma once

#include <set>

#include "io/scan/findings.h"

namespace credence::io {

// In the order of the positions. The columns are those of `Scan::numbered`.
types::SharedColumns picked_rows(const Scan& scan, const engine::Positions& positions,
                                 std::span<const std::size_t> columns, const ScanContext& context);

// The rows of `Scan::numbered` at the positions, of which there is at least one, from just the files that
// have any.
algebra::Relation rows_at(const Scan& scan, const engine::Positions& positions, engine::Scanner& scanner);

}  // namespace credence::io
