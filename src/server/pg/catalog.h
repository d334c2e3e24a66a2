// Answers the queries of the system catalogs that psql sends for `\dt` and `\d`.

#pragma once

#include "credence/system.h"
#include "server/pg/result.h"

namespace credence::server::pg {

// Answers the queries behind psql's \dt and \d, which it knows by their shape. Throws a Fault for any other.
Result answer_catalog_query(const Peer& peer, const std::string& query);

}  // namespace credence::server::pg
