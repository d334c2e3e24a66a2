// The functions that PostgreSQL has in no extension of its own. The engine defines them for its session.

#pragma once

#include <string>
#include <string_view>

namespace credence::sqlgen {

inline constexpr std::string_view kPostgresHelper = "pg_temp.credence_";  // The start of their names.

bool is_postgres_helper(const std::string& function);
// The statements that define those that the SQL calls, each with its semicolon.
std::string helpers_for(std::string_view sql);

}  // namespace credence::sqlgen
