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
  [[nodiscard]] virtual const NeedPath& need_path() const = 0;
  // Whether the table's rows are to stay in files, as far as its constraints allow. This reads none of them.
  virtual bool is_large(catalog::TableId table) = 0;
  // Makes sure that these can be asked about.
  virtual void require(RemoteNeeds tables) = 0;
  virtual const std::vector<Column>& columns(catalog::TableId table) = 0;
  virtual const catalog::CheckedConstraint& checked(catalog::ConstraintId constraint) = 0;
  const std::vector<catalog::Implication>& implications(catalog::ConstraintId constraint) {
    return checked(constraint).implications;
  }
  // Of a key or dependency.
  const catalog::KeyRule& rule(catalog::ConstraintId constraint);
};

// What is to be made of a query.
enum class Purpose : std::uint8_t {
  CertainAnswers,  // No disputed answer is shown or counted.
  AllAnswers,
  OneSolution,
  Explanation,  // Rows and conflicts are shown, so every constraint of a group is kept.
};

struct Request {
  catalog::PeerId peer = 0;
  std::set<catalog::TableId> tables;  // Those to repair, if there is no query.
  const algebra::Query* query = nullptr;
  Purpose purpose = Purpose::AllAnswers;
  bool keeps_children = false;  // The result of a plan without them did not stand: see child_tables.h.
  const RangeOptions* ranges = nullptr;  // Set for a report, whose purpose is `AllAnswers` or an explanation.
  // Reads a table's rows. Only the shortcut key-joins asks, and a report whose rows a key could identify.
  std::function<std::set<std::size_t>(catalog::TableId)> columns_with_nulls;
};

// Throws on an unknown engine or shortcut.
EnginePlan plan_engine(const Options& options);

// Throws on a cycle of needs.
Plan make_plan(Catalog& catalog, const Request& request);

// The constraints with their tables and the terms of their repair, under hard trust and as yet without rows.
ground::Workspace outline(Catalog& catalog, const std::vector<catalog::ConstraintId>& constraints);

}  // namespace credence::planner
