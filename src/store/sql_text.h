#pragma once

// The one place where SQL is written and quoted.

#include <string>
#include <string_view>

#include "model/algebra.h"

namespace credence::store {

// A SELECT whose columns are called c0, c1, ... One without columns gets a filler.
std::string to_sql(const model::Relation& rows);

std::string column_name(std::size_t index);
std::string quote_text(std::string_view text);
// For the tables and columns of a source or an export, in every dialect.
std::string quote_name(std::string_view name);
std::string type_name(const Type& type);

}  // namespace credence::store
