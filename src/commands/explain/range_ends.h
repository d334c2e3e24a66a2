// Tells which choices among the disputed rows take a range to its ends.
#pragma once

#include "answer/reasoner.h"
#include "commands/explain/target.h"
#include "mesh/question.h"

namespace credence::commands {

// For each range that the query shows. `keys` has those of the one group that is explained.
std::vector<RangeAccount> explain_ranges(mesh::Question& question, answer::Reasoner& reasoner,
                                         const types::Batch& keys, std::size_t limit);

// Those of the groups whose ranges have these ends, two for each range.
types::Batch groups_with_ends(answer::Reasoner& reasoner, const algebra::Query& query, types::Batch keys,
                              std::span<const std::optional<std::string>> ends);

}  // namespace credence::commands
