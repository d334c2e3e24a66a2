// The functions that a PostgreSQL server may lack. The engine defines them for its session.

#pragma once

#include <string>
#include <string_view>

namespace credence::sqlgen {

inline constexpr std::string_view kPostgresHelper = "pg_temp.credence_";  // The start of their names.

// Whether no server has it, whatever its extensions.
bool is_postgres_helper(const std::string& function);
// The statements that define those that the SQL calls, each with its semicolon.
std::string helpers_for(std::string_view sql);

}  // namespace credence::sqlgen
