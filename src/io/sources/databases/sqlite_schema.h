// SQLite keeps CHECK constraints and the expressions of indexes only as the text of their CREATE statements.

#pragma once

#include <string_view>
#include <vector>

#include "io/sources/databases/database.h"

namespace credence::io {

std::vector<DeclaredRule> checks_in(std::string_view create_table);
DeclaredRule index_in(std::string_view create_index);

}  // namespace credence::io
