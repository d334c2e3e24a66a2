// The reference's reading of docs/rules.md and docs/reconcile.md: the rows with which a peer starts. It
// builds every variant.

#pragma once

#include "reference/solutions.h"

namespace reference {

struct Start {
  Instance rows;
  Bags copies;                                   // Of the rows that a solution has with all their copies.
  std::map<std::string, std::size_t> overruled;  // Distinct stored rows, by table.
};

// Throws TooLarge if a neighbor that a table is derived from has no core to give.
Start start_of(const System& system, const Peer& peer, const Options& options);

// The core of each table, and the certain answers of each view.
Instance offer_of(const Peer& peer, const std::set<Instance>& solutions);

}  // namespace reference
