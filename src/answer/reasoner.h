// What one query is traced and decided with.
#pragma once

#include "algebra/query.h"
#include "answer/context.h"
#include "lineage/tracer.h"

namespace credence::answer {

struct Reasoner {
  Reasoner(const Context& context, const algebra::Query& query)
      : circuit(context.space->circuit()),
        decider(*context.space, circuit),
        formulas(*context.engine, circuit, decider),
        groups(formulas),
        // Key joins are a plain query, in which there is nothing to take apart.
        tracer(groups, *context.tables,
               {.counts_rows = query.counts_rows,
                .traces_all = !formulas.space().allows(base::Shortcut::PlainSubqueries) &&
                              !formulas.space().allows(base::Shortcut::KeyJoins)}) {
    if (context.columns_read != nullptr) tracer.restrict_to(*context.columns_read);
  }

  repair::Circuit circuit;
  repair::Decider decider;
  lineage::Formulas formulas;
  lineage::Groups groups;
  lineage::Tracer tracer;
};

}  // namespace credence::answer
