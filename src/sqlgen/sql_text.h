// Writes the algebra as SQL, for DuckDB, PostgreSQL, SQLite or Spark.

#pragma once

#include <functional>
#include <string>

#include "algebra/algebra.h"
#include "credence/system.h"
#include "sqlgen/sql_words.h"

namespace credence::sqlgen {

// A SELECT whose columns are called c0, c1, ... One without columns gets a filler.
std::string to_sql(const algebra::Relation& rows);

struct SqlStyle {
  SqlDialect dialect = SqlDialect::DuckDb;
  // For the outermost columns, in place of c0, c1, ...
  std::vector<std::string> names;
  // For PostgreSQL: the types of a relation's columns, and a collation that knows all letters.
  std::function<std::vector<Type>(const algebra::Relation&)> types_of;
  std::string case_collation = "default";
  bool has_levenshtein = true;  // Whether the server has the extension fuzzystrmatch.
};

// In SQLite's dialect it must have no function, cast or arithmetic but what the algebra's own helpers make.
std::string to_sql(const algebra::Relation& rows, const SqlStyle& style);

}  // namespace credence::sqlgen
