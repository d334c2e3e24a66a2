// Writes rows as CSV, Parquet or SQLite files.

#pragma once

#include <string>

#include "base/budget.h"
#include "credence/csv.h"

namespace credence::io {

// Each makes a new file.
void write_csv(const std::string& path, const Rows& rows, CsvStyle style, const base::Budget& budget);
void write_parquet(const std::string& path, const Rows& rows, const base::Budget& budget);
void write_sqlite(const std::string& path, const std::vector<Table>& tables, const base::Budget& budget);

// A table's name as that of a file in a folder, without an ending.
std::string file_stem(std::string_view table);

}  // namespace credence::io
