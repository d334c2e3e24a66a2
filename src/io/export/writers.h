// Writes rows as CSV, JSON lines, Parquet or Excel files.

#pragma once

#include <string>

#include "base/budget.h"
#include "credence/csv.h"

namespace credence::io {

// Each makes a new file.
void write_csv(const std::string& path, const Rows& rows, CsvStyle style, const base::Budget& budget);
void write_parquet(const std::string& path, const Rows& rows, const base::Budget& budget);
void write_json_lines(const std::string& path, const Rows& rows, const base::Budget& budget);
// An exact number or a time that a spreadsheet would round is written as text.
void write_workbook(const std::string& path, const std::vector<Table>& tables, const base::Budget& budget,
                    const base::Warn& warn);

// A table's name as that of a file in a folder, without an ending.
std::string file_stem(std::string_view table);

}  // namespace credence::io
