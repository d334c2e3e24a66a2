// The active domain, from which `--repair delta` takes the values of inserted rows.

#pragma once

#include "ground/workspace.h"

namespace credence::ground {

// The values that an existential variable may take under `RepairKind::Delta`: those of its type in the
// instance and in the constraints, null aside.
class ActiveDomain {
 public:
  explicit ActiveDomain(const Workspace& workspace) : workspace_(&workspace) {}

  algebra::Relation of(const Type& type);
  // Those of them that the constraints have.
  [[nodiscard]] types::Cells constants_of(const Type& type) const;

 private:
  [[nodiscard]] std::vector<Value> constants() const;

  const Workspace* workspace_;
  std::vector<std::pair<Type, algebra::Relation>> known_;
};

}  // namespace credence::ground
