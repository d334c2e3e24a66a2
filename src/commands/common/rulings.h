// Puts what `prefer` and `merge` did to a stored row into the form that reports show.

#pragma once

#include <vector>

#include "credence/report.h"
#include "mesh/mesh.h"
#include "start/history.h"

namespace credence::commands {

// Its rows have no places yet.
std::vector<Ruling> rulings_on(mesh::Mesh& mesh, catalog::TableId table, const start::History& history,
                               start::Row row);
void find_places(mesh::Mesh& mesh, std::vector<Ruling>& rulings);

}  // namespace credence::commands
