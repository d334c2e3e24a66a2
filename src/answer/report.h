// The rows of a report on all solutions at once: one for each identity that some solution gives, and the
// range of each cell.

#pragma once

#include "answer/reasoner.h"
#include "ranging/analytics.h"
#include "ranging/sheet.h"

namespace credence::answer {

struct ReportCell {
  Value value;
  Value least;
  Value greatest;
  bool varies = false;
  bool is_bounded = false;
  bool can_be_null = false;
  ranging::Enclosure reached;
};

// For a query that has a `report`.
class TracedReport : public Tracing {
 public:
  TracedReport(const Context& given, const algebra::Query& asked, double effort);

  ranging::Ranger& ranger() { return ranger_; }
  [[nodiscard]] const ranging::Sheet& sheet() const { return sheet_; }
  // For each identity, in ascending order, its rows in the sheet.
  [[nodiscard]] const repair::Lists<repair::Index>& identities() const { return identities_; }
  // For each identity: the outputs on the one solution, and then the sort keys.
  const types::Batch& shown();
  bool is_shown(repair::Index identity);

  // Stands for an identity that a flagged report leaves out of its sheet, since nothing about it is in doubt.
  static constexpr repair::Index kSettled = ~repair::Index{0};
  struct SolutionRows {
    types::Batch rows;
    std::vector<repair::Index> identities;  // One for each row.
  };
  // All the rows of the one solution, in the columns of `shown`.
  SolutionRows solution_rows();

  // That a solution has a row with the identity.
  repair::Literal presence(repair::Index identity);
  // In the solutions that make the condition true. `known` is a value that one of them gives.
  ranging::Range range(repair::Index identity, std::size_t column, repair::Literal condition,
                       const std::optional<Value>& known = {});

  // Null if no solution has the row.
  const char* certainty(repair::Index identity);
  // Whether the cell has its shown value in every solution that has its row, as can be seen at a glance.
  bool is_plain(repair::Index identity, std::size_t column);
  ReportCell cell(repair::Index identity, std::size_t column);
  // Of a text. Empty unless its values are few, and all known.
  std::vector<std::string> rivals(repair::Index identity, std::size_t column);

 private:
  std::vector<repair::Index> identities_in(const types::Batch& found) const;
  void check_effort(const std::string& what);

  algebra::Report report_;
  ranging::Ranger ranger_;
  ranging::RangingAnalytics analytics_;
  ranging::Sheet sheet_;
  bool omits_settled_ = false;
  repair::Lists<repair::Index> identities_;
  bool has_shown_ = false;
  types::Batch shown_;
  std::vector<std::optional<std::size_t>> firsts_;  // For each identity, its first row in the one solution.
};

}  // namespace credence::answer
