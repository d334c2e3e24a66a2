// Answers queries of `pg_catalog` and `information_schema`, and those that only ask about the session.

#pragma once

#include "mesh/mesh.h"

namespace credence::commands::introspect {

bool is_catalog_query(std::string_view text, const lang::Scope& scope);

// The scope has the client, the parameters, and the tables that the caller may know of.
Answers answer(mesh::Mesh& mesh, const lang::Scope& scope, std::string_view text, const std::string& origin);
Description describe(mesh::Mesh& mesh, const lang::Scope& scope, std::string_view text,
                     const std::string& origin);

}  // namespace credence::commands::introspect
