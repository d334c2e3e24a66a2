#include "answer/exact_forms.h"

#include <algorithm>

#include "algebra/preparation.h"
#include "ranging/analytics.h"
#include "ranging/sheet.h"

namespace credence::answer {

namespace {

std::optional<RangeEnds> exact_ends(Reasoner& reasoner, const algebra::RangeColumn& range,
                                    const types::Batch& keys) {
  ranging::Ranger ranger(reasoner.formulas, 1);
  ranging::RangingAnalytics analytics(ranger);
  const lineage::Symbolic all = reasoner.tracer_for(analytics).trace_symbolic(range.values);
  if (std::ranges::any_of(std::span(all.columns).first(keys.columns.size()), lineage::varies))
    return std::nullopt;
  const ranging::Sheet sheet = ranging::Sheet::load(ranger, for_groups(reasoner.formulas, all, keys));
  std::vector<ranging::Range> found(keys.size);
  for (std::size_t row = 0; row < sheet.size(); ++row)
    found[static_cast<std::size_t>(sheet.columns[0].values.words()[row])].add(
        ranger.range(sheet.columns[1].at(row), sheet.lineages[row]));
  RangeEnds made{sheet.columns[1].values.type(), {}};
  for (const ranging::Range& each : found) {
    if (!each.has_exact_end(-1) || !each.has_exact_end(1)) return std::nullopt;
    made.ends.push_back({End{ranging::converted(each.reached.low, made.type)},
                         End{ranging::converted(each.reached.high, made.type)}});
  }
  return made;
}

}  // namespace

std::optional<RangeEnds> ends_by_exact_forms(Reasoner& reasoner, const algebra::RangeColumn& range,
                                             const types::Batch& keys) {
  if (!reasoner.formulas.space().allows(base::Shortcut::ThresholdSearch) ||
      !algebra::needs_exact_forms(range))
    return std::nullopt;
  return exact_ends(reasoner, range, keys);
}

}  // namespace credence::answer
