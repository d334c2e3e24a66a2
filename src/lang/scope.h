// Resolves the names of peers, tables and columns, with a hint for one that is unknown.

#pragma once

#include <functional>
#include <map>
#include <vector>

#include "credence/system.h"
#include "lang/syntax.h"

namespace credence::lang {

// Gives a table's columns, reading its source if they are not declared.
using ColumnsOf = std::function<const std::vector<Column>&(catalog::TableId)>;

struct Parameters {
  std::vector<Parameter> given;
  bool may_be_missing = false;
  std::map<std::size_t, TypeKind> types;  // By position: as given, or as their places ask.
};

// Looks up names as one peer sees them.
struct Scope {
  const catalog::System* system = nullptr;
  catalog::PeerId peer = 0;
  ColumnsOf columns;
  Parameters* parameters = nullptr;

  [[nodiscard]] catalog::PeerId find_peer(const syntax::Name& name) const;
  // Of the peer or a trusted neighbor.
  [[nodiscard]] catalog::TableId find_table(const syntax::TableName& name) const;
  // Of the peer itself, as a query needs.
  [[nodiscard]] catalog::TableId find_own_table(const syntax::TableName& name) const;
  [[nodiscard]] std::size_t find_column(catalog::TableId table, const syntax::Name& name) const;
};

}  // namespace credence::lang
