// Which files make up a table, and what their paths or the table's log add to their rows.

#pragma once

#include "base/budget.h"
#include "io/sources/inferred.h"

namespace credence::io {

// A folder that is called `day=2024-01-31` gives the rows of its files that value in the column `day`.
struct Partition {
  std::string name;
  std::string value;  // Empty for null.
};

struct ListedFile {
  std::string path;
  std::vector<Partition> partitions;
};

struct Listing {
  std::vector<ListedFile> files;
  bool infers_partitions = false;                     // If not, they must be declared.
  std::optional<std::vector<InferredColumn>> schema;  // Set if a log tells the columns.

  [[nodiscard]] std::vector<std::string> paths() const;
};

// For what `written` names from `folder`. Throws for a table whose files cannot be told from those that it
// has replaced.
Listing list_files(const std::string& folder, const std::string& written, const base::Budget& budget);
// The files of which one changes, comes or goes whenever the table's rows do.
std::vector<std::string> files_to_watch(const std::string& folder, const std::string& written);
// Whether the folder is one table in the format of Delta, Iceberg or Hudi.
bool has_table_format(const std::string& folder);

// Where two spellings of a partition's value, such as 1.1 and 1.10, are one value of the column's type.
void warn_of_merged_partitions(const Listing& listing, std::span<const Column> columns,
                               const base::Warn& warn);

// With %20 and its like undone.
std::string without_percent_escapes(std::string_view text);

}  // namespace credence::io
