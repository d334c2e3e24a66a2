#pragma once

#include "mesh/mesh.h"
#include "model/query.h"

namespace credence::rewriting {

// A query over the stored tables whose rows are the certain answers, if the query is a tree of key joins.
// The engine then decides every conflict by itself, and sends nothing but the answers.
std::optional<model::Query> as_key_tree(mesh::Mesh& mesh, model::PeerId peer, const model::Query& query);

}  // namespace credence::rewriting
