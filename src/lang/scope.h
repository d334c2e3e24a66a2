#pragma once

#include <functional>
#include <vector>

#include "lang/syntax.h"

namespace credence::lang {

// Gives a table's columns, reading its source if they are not declared.
using ColumnsOf = std::function<const std::vector<Column>&(model::TableId)>;

// Looks up names as one peer sees them.
struct Scope {
  const model::System* system = nullptr;
  model::PeerId peer = 0;
  ColumnsOf columns;

  [[nodiscard]] model::PeerId find_peer(const syntax::Name& name) const;
  // Of the peer or a trusted neighbor.
  [[nodiscard]] model::TableId find_table(const syntax::TableName& name) const;
  // Of the peer itself, as a query needs.
  [[nodiscard]] model::TableId find_own_table(const syntax::TableName& name) const;
  [[nodiscard]] std::size_t find_column(model::TableId table, const syntax::Name& name) const;
};

}  // namespace credence::lang
