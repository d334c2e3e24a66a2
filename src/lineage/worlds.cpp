#include "lineage/worlds.h"

#include <algorithm>

namespace credence::lineage {

using algebra::call;
using algebra::Op;
using algebra::Range;
using algebra::Select;

namespace {

// Rows of one part with the same literals come and go together. For each such bundle: the part, the literals
// and its size.
types::Batch bundles_in(Formulas& formulas, const Traced& members) {
  const std::size_t part = members.width() - 1;
  Select disputed{.distinct = true};
  const Range open = disputed.add(members.rows);
  disputed.where = {call(Op::Not, {members.is_settled(open)})};
  disputed.outputs = {open[part]};
  Select bundles;
  const Range row = bundles.add(members.rows);
  const Range parts(algebra::relation(std::move(disputed)));
  bundles.attach(algebra::Join::Semi, parts, {call(Op::Equal, {parts[0], row[part]})});
  bundles.outputs = bundles.group_by.emplace(row.slice(part, 1 + members.literals));
  bundles.outputs.push_back(call(Op::CountRows));
  return formulas.engine().fetch_integers(
      algebra::sorted(algebra::relation(std::move(bundles)), 1 + members.literals));
}

}  // namespace

Worlds worlds_of(Formulas& formulas, const Traced& members, const algebra::Construct& construct) {
  const Traced all = formulas.kept(members);
  types::Batch bundles = bundles_in(formulas, all);
  const std::span<const std::int64_t> parts = bundles.columns.front().words();
  Worlds made;
  std::vector<std::uint32_t> picked;
  std::vector<std::int64_t> positions;
  std::vector<Literal> lineages;
  std::size_t rows = 0;
  for (std::size_t first = 0; first < bundles.size;) {
    Tally tally;
    for (std::size_t i = 0; first + i < bundles.size && parts[first + i] == parts[first]; ++i) {
      tally.rows.push_back(formulas.lineage(std::span(bundles.columns).subspan(1, all.literals), first + i));
      tally.effects.push_back({i, i, 1});
    }
    tally.is_flag.assign(tally.rows.size(), true);
    for (const Case& each : cases_of(formulas.decider(), tally, construct)) {
      for (std::size_t i = 0; i < each.totals.size(); ++i) {
        if (each.totals[i].sign() == 0) continue;
        picked.push_back(static_cast<std::uint32_t>(first + i));
        positions.push_back(std::ssize(made.list));
        lineages.push_back(each.literal);
        rows += static_cast<std::size_t>(bundles.columns.back().words()[first + i]);
      }
      made.list.push_back({parts[first], each.literal});
      check_case_rows(rows, construct);
    }
    first += tally.rows.size();
  }
  types::Batch membership = gathered(bundles, picked);
  membership.columns.back() = integers(positions);

  Select joined;
  const Range row = joined.add(all.rows);
  const Range world = joined.add(formulas.upload(std::move(membership), lineages).rows);
  joined.where = algebra::same(row.slice(all.width() - 1, 1 + all.literals), world.columns());
  joined.outputs = algebra::concat(row.columns(all.width()), world.slice(1 + all.literals, 2));
  made.rows = {algebra::relation(std::move(joined)), 1};
  return made;
}

}  // namespace credence::lineage
