// Writes rows as CSV, JSON lines, Parquet or Excel files.

#pragma once

#include <string>

#include "base/budget.h"
#include "credence/csv.h"

namespace credence::io {

// Each makes a new file.

// Readers skip an empty line, so a row that is a lone null gets quotes. With `keeps_null_text` it does not
// where those would make it empty text, since `verify` must tell the two apart.
void write_csv(const std::string& path, const Rows& rows, CsvStyle style, bool keeps_null_text,
               const base::Budget& budget);
void write_parquet(const std::string& path, const Rows& rows, const base::Budget& budget);
void write_json_lines(const std::string& path, const Rows& rows, const base::Budget& budget);
// An exact number or a time that a spreadsheet would round is written as text.
void write_workbook(const std::string& path, const std::vector<Table>& tables, const base::Budget& budget,
                    const base::Warn& warn);

// A table's name as that of a file in a folder, without an ending.
std::string file_stem(std::string_view table);

}  // namespace credence::io
