// A reference asks for a row with some values, and cares for nothing else of it, as a foreign key does. Its
// *stub* is the row that it adds to the bound: those values, and null in the other columns.

#pragma once

#include <optional>
#include <span>

#include "ground/shapes/shapes.h"

namespace credence::ground {

struct Reference {
  const catalog::Atom* target = nullptr;
  Columns columns;  // Of the target, to which it gives values.
  bool adds_stubs = false;
};

// Nothing unless the consequent has one disjunct with atoms, and that is one such atom.
std::optional<Reference> as_reference(const catalog::Implication& implication);

// Whether a row that is null outside these columns cannot match the atom.
bool rejects_stubs(const catalog::Implication& implication, const catalog::Atom& atom,
                   const Columns& columns);

// Whether the reference's stubs matter only where a violation asks for them, so that they can be made then:
// they bring no further row into the bound, and any constraint that they satisfy would make them itself.
bool stubs_can_wait(const Reference& reference, std::span<const catalog::Implication* const> all);

}  // namespace credence::ground
