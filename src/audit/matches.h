#pragma once

#include "audit/facts.h"

namespace credence::audit {

// A match of a conjunction: a row for each atom.
using Match = std::vector<Tuple>;

std::vector<model::Relation> rows_for(const model::Conjunction& conjunction, const Instance& instance);
// The columns of all the ranges, side by side.
model::Relation side_by_side(const model::Matching& matching, std::span<const model::Range> ranges);
// From such a relation.
std::vector<Match> first_matches(store::Engine& engine, const model::Conjunction& conjunction,
                                 const model::Relation& matches, std::size_t most);

// The matches of the antecedent on `rows`, side by side, for which the instance has no witness.
model::Relation violations(const model::Implication& implication, const std::vector<model::Relation>& rows,
                           const Instance& instance);

// The value of each variable under a match of the antecedent. Existential variables are null.
Tuple bindings_of(const model::Implication& implication, const Match& match);
// The first row that the consequent asks for under the match, if it asks for any.
std::optional<Fact> wanted_row(mesh::Mesh& mesh, const model::Implication& implication, const Match& match);
Violation describe_violation(mesh::Mesh& mesh, const model::Implication& implication, const Match& match);

}  // namespace credence::audit
