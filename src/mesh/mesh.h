// The stages from a schema to the solutions of each peer, put together for one demand. Each stage takes the
// one before it, and does its work when first asked.

#pragma once

#include "mesh/repairs.h"

namespace credence::mesh {

struct Mesh {
  Mesh(Schema& first, planner::Demand demand)
      : run(first.run()),
        schema(first),
        stored(first),
        held(stored, std::move(demand)),
        starting(held),
        repairs(starting) {}

  [[nodiscard]] const catalog::System& system() const { return run.system(); }
  [[nodiscard]] Semantics semantics() const { return run.semantics(); }
  [[nodiscard]] engine::Engine& engine() const { return run.engine(); }
  [[nodiscard]] const base::Budget& budget() const { return run.budget(); }

  Run& run;
  Schema& schema;
  StoredRows stored;
  HeldRows held;
  StartingRows starting;
  Repairs repairs;
};

}  // namespace credence::mesh
