// The rule of `--cycles cut`. The paper proposes that super peers prune constraints until no cycle is left,
// and gives no rule, so this one is Credence's.
//
// When a peer asks a neighbor for a table, all its groups and derived tables that read this table join the
// path. A table *closes a cycle* if its owner would need a group or a derived table that is on the path, for
// the table or for its own consistency. The peer that has asked for it then drops the constraints that name
// it. A derived table cannot do without its input, so it closes the cycle in turn.
//
// Each step of a path needs all the later ones, so nothing is cut unless it lies on a true cycle. And the
// path does not depend on what else a query reads, so a table has the same rows in all queries to one peer.

#pragma once

#include "planner/needs.h"

namespace credence::planner {

// The path with which the peer asks for a neighbor's table.
std::vector<std::string> path_to(const catalog::System& system, const Needs& needs, catalog::PeerId peer,
                                 catalog::TableId table, const NeedPath& path);
// The token of a step on the path that the table's own peer would need for it.
std::optional<std::string> step_needed_again(const catalog::System& system, const Needs& needs,
                                             catalog::TableId table, const NeedPath& path);

// The rest is about the peers of one file, and reads no source.

// Whether the peer needs another peer of its file, and through itself or those a cycle or a remote peer,
// behind which there may be one.
bool may_meet_cycle(const catalog::System& system, const Needs& needs, catalog::PeerId peer);
// The pairs of a peer and its neighbor through which a cycle passes.
std::set<std::pair<catalog::PeerId, catalog::PeerId>> links_on_cycles(const catalog::System& system,
                                                                      const Needs& needs);
// The constraints that are dropped along some path from the peer, each with the neighbor that it would ask.
std::set<std::pair<catalog::ConstraintId, catalog::PeerId>> cuts_from(const catalog::System& system,
                                                                      const Needs& needs,
                                                                      catalog::PeerId peer);

}  // namespace credence::planner
