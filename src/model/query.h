#pragma once

#include <string>
#include <vector>

#include "model/algebra.h"

namespace credence::model {

// A checked query. Its answers on a solution are the distinct rows of `body`.
struct Query {
  Relation body;
  std::vector<std::string> names;
};

}  // namespace credence::model
