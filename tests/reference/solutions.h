// The reference's solutions and cores across peers.

#pragma once

#include <exception>

#include "reference/system.h"

namespace reference {

// Thrown when there are too many subsets of the bound to try them all.
struct TooLarge : std::exception {};

// As on the command line.
struct Options {
  std::string repair = "null";
  std::string trust = "hard";
  std::string transport = "cores";
};

// Over the peer's tables and those that its remaining constraints name. The system must have no cycle.
std::set<Instance> neighborhood_solutions(const System& system, const std::string& peer,
                                          const Options& options = {});
std::set<Instance> own_part(const std::set<Instance>& solutions, const std::string& peer);
Instance core_of(const std::set<Instance>& solutions);

}  // namespace reference
