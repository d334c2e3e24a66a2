// Applies a `match`: groups the rows that are linked, directly or through others.

#pragma once

#include "catalog/key.h"
#include "start/progress.h"

namespace credence::start {

// A table with its groups. It never changes.
struct Linked {
  static constexpr std::uint32_t kSameId = ~std::uint32_t{0};

  struct Link {
    Row from = 0;
    Row to = 0;
    std::uint32_t condition = kSameId;
  };

  // The links that lead from the row to the one of its group that has the least id.
  [[nodiscard]] std::vector<Link> chain(Row row) const;

  types::SharedColumns columns;  // The last has each row's group.
  std::vector<Row> leaders;      // For each row, the one at which its chain ends.
  std::vector<Link> links;       // Just enough to connect each group.
};

// Throws FailedOnRow if an id cannot be computed, or is null.
Linked link_rows(const types::SharedColumns& rows, const catalog::Linkage& linkage, bool takes_shortcut,
                 const Context& context);

}  // namespace credence::start
