// The one solution that `--solution`, `export --solution` and a report with ranges show. People report its
// figures, so it must not lean. The disputed rows are put in an order that depends only on their values, and
// each is kept unless no solution has it together with those that were kept before.

#pragma once

#include "mesh/mesh.h"
#include "repair/enumerate/solution.h"

namespace credence::mesh {

class NeutralSolution {
 public:
  NeutralSolution(Mesh& mesh, catalog::PeerId peer);

  // For the literal of a row of a table that has been repaired.
  bool holds(repair::Literal row);

 private:
  void add_tables();

  Mesh* mesh_;
  catalog::PeerId peer_;
  answer::Context context_;
  repair::Solution solution_;
  std::set<catalog::TableId> known_;
};

}  // namespace credence::mesh
