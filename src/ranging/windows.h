// Window functions on terms.

#pragma once

#include "lineage/windows.h"
#include "ranging/ranger.h"

namespace credence::ranging {

// The numbers of the orders in which ties are broken, by what they order.
using TieNames = std::map<std::string, std::size_t>;

lineage::Symbolic windowed(Ranger& ranger, TieNames& names, const lineage::Symbolic& input,
                           const lineage::WindowSelect& select);

}  // namespace credence::ranging
