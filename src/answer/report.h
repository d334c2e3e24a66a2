// A report: a row for each identity that some solution gives, and the range of each of its cells.

#pragma once

#include "answer/reasoner.h"
#include "credence/system.h"
#include "ranging/analytics.h"
#include "ranging/sheet.h"

namespace credence::answer {

// The rows of a query that has a `report`, on all solutions at once.
class TracedReport : Tracing {
 public:
  TracedReport(const Context& context, const algebra::Query& query, double effort);

  ranging::Ranger& ranger() { return ranger_; }
  [[nodiscard]] const ranging::Sheet& sheet() const { return sheet_; }
  // For each identity, in ascending order, its rows in the sheet.
  [[nodiscard]] const repair::Lists<repair::Index>& identities() const { return identities_; }

  // That a solution has a row with the identity.
  repair::Literal presence(repair::Index identity);
  // In the solutions that make `given` true. `known` is a value that one of them gives.
  ranging::Range range(repair::Index identity, std::size_t column, repair::Literal given = repair::kTrue,
                       const std::optional<Value>& known = {});

 private:
  ranging::Ranger ranger_;
  ranging::RangingAnalytics analytics_;
  ranging::Sheet sheet_;
  repair::Lists<repair::Index> identities_;
};

Answers report_of(const Context& context, const algebra::Query& query, double effort);

}  // namespace credence::answer
