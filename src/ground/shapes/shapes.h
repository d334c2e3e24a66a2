// Recognizes the shapes of constraint that need less than the general method, however they were written:
// imports, and keys or dependencies.

#pragma once

#include <functional>
#include <map>
#include <set>
#include <vector>

#include "catalog/constraint.h"

namespace credence::ground {

using Implications = std::vector<const catalog::Implication*>;
using Columns = std::set<std::size_t>;

// Rows to add to the instance: the atom, for each match of the implication that no stored row witnesses.
struct Import {
  const catalog::Implication* implication = nullptr;
  const catalog::Atom* atom = nullptr;
};

struct Key {
  catalog::TableId table = 0;
  Columns columns;
  Columns not_null;  // Rows with null in one of these have no key.
  // Set, in place of those two, if the key has expressions or a `where`.
  const catalog::BlockKey* computed = nullptr;
  auto operator<=>(const Key&) const = default;

  [[nodiscard]] algebra::Exprs values(const algebra::Range& row) const {
    return computed != nullptr ? computed->values(row.columns()) : row.columns_at(columns);
  }
  [[nodiscard]] std::size_t width() const {
    return computed != nullptr ? computed->parts.size() : columns.size();
  }
  // The conditions under which the row has a key, and no null in `also_not_null`.
  [[nodiscard]] algebra::Exprs applies(const algebra::Range& row, const Columns& also_not_null = {}) const;
};

// What rows of one key must agree on. For each set of columns in which null conflicts with nothing: the
// columns.
using Values = std::map<Columns, Columns>;

struct Shapes {
  // Their outcome is the same in every solution. In the order in which to carry them out.
  std::vector<Import> imports;
  // Imports that hold once carried out, but whose rows a repair could want to delete.
  Implications watched;
  // Keys and dependencies. They are grounded as blocks of rows; as pairs, a block would cost its square.
  std::map<Key, Values> dependencies;
  Implications general;
};

// imports.cpp, dependencies.cpp: each takes what it recognises out of `shapes.general`.
void find_imports(Shapes& shapes, const std::function<bool(catalog::TableId)>& is_changeable,
                  bool with_nulls);
void find_dependencies(Shapes& shapes);

}  // namespace credence::ground
