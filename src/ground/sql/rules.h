// Grounds a constraint of any form in SQL.

#pragma once

#include <vector>

#include "ground/grounder.h"
#include "ground/workspace.h"

namespace credence::ground {

// Grounds an implication of any form.
class RuleGrounder final : public Grounder {
 public:
  RuleGrounder(Workspace& workspace, const Rule& rule);

  [[nodiscard]] std::size_t progress() const override;
  void touch() override;
  void emit(repair::Problem& problem) override;

 private:
  void find_open_matches();
  void touch_antecedent();
  void touch_witnesses(const catalog::Conjunction& disjunct);
  [[nodiscard]] algebra::Relation demands() const;
  [[nodiscard]] algebra::Relation bodies(const algebra::Relation& numbered_demands) const;
  [[nodiscard]] algebra::Relation witnesses(const catalog::Conjunction& disjunct,
                                            const algebra::Relation& numbered_demands) const;

  Workspace* workspace_;
  const Rule* rule_;
  // The matches that could be violated: their frontier, then the row of each changeable atom.
  algebra::Relation open_;
  std::vector<std::pair<WorkTable*, std::vector<std::size_t>>> open_rows_;
};

}  // namespace credence::ground
