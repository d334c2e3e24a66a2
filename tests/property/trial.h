// Holds the engine against the reference on seeded random systems.

#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "credence/credence.h"
#include "property/random_system.h"
#include "reference/solutions.h"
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
  std::string type;  // Of every column.
  credence::Semantics semantics;
  std::vector<std::string>* warnings = nullptr;
  std::string* query = nullptr;  // The last one asked, to show if it throws.
};

// Runs `check` on as many systems as CREDENCE_SYSTEMS says, or else on `quick`, with seeds from
// CREDENCE_SEED on. Stops at the first failure, which shows the seed and the system. `with_options` also
// picks the semantics at random.
void for_random_systems(std::uint64_t quick, const std::vector<std::string>& types,
                        const std::function<void(const Trial&)>& check, bool with_options = false,
                        const std::string& disabled = {},
                        reference::System (*make_system)(support::Dice&) = random_system);

// For the tests that run once with each shortcut off, and once with all off.
class WithoutShortcut : public testing::TestWithParam<std::string> {};

// Each shortcut is turned off on systems of its own.
std::uint64_t first_seed(const std::string& disabled);
credence::Options system_options(std::uint64_t seed, const std::string& disabled);

reference::Options options_of(credence::Semantics semantics);

// A system or rules over integers, for columns of another type.
std::string retyped(const std::string& text, const std::string& type);

reference::Tuples tuples_of(const credence::Rows& rows);

reference::Tuple tuple_of(const std::vector<credence::Value>& values);
reference::Instance instance_of(const std::vector<credence::Table>& tables, const std::string& prefix);

// Holds the engine's certain, possible and disputed answers against the query's result on each solution.
void expect_answers(const Trial& trial, const std::string& query,
                    const std::function<reference::Tuples(const reference::Instance&)>& evaluate,
                    std::size_t uncounted_percent = 30);

}  // namespace property
