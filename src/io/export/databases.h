// Writes tables into SQLite, PostgreSQL or MySQL. All the tables of one call change in one step, and each
// gets a mark by which a later call knows that it may be replaced.

#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/budget.h"
#include "credence/error.h"
#include "credence/rows.h"
#include "io/sources/databases/database.h"
#include "io/sources/databases/stores.h"

namespace credence::io {

struct Replacing {
  bool any_table = false;     // Also one without the mark.
  bool needs_schema = false;  // In PostgreSQL, what stands before a dot in a name must be a schema.
  // Gets each table of a server before any is written, with its label, and throws if it is a source.
  std::function<void(const Stores&, const std::string&)> check_not_source;
};

// These two return the database's label.
std::string write_postgres(const std::string& conninfo, const std::vector<Table>& tables,
                           const Replacing& replacing, const base::Budget& budget);
std::string write_mysql(const std::string& url, const std::vector<Table>& tables, const Replacing& replacing,
                        const base::Budget& budget);

// A whole export also removes the other tables of the one before it. Its last table is its list of changes.
void write_sqlite(const std::string& path, const std::vector<Table>& tables, const Replacing& replacing,
                  bool is_whole_export, const base::Budget& budget);

inline bool has_mark(const std::string& comment) { return comment.find(kPublishedMark) != std::string::npos; }

// What others have written in the comment stays.
inline std::string with_mark(const std::string& comment) {
  return has_mark(comment) ? comment : comment + (comment.empty() ? "" : "\n") + std::string(kPublishedMark);
}

inline Error not_published(const std::string& label) {
  return {ErrorKind::Invalid, label + " exists, and Credence has not written it",
          "choose another name, or add --replace to give up its rows"};
}

inline Error would_change_others(const std::string& label, const std::string& other) {
  return {ErrorKind::Invalid, label + " cannot be replaced without changing " + other,
          "drop the foreign key or the trigger that ties the two, or choose another name"};
}

}  // namespace credence::io
