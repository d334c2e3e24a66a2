// A database may match the child `ANN` with the parent `Ann`, where Credence compares bytes. A constraint
// that joins the two would then lose the child. So under such a constraint the child is read in its parent's
// spelling, which to the database is the same value.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/sources/databases/database.h"

namespace credence::io {

// For one foreign key of the database.
class ParentSpellings {
 public:
  // `read` are the columns of the rows that `apply` will get.
  ParentSpellings(Database& database, const std::string& table, const DeclaredKey& key,
                  const std::vector<std::string>& read);

  // Empty if all children are spelled as their parents are.
  [[nodiscard]] std::string example() const;
  void apply(std::vector<TextCell>& cells) const;

 private:
  std::vector<std::size_t> positions_;
  std::map<std::vector<std::string>, std::vector<std::string>> by_child_;
};

}  // namespace credence::io
