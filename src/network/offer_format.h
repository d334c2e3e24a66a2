#pragma once

#include "mesh/offered.h"

namespace credence::network {

// A line of JSON with all but the rows, the rows as in model/packing.h, and a mark that shows the end.
std::string write_offer(const mesh::Offered& offered);
// Nothing unless it is a whole offer.
std::optional<mesh::Offered> read_offer(std::string_view bytes);

}  // namespace credence::network
