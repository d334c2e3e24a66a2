// The bytes of an offer, the form in which peers exchange a table's core.

#pragma once

#include "mesh/remote_table.h"

namespace credence::mesh {

// A line of JSON with all but the rows, the rows as in types/packing.h, and a mark that shows the end.
std::string write_offer(const mesh::RemoteTable& offered);
// Nothing unless it is a whole offer.
std::optional<mesh::RemoteTable> read_offer(std::string_view bytes);

// As `to_string` spells it.
std::optional<Type> type_named(const std::string& name);

}  // namespace credence::mesh
