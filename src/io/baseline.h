// The file in which `check` records the open conflicts. Its first line has its version, and each other line
// is one conflict as a JSON object. The lines are sorted and hold no time, so a diff shows just what has
// changed.

#pragma once

#include <string>
#include <vector>

#include "credence/report.h"

namespace credence::io {

// Throws if the file is no baseline, or is damaged. An empty file records nothing.
std::vector<BaselineEntry> read_baseline(const std::string& path);
// A reader sees the old file or the new.
void write_baseline(const std::string& path, const std::vector<BaselineEntry>& entries);

}  // namespace credence::io
