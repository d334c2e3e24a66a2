// `explain --impact`: ranks the conflicts by what settling each would do to a query.

#pragma once

#include "commands/conflicts/listing.h"
#include "commands/impact/doubt.h"
#include "credence/disputes.h"

namespace credence::commands {

class ConflictRanking {
 public:
  // Of the open conflicts that bear on the question's tables.
  ConflictRanking(mesh::Question& question, const std::function<bool(catalog::TableId)>& sees);

  [[nodiscard]] Impact by(const DoubtOf& doubt_of, std::size_t limit) const;

 private:
  mesh::Question* question_;
  std::vector<FoundConflict> conflicts_;
};

}  // namespace credence::commands
