// The window functions that count the rows before one.

#pragma once

#include "ranging/operation.h"
#include "ranging/ordering.h"

namespace credence::ranging {

// With `last_wanted`, any greater rank may be given as one more than that, or not at all.
class Ranks {
 public:
  Ranks(Ranger& ranger, const Ordering& ordering, const SheetCall& call);

  static bool knows(const std::string& function);
  std::optional<Operand> of(std::size_t row);

 private:
  enum class Kind : std::uint8_t { Number, Rank, Dense, ThroughPeers };
  class Rank;

  Operand rank(std::size_t row, Kind kind);
  Operand dense_rank(std::size_t row);

  Ranger* ranger_;
  const Ordering* ordering_;
  const SheetCall* call_;
  std::optional<std::int64_t> last_wanted_;
  Operand count_;
  const SumList* classes_ = nullptr;
};

// The number of the tile, of so many, that has that one of the rows.
std::int64_t tile_of(std::int64_t number, std::int64_t count, std::int64_t tiles);

}  // namespace credence::ranging
