// What one query is traced and decided with.

#pragma once

#include "algebra/query.h"
#include "answer/context.h"
#include "lineage/tracer.h"

namespace credence::answer {

// The part that both kinds of analytics rest on.
struct Tracing {
  Tracing(const Context& given, const algebra::Query& asked)
      : context(&given),
        query(&asked),
        circuit(given.space->circuit()),
        decider(*given.space, circuit),
        formulas(*given.engine, circuit, decider) {}

  lineage::Tracer tracer_for(lineage::Analytics& analytics) {
    // Key joins are a plain query, in which there is nothing to take apart.
    lineage::Tracer made(formulas, analytics, *context->tables,
                         {.counts_rows = query->counts_rows,
                          .traces_all = !formulas.space().allows(base::Shortcut::PlainSubqueries) &&
                                        !formulas.space().allows(base::Shortcut::KeyJoins)});
    if (context->columns_read != nullptr) made.restrict_to(*context->columns_read);
    return made;
  }

  const Context* context;
  const algebra::Query* query;
  repair::Circuit circuit;
  repair::Decider decider;
  lineage::Formulas formulas;
};

struct Reasoner : Tracing {
  Reasoner(const Context& given, const algebra::Query& asked)
      : Tracing(given, asked), groups(formulas), analytics(groups), tracer(tracer_for(analytics)) {}

  lineage::Groups groups;
  lineage::ExactAnalytics analytics;
  lineage::Tracer tracer;
};

}  // namespace credence::answer
