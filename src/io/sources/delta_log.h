// Tells from the log of a Delta table which of its files hold its rows now, as the Delta Transaction Log
// Protocol lays down: from the last whole checkpoint, through each later commit.

#pragma once

#include "io/sources/listing.h"

namespace credence::io {

inline constexpr const char* kDeltaLog = "_delta_log";

// Throws if the table uses a feature without which its rows would be misread.
Listing read_delta_log(const std::string& folder, const base::Budget& budget);

}  // namespace credence::io
