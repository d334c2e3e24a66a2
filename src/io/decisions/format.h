// The text of a peer's decisions: one JSON object on each line, which carries its own format version so that
// lines can be merged from several files.

#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "credence/report.h"

namespace credence::io {

// A value has the type that JSON gives it, so a date or a decimal is text. Throws at the first line that is
// damaged. `peer` is the one whose file it is.
std::vector<Decision> parse_decisions(std::string_view text, const std::string& path,
                                      const std::string& peer);
// Without a line break.
std::string decision_line(const Decision& decision, const std::string& peer);
// Throws if one keeps a row that another drops, as it may be after a merge.
void check_agreement(std::span<const Decision> decisions, const std::string& path);

// The rows that it keeps, drops and leaves alone, in that order.
std::vector<const Fact*> rivals_of(const Decision& decision);

}  // namespace credence::io
