// Answers a query with aggregates: each group that some solution has, with the range of each aggregate.

#pragma once

#include "algebra/query.h"
#include "answer/context.h"
#include "lineage/tracer.h"

namespace credence::answer {

// What one query is decided with.
struct Reasoner {
  Reasoner(const Context& context, lineage::TraceOptions options)
      : circuit(context.space->circuit()),
        decider(*context.space, circuit),
        tracer(*context.engine, *context.tables, options, circuit, decider) {}

  repair::Circuit circuit;
  repair::Decider decider;
  lineage::Tracer tracer;
};

// A row for each group that some solution has: its keys, the least and the greatest value of each aggregate,
// and the circuit's literal "the group exists", which is constant if that is certain. Unless `all_possible`,
// groups that are not certain have null for their ranges.
types::Batch group_ranges(const Context& context, Reasoner& reasoner, const algebra::Relation& body,
                          const algebra::Grouping& grouping, bool all_possible);

}  // namespace credence::answer
