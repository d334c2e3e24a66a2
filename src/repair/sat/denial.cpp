#include "repair/sat/denial.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

namespace credence::repair {

bool DenialReasoner::can_keep(std::span<const Row> rows) const {
  if (rows.size() == 1) return true;  // Propagation has removed every row that violates something alone.
  const auto is_kept = [&](Row row) { return std::ranges::binary_search(rows, row); };
  absl::flat_hash_map<Index, Index> chosen_side;
  for (const Row row : rows) {
    for (const Index list : where_.lists_of_row[row]) {
      const Index id = where_.constraint_of_list[list];
      if (component_->constraints[id].is_block() ? chosen_side.try_emplace(id, list).first->second != list
                                                 : std::ranges::all_of(component_->lists[list], is_kept)) {
        return false;
      }
    }
  }
  return true;
}

// A solution lacks the row exactly if it has the rest of some conflict that the row is in.
bool DenialReasoner::can_lose(Row row) const {
  return std::ranges::any_of(where_.lists_of_row[row], [&](Index list) {
    if (component_->constraints[where_.constraint_of_list[list]].is_block()) return true;
    std::vector<Row> rest(component_->lists[list].begin(), component_->lists[list].end());
    std::erase(rest, row);
    std::ranges::sort(rest);
    return can_keep(rest);
  });
}

}  // namespace credence::repair
