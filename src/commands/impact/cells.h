// `explain` for a report: which conflicts move the cells of one row.

#pragma once

#include "credence/disputes.h"
#include "mesh/question.h"

namespace credence::commands {

CellExplanation explain_cells(mesh::Question& question, const std::vector<std::optional<std::string>>& row,
                              const CellOptions& options, const std::function<bool(catalog::TableId)>& sees);

}  // namespace credence::commands
