// What one query is traced and decided with.
#pragma once

#include "answer/context.h"
#include "lineage/tracer.h"

namespace credence::answer {

struct Reasoner {
  Reasoner(const Context& context, lineage::TraceOptions options)
      : circuit(context.space->circuit()),
        decider(*context.space, circuit),
        formulas(*context.engine, circuit, decider),
        groups(formulas),
        tracer(groups, *context.tables, options) {}

  repair::Circuit circuit;
  repair::Decider decider;
  lineage::Formulas formulas;
  lineage::Groups groups;
  lineage::Tracer tracer;
};

}  // namespace credence::answer
