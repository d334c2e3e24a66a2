// Finds the blocks of a key that have more than one member, among variants in memory or rows in the engine.

#pragma once

#include "repair/problem/lists.h"
#include "start/progress.h"

namespace credence::start {

using Block = std::span<const Bundle>;
using Blocks = repair::Lists<Bundle>;

// Each bundle must have one value in the columns that the key reads. Throws FailedOnRow.
Blocks blocks_of(const Variants& variants, const catalog::BlockKey& key, engine::Engine& engine,
                 unsigned threads);
std::vector<Row> all_rows(const Variants& variants);
std::vector<Row> rows_in(const Blocks& blocks, const Variants& variants);
// For a pass over the blocks in their order, whose rows lie anywhere in the table.
void prefetch_after(repair::Index place, const Blocks& blocks, const Variants& variants);

// The rows whose key is among the `keys`, or with an anti-join the others.
algebra::Relation rows_by_key(const algebra::Relation& rows, algebra::Join join,
                              const algebra::Relation& keys, const catalog::BlockKey& key);

// The keys that more than one row has.
algebra::Relation crowded_keys(const algebra::Relation& rows, const catalog::BlockKey& key);

// Calls `use` on each of the `searched` stored rows that is one of the `rows`, with the position of that one.
void for_each_among(const Variants& variants, std::span<const Row> searched,
                    std::span<const std::vector<Value>> rows,
                    const std::function<void(Row, std::size_t)>& use);
// For each stored row, whether it is one of those. Empty if there are none.
std::vector<bool> rows_among(const Variants& variants, std::span<const std::vector<Value>> rows);

// What the decisions under one clause say of each stored row.
class Marks {
 public:
  Marks(const Variants& variants, const Clause& clause)
      : kept_(rows_among(variants, clause.kept)), outvoted_(rows_among(variants, clause.outvoted)) {}

  [[nodiscard]] bool is_kept(Row row) const { return !kept_.empty() && kept_[row]; }
  [[nodiscard]] bool is_outvoted(Row row) const { return !outvoted_.empty() && outvoted_[row]; }

 private:
  std::vector<bool> kept_;
  std::vector<bool> outvoted_;
};

}  // namespace credence::start
