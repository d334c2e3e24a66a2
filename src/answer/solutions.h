// Lists and counts the solutions of a peer.

#pragma once

#include <set>
#include <string>
#include <vector>

#include "answer/context.h"
#include "credence/system.h"

namespace credence::answer {

struct ShownTable {
  catalog::TableId table = 0;
  std::string name;
  std::vector<std::string> columns;
};

// Up to `limit` solutions that differ on the shown tables.
Solutions list_solutions(const Context& context, std::vector<ShownTable> shown, std::size_t limit);

// How many solutions differ on the tables, in decimal digits. Throws if one factor has more than `limit`
// ways.
std::string count_solutions(const Context& context, const std::set<catalog::TableId>& tables,
                            std::size_t limit);

}  // namespace credence::answer
