// Decides whether a user's table in the engine's own database can be read where it is.

#pragma once

#include "algebra/algebra.h"
#include "engine/postgres/connection.h"

namespace credence::engine {

// Whether the two connection strings lead to one database as one user, as far as their text shows.
bool is_same_database(const std::string& a, const std::string& b);

// A user's table as a stored one. Nothing if there is no such table, or a column could lose something on its
// way to the declared type; `obstacle` then names that column.
std::optional<algebra::StoredTable> find_user_table(PostgresConnection& connection, const std::string& table,
                                                    std::span<const Column> columns, std::string& obstacle);

}  // namespace credence::engine
