// `credence explain`: why a row is a certain answer, a disputed one or none.

#pragma once

#include "algebra/query.h"
#include "credence/report.h"
#include "credence/system.h"
#include "mesh/question.h"

namespace credence::commands {

Explanation explain(mesh::Question& question, const std::vector<std::optional<std::string>>& row,
                    const ExplainOptions& options);

}  // namespace credence::commands
