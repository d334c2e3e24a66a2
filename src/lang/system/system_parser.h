// Parses a system file into its peers and their statements.

#pragma once

#include <memory>
#include <vector>

#include "lang/syntax.h"

namespace credence::lang {

std::vector<syntax::Peer> parse_peers(std::shared_ptr<const base::Document> document);

}  // namespace credence::lang
