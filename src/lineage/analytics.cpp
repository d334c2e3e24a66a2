#include "lineage/analytics.h"

#include <algorithm>

#include "algebra/transform.h"
#include "lineage/splitting.h"

namespace credence::lineage {

void fail_on_several_rows(const algebra::Construct& subquery) {
  subquery.span.fail("more than one row is returned by a subquery used as a value",
                     "aggregate it, or give it ORDER BY and LIMIT 1");
}

Symbolic ExactAnalytics::aggregate(const Symbolic& input, const GroupBy& by) {
  return lineage::aggregate(*groups_, input, by);
}

Symbolic ExactAnalytics::windows(const Symbolic& input, const WindowSelect& select) {
  return trace_windows(*groups_, ties_, input, select);
}

Symbolic ExactAnalytics::keep_where_last(const Symbolic& rows) {
  return lineage::keep_where_last(*groups_, rows);
}

Symbolic ExactAnalytics::distinct(const Symbolic& rows) {
  return Symbolic::of(groups_->formulas().merge(concrete(rows)));
}

Symbolic ExactAnalytics::united(std::span<const Symbolic> parts) {
  // As with grouping sets, whose aggregates can go on varying.
  const bool are_alike = std::ranges::all_of(parts, [&](const Symbolic& part) {
    return part.stored.width() == parts.front().stored.width() &&
           std::ranges::equal(part.columns, parts.front().columns, algebra::alike) &&
           (part.is_concrete() || part.has_only_aggregates());
  });
  std::vector<Traced> stored;
  stored.reserve(parts.size());
  for (const Symbolic& part : parts) stored.push_back(are_alike ? part.stored : concrete(part));
  return are_alike ? Symbolic{lineage::united(stored), parts.front().columns}
                   : Symbolic::of(lineage::united(stored));
}

Symbolic ExactAnalytics::for_join(const Symbolic& rows, const std::set<std::size_t>& columns) {
  return resolve(*groups_, rows, columns);
}

Traced ExactAnalytics::concrete(const Symbolic& rows) { return lineage::concrete(*groups_, rows); }

Traced ExactAnalytics::possible(const Traced& rows) { return groups_->formulas().possible(rows); }

}  // namespace credence::lineage
