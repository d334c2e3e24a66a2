// Turns the engine's complaint about a value into an error that names the constraint and the row.

#pragma once

#include "mesh/stored_rows.h"

namespace credence::mesh {

// With its place.
std::string row_in_words(StoredRows& stored, catalog::TableId table, const std::vector<Value>& row);

[[noreturn]] void fail_on(StoredRows& stored, const Error& error, catalog::ConstraintId constraint,
                          std::span<const std::pair<catalog::TableId, std::vector<Value>>> rows);

// For a catch block. Throws the error again, naming the constraint and the rows on which an expression fails,
// if it can find them.
[[noreturn]] void blame(StoredRows& stored, const Error& error,
                        std::span<const catalog::ConstraintId> constraints,
                        const std::function<algebra::Relation(catalog::TableId)>& instance);

}  // namespace credence::mesh
