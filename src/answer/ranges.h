#pragma once

#include "answer/context.h"
#include "ground/tracer.h"
#include "model/query.h"

namespace credence::answer {

// What one query is decided with.
struct Reasoner {
  Reasoner(const Context& context, ground::TraceOptions options)
      : circuit(context.space->circuit()),
        judge(*context.space, circuit),
        tracer(*context.engine, *context.tables, options, circuit, judge) {}

  repair::Circuit circuit;
  repair::Judge judge;
  ground::Tracer tracer;
};

// A row for each group that some solution has: its keys, the least and the greatest value of each aggregate,
// and the circuit's literal "the group exists", which is constant if that is certain. Unless `all_possible`,
// groups that are not certain have null for their ranges.
model::Batch group_ranges(const Context& context, Reasoner& reasoner, const model::Relation& body,
                          const model::Grouping& grouping, bool all_possible);

}  // namespace credence::answer
