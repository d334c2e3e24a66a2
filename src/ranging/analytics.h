// Aggregates and windows for a report with ranges. A cell that depends on the solution stays one cell, with a
// term as its value, so no step has to list what it cannot, and none reaches a limit.

#pragma once

#include "lineage/analytics.h"
#include "ranging/windows.h"

namespace credence::ranging {

class RangingAnalytics final : public lineage::Analytics {
 public:
  using Symbolic = lineage::Symbolic;
  using Traced = lineage::Traced;

  explicit RangingAnalytics(Ranger& ranger) : ranger_(&ranger) {}

  [[nodiscard]] bool passes_on_varying() const override { return true; }
  Symbolic aggregate(const Symbolic& input, const lineage::GroupBy& by) override;
  Symbolic windows(const Symbolic& input, const lineage::WindowSelect& select) override;
  Symbolic keep_where_last(const Symbolic& rows) override;
  Symbolic distinct(const Symbolic& rows) override;
  Symbolic united(std::span<const Symbolic> parts) override;
  Symbolic for_join(const Symbolic& rows, const std::set<std::size_t>& columns) override;
  Traced concrete(const Symbolic& rows) override;
  Traced possible(const Traced& rows) override;

 private:
  Ranger* ranger_;
  TieNames tie_names_;
};

}  // namespace credence::ranging
