// Where a query reads only a row's number or tile and its first sort key, it cannot tell which row has a
// place (ranked-places). So each place gets a row, whose key is the one that comes at that place. That key
// moves little even where every row can move far, which keeps the sums over deciles narrow.

#pragma once

#include "ranging/measure.h"

namespace credence::ranging {

struct Place {
  Literal literal = kTrue;
  Operand key;
  std::int64_t number = 0;  // Of the row, or of its tile.
};

// Nothing if a key can be null or has an open end, or if the count of the rows has too many values.
std::optional<std::vector<Place>> places_of(Ranger& ranger, std::vector<Guarded> keys, const Type& type,
                                            bool is_descending, std::optional<std::int64_t> tiles,
                                            std::optional<std::int64_t> last_wanted);

}  // namespace credence::ranging
