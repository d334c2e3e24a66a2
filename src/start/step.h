// Applies one key or dependency that has `prefer` or `merge` to what the earlier ones left.

#pragma once

#include <vector>

#include "base/budget.h"
#include "start/contest.h"

namespace credence::start {

inline constexpr std::uint32_t kWholeRow = ~std::uint32_t{0};

// What a step did to a stored row, or to some of its variants.
struct Ruling {
  enum class Kind : std::uint8_t {
    Overruled,
    Mended,  // Its value lost, or was null.
    Tied,    // Its value won, and so did another.
  };

  Kind kind = Kind::Overruled;
  std::uint32_t step = 0;
  Row row = 0;
  Row rival = 0;  // A stored row of a winning side.
  std::uint32_t column = kWholeRow;
  std::uint32_t item = kNoItem;
};

// What the steps so far have made of a table.
struct Progress {
  Variants variants;
  std::vector<Ruling> rulings;
  std::vector<std::size_t> ties;                 // For each step, the blocks in which several sides won.
  std::map<std::size_t, TextOrder> text_orders;  // By step.
  Columns read_by_merges;                        // On their left sides and in their `where`.
  Columns split;                                 // Those in which a tie has been taken apart.
};

struct Clause {
  const catalog::KeyRule* rule = nullptr;
  // Of a merge: whether a decision has gone against the values of that stored row. Empty if there is none.
  std::function<bool(const std::vector<Value>&)> is_outvoted;
};

// Throws FailedOnRow.
void apply_step(const Clause& clause, Progress& progress, engine::Engine& engine, const base::Budget& budget,
                unsigned threads);

}  // namespace credence::start
