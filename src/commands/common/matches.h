// Finds matches of a constraint row by row, so that a report can show them.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// A match of a conjunction: a row for each atom.
using Match = std::vector<Tuple>;

std::vector<algebra::Relation> rows_for(const catalog::Conjunction& conjunction, const Instance& instance);
// The columns of all the ranges, side by side.
algebra::Relation side_by_side(const catalog::Matching& matching, std::span<const algebra::Range> ranges);
// From such a relation.
std::vector<Match> first_matches(engine::Engine& engine, const catalog::Conjunction& conjunction,
                                 const algebra::Relation& matches, std::size_t most);

// The matches of the antecedent on `rows`, side by side, for which the instance has no witness.
algebra::Relation violations(const catalog::Implication& implication,
                             const std::vector<algebra::Relation>& rows, const Instance& instance);
// The same on whole tables, for a caller that will read them all. It throws if there are too many.
algebra::Relation all_violations(mesh::Mesh& mesh, const catalog::Implication& implication,
                                 const Instance& rows, const Instance& instance);

// The value of each variable under a match of the antecedent. Existential variables are null.
Tuple bindings_of(const catalog::Implication& implication, const Match& match);
// The first row that the consequent asks for under the match, if it asks for any.
std::optional<Fact> wanted_row(mesh::Mesh& mesh, const catalog::Implication& implication, const Match& match);
// Its rows have no places yet.
Violation describe_violation(mesh::Mesh& mesh, const catalog::Implication& implication, const Match& match);

}  // namespace credence::commands
