// The doubt of a report: the width of each column's cells, and the rows that are not certain.

#pragma once

#include "answer/report.h"
#include "commands/impact/doubt.h"

namespace credence::commands {

// One cell, or without a column whether its row is there.
struct Focus {
  std::vector<Value> row;  // The values of the identifying columns.
  std::optional<std::size_t> column;
};

// Nothing if the report has no such row.
std::optional<repair::Index> find_identity(const answer::TracedReport& report,
                                           std::span<const std::size_t> per, std::span<const Value> row);

// `traced` is the question's report, if it is at hand. It serves for the first time that the doubt is asked
// for.
DoubtOf doubt_of_report(double effort, const std::optional<Focus>& focus = {},
                        std::shared_ptr<answer::TracedReport> traced = {});

}  // namespace credence::commands
