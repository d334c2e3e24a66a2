// Preprocessing: settles the rows that are the same in every solution, so that the solver never sees them.

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "repair/problem/problem.h"

namespace credence::repair {

// What becomes of a row in every solution, as far as is known.
enum class Fate : std::uint8_t { Open, Present, Absent };

// The rows that are the same in every candidate. Nothing if there is no candidate.
std::optional<std::vector<Fate>> forced_rows(const Problem& problem);

// Settles, as they are stored, the open rows that no minimal change touches.
// The problem must be free of the rows that are settled already. Returns whether it settled any.
bool settle_untouched(const Problem& problem, std::vector<Fate>& fates);

// Takes out the rules that any row of some block satisfies, where every solution keeps one of those.
// Returns whether there was any.
bool drop_rules_met_by_survivors(Problem& problem);

// Where changes have costs: settles each block that stands alone, as far as its costs decide, and clears
// them.
void settle_majorities(Problem& problem, std::vector<Fate>& fates);

// Where changes must be called for: settles, as they are stored, rows whose change nothing could call for.
std::vector<Fate> uncalled_rows(const Problem& problem);

// The problem without its settled rows and the constraints that they satisfy. Rows keep their numbers.
Problem remainder(const Problem& problem, const std::vector<Fate>& fates);

}  // namespace credence::repair
