// The columns of a source that declares none, and how those of several agree on a type.

#pragma once

#include <map>
#include <optional>
#include <string>

#include "base/budget.h"
#include "io/sources/cell_text.h"

namespace credence::io {

struct InferredColumn : Column {
  std::optional<TypeGuess> guess;  // Set if the values, and no schema, gave the type.

  // To a type that holds the other's values too.
  void widen(const InferredColumn& other);
};

// The columns that any of a table's files has, in the order in which they first come.
class ColumnUnion {
 public:
  // Throws if the file has nothing in common with the earlier ones.
  void add(std::vector<InferredColumn> own, const std::string& file);
  // Warns where the files' types have no common one but text, or one that may round.
  std::vector<InferredColumn> take(const base::Warn& warn);

 private:
  std::vector<InferredColumn> columns_;
  std::vector<std::map<TypeKind, std::string>> first_files_;  // For each column and each type that it has.
};

// Throws at the limit on a table's columns. `source` names what has that many.
void check_column_count(std::size_t count, const std::string& source);

}  // namespace credence::io
