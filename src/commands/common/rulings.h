// Puts what `tolerate`, `merge` and `prefer` did to a stored row into the form that reports show.

#pragma once

#include <vector>

#include "credence/report.h"
#include "mesh/mesh.h"
#include "start/history.h"

namespace credence::commands {

// Its rows have no places yet.
std::vector<Ruling> rulings_on(mesh::Mesh& mesh, catalog::TableId table, const start::History& history,
                               start::Row row);
// The same for the rulings on some rows that a starting row has beaten.
std::vector<Ruling> victories_of(mesh::Mesh& mesh, catalog::TableId table, const start::History& history,
                                 std::span<const Value> row);
void find_places(mesh::Mesh& mesh, std::vector<Ruling>& rulings);

}  // namespace credence::commands
