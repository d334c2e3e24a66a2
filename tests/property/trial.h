#pragma once

#include <functional>

#include "credence/credence.h"
#include "reference/system.h"
#include "support/dice.h"

namespace property {

// One random system, opened in the engine and solved by the reference.
struct Trial {
  support::Dice* dice = nullptr;
  reference::System system;
  std::set<reference::Instance> neighborhood_solutions;
  std::set<reference::Instance> solutions;  // Of p0.
  credence::Peer peer;
};

// Runs `check` on as many systems as CREDENCE_SYSTEMS says, or else on `quick`, with seeds from
// CREDENCE_SEED on. Stops at the first failure, which shows the seed and the system.
void for_random_systems(std::uint64_t quick, const std::function<void(const Trial&)>& check);

reference::Tuples tuples_of(const credence::Rows& rows);

// Holds the engine's certain, possible and disputed answers against the query's result on each solution.
void expect_answers(const Trial& trial, const std::string& query,
                    const std::function<reference::Tuples(const reference::Instance&)>& evaluate);

}  // namespace property
