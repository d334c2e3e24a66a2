// Drafts one table from several that have like columns, and the key by which their rows are then compared.

#pragma once

#include "commands/init/suggestions.h"

namespace credence::commands {

struct Gathering {
  std::string peer;  // That of the first of its tables.
  std::string lines;
};

// `fresh_table` gives a name that the peer has not yet taken.
std::vector<Gathering> draft_gatherings(
    engine::Engine& engine, std::span<const DraftTable> tables,
    const std::function<std::string(const std::string& peer, std::string_view wanted)>& fresh_table);

}  // namespace credence::commands
