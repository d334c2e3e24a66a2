#include "reference/report.h"

namespace reference {

std::map<Tuple, ReportRow> report_of(const std::set<Tuples>& results, const std::set<std::size_t>& per) {
  std::map<Tuple, ReportRow> report;
  for (const Tuples& result : results) {
    std::set<Tuple> seen;
    for (const Tuple& row : result) {
      Tuple identity;
      for (const std::size_t column : per) identity.push_back(row[column]);
      ReportRow& own = report[identity];
      own.solutions += seen.insert(identity).second ? 1U : 0U;
      for (std::size_t column = 0; column < row.size(); ++column) {
        if (!per.contains(column)) own.values[column].insert(row[column]);
      }
    }
  }
  return report;
}

}  // namespace reference
