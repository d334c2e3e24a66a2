// What the word before the cursor may become: a command, a table, a column or a keyword.

#pragma once

#include <span>

#include "cli/shell/line_editor.h"
#include "credence/system.h"

namespace credence::cli {

// `text` is the statement so far, with all its lines.
Completion complete_word(const Peer& peer, std::span<const std::string> commands, const std::string& text,
                         std::size_t cursor);

}  // namespace credence::cli
