// A report with ranges, by its definition, from the result on each solution.

#pragma once

#include <map>

#include "reference/system.h"

namespace reference {

struct ReportRow {
  std::size_t solutions = 0;                     // That have it.
  std::map<std::size_t, std::set<Cell>> values;  // By column, for those that do not identify it.
};

// By the values of the identifying columns.
std::map<Tuple, ReportRow> report_of(const std::set<Tuples>& results, const std::set<std::size_t>& per);

}  // namespace reference
