// Carries a database's CHECK constraints and unique indexes over into a system file.

#pragma once

#include <string>

#include "io/sources/databases/database.h"

namespace credence::commands {

// A line of the file. It is a comment, with the reason, unless Credence reads it as the database does.
// `columns` is the table's list of them, as it is declared.
std::string statement_for(const io::DeclaredRule& rule, const std::string& table, const std::string& columns);

}  // namespace credence::commands
