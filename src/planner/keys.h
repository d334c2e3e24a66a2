// Recognizes keys in constraints, however they were written.

#pragma once

#include <optional>
#include <span>

#include "ground/shapes/shapes.h"

namespace credence::planner {

// The key, if the constraint's pairs of atoms say that no two different rows share it without a null.
std::optional<ground::Key> as_key(std::span<const catalog::Implication> constraint);

// For constraints on one table: its key, if they say nothing else but that some columns are not null.
std::optional<ground::Columns> sole_key(std::span<const std::span<const catalog::Implication>> constraints);

}  // namespace credence::planner
