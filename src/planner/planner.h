// The one place where methods are chosen.

#pragma once

#include "catalog/key.h"
#include "credence/system.h"
#include "ground/workspace.h"
#include "planner/plan.h"

namespace credence::planner {

// What the planner may ask. Each answer is read from a source or a neighbor only if the system file does not
// give it.
class Catalog {
 public:
  virtual ~Catalog() = default;

  [[nodiscard]] virtual const catalog::System& system() const = 0;
  [[nodiscard]] virtual Semantics semantics() const = 0;
  [[nodiscard]] virtual const Needs& needs() const = 0;
  [[nodiscard]] virtual const EnginePlan& engine_plan() const = 0;
  // Whether many queries are to follow, as in a server.
  [[nodiscard]] virtual bool is_long_lived() const = 0;
  // Makes sure that these can be asked about.
  virtual void require(RemoteNeeds tables) = 0;
  virtual const std::vector<Column>& columns(catalog::TableId table) = 0;
  virtual const catalog::CheckedConstraint& checked(catalog::ConstraintId constraint) = 0;
  const std::vector<catalog::Implication>& implications(catalog::ConstraintId constraint) {
    return checked(constraint).implications;
  }
  // Of a key or dependency.
  const catalog::KeyRule& rule(catalog::ConstraintId constraint);
  // This one reads the rows.
  virtual const std::set<std::size_t>& columns_with_nulls(catalog::TableId table) = 0;
};

struct Request {
  catalog::PeerId peer = 0;
  std::set<catalog::TableId> tables;  // Those to repair, if there is no query.
  const algebra::Query* query = nullptr;
  bool wants_one_solution = false;
  bool wants_only_certain = false;  // No disputed answer is shown or counted.
  // The caller looks whether the result `stands`, and if not asks again with `keeps_children`.
  bool can_ask_again = false;
  bool keeps_children = false;
  NeedPath path;
};

// Throws on an unknown engine or shortcut.
EnginePlan plan_engine(const Options& options);

// Throws on a cycle of needs.
Plan make_plan(Catalog& catalog, const Request& request);

// The constraints with their tables and the terms of their repair, under hard trust and as yet without rows.
ground::Workspace outline(Catalog& catalog, const std::vector<catalog::ConstraintId>& constraints);

}  // namespace credence::planner
