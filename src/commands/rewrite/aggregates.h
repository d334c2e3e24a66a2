// Takes a query with ranges apart into what `write_totals` needs, or says why it has no rewriting.

#pragma once

#include "commands/rewrite/totals.h"

namespace credence::commands::rewrite {

// Gives the table of an atom, which has no rivals but under one key.
using KeyedTables =
    std::function<planner::KeyedTable(const planner::Conjunctive&, const planner::Conjunctive::Atom&)>;

// What `Query::answer` stands for: the body's row of each certain group, and then the ends of its ranges.
algebra::Relation ranges_of(const algebra::Query& query, const algebra::Grouping& grouping,
                            const KeyedTables& keyed, Script& script);

// The same where no row has a rival, from the body on the tables' rows.
algebra::Relation settled_ranges(const algebra::Relation& body, const algebra::Grouping& grouping);

}  // namespace credence::commands::rewrite
