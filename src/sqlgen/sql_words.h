// The single words of SQL. This is the one place where names and values are quoted.

#pragma once

#include <string>
#include <string_view>

#include "algebra/algebra.h"
#include "credence/system.h"

namespace credence::sqlgen {

std::string column_name(std::size_t index);
std::string quote_text(std::string_view text);
// For the tables and columns of a source or an export.
std::string quote_name(std::string_view name, SqlDialect dialect = SqlDialect::DuckDb);
std::string type_name(const Type& type, SqlDialect dialect = SqlDialect::DuckDb);
std::string literal(const algebra::Constant& constant, SqlDialect dialect);
std::string frame_text(const algebra::Frame& frame);

// How an operator is written: before, between and after its arguments.
struct Spelling {
  std::string_view open;
  std::string_view separator;
  std::string_view close;
};

Spelling spelling(algebra::Op op);

}  // namespace credence::sqlgen
