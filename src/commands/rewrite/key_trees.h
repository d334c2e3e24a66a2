#pragma once

#include "algebra/query.h"
#include "mesh/mesh.h"

namespace credence::commands::rewrite {

// A query over the stored tables whose rows are the certain answers, if the query is a tree of key joins.
// The engine then decides every conflict by itself, and sends nothing but the answers.
std::optional<algebra::Query> as_key_tree(mesh::Mesh& mesh, catalog::PeerId peer,
                                          const algebra::Query& query);

}  // namespace credence::commands::rewrite
