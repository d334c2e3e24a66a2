// `explain --impact`: ranks the conflicts by what settling each would do to a query.

#pragma once

#include "credence/disputes.h"
#include "mesh/question.h"

namespace credence::commands {

Impact impact(mesh::Question& question, std::size_t limit, const std::function<bool(catalog::TableId)>& sees);

}  // namespace credence::commands
