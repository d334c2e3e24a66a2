// Puts a conflict into the words that people see: its id, its key and the columns on which its rivals differ.

#pragma once

#include "commands/conflicts/listing.h"

namespace credence::commands {

// As `credence.conflicts` has it.
std::optional<std::string> key_text(const Tuple& key);
// 16 hexadecimal digits, the same in every release.
std::string digest_of(std::string_view text);
std::string id_of(const catalog::System& system, const FoundConflict& conflict);
// Its rivals have no places yet.
Dispute dispute_of(mesh::Mesh& mesh, const FoundConflict& conflict);
// The same without its id and its rivals.
Dispute outline_of(mesh::Mesh& mesh, const FoundConflict& conflict);
// `columns` are those on which all its rivals differ.
std::vector<std::string> open_columns_of(mesh::Mesh& mesh, const FoundConflict& conflict,
                                         const std::vector<std::string>& columns);
void find_places(mesh::Mesh& mesh, std::span<Dispute* const> disputes);

}  // namespace credence::commands
