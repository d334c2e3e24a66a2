// Tells the address of a database, as a command line has it, from a path.

#pragma once

#include <optional>
#include <string>

namespace credence::io {

// The connection string, if the text is an address of PostgreSQL.
std::optional<std::string> postgres_address(const std::string& text);
bool is_mysql_address(const std::string& text);
// Throws if it is those, or anything like them. An address may hold a password, so it is not quoted.
void refuse_address(const std::string& path);

}  // namespace credence::io
