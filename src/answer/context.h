#pragma once

#include "ground/repaired_table.h"
#include "repair/space.h"
#include "store/engine.h"

namespace credence::answer {

// A consistent peer, with the tables that a question needs repaired.
struct Context {
  store::Engine* engine = nullptr;
  repair::Space* space = nullptr;
  const ground::RepairedTables* tables = nullptr;
};

}  // namespace credence::answer
