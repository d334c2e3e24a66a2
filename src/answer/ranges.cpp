#include "answer/ranges.h"

#include <algorithm>
#include <numeric>

#include "algebra/transform.h"
#include "answer/exact_forms.h"
#include "lineage/extreme_cases.h"
#include "lineage/splitting.h"

namespace credence::answer {
namespace {

using algebra::Expr;
using algebra::Exprs;
using algebra::Range;
using algebra::Select;
using Kind = algebra::RangeColumn::Kind;

Value zero_of(const Type& type) {
  if (type.kind == TypeKind::Decimal) return Decimal{0, type.scale};
  return type.kind == TypeKind::Double ? Value(0.0) : Value(std::int64_t{0});
}

RangeEnds of_bare_aggregate(Reasoner& reasoner, const algebra::RangeColumn& range,
                            const lineage::Symbolic& values, std::size_t count, bool tells_where) {
  const auto [found, aggregate] = fetch_bare(reasoner, values);

  const auto timer = reasoner.decider.space().budget().time(base::Stage::Decide);
  RangeEnds made{found.columns[1].type(), std::vector<Ends>(count)};
  for (std::size_t row = 0; row < found.size; ++row) {
    const std::int64_t number = found.columns[2].words()[row];
    Ends& ends = made.ends[static_cast<std::size_t>(found.columns[0].words()[row])];
    if (number != 0) {
      reasoner.decider.space().budget().check();
      ends = extremes_of(reasoner.groups, reasoner.groups.at(number), aggregate, range, tells_where);
    } else {
      ends.fill({found.columns[1].is_null(row) && range.kind == Kind::Sum ? zero_of(made.type)
                                                                          : found.columns[1].value(row)});
    }
  }
  return made;
}

void check_divisors(Reasoner& reasoner, const algebra::RangeColumn& range) {
  if (range.divisions_by_zero &&
      reasoner.formulas.engine().count(
          reasoner.formulas.possible(reasoner.tracer.trace(range.divisions_by_zero)).rows) > 0)
    throw Error(ErrorKind::Invalid, ErrorCode::DivisionByZero, "division by zero");
}

// A sort key that is not shown may vary, and its group is listed wherever it has any.
void join_sort_keys(Reasoner& reasoner, lineage::Fetched& listed, std::span<const std::size_t> identity) {
  for (std::size_t first = 0, end = 0; first < listed.size(); first = end) {
    end = listed.run_end(first, listed.size(), identity);
    const auto own = std::span(listed.lineages).subspan(first, end - first);
    const repair::Literal any = reasoner.circuit.any_of(own);
    for (repair::Literal& each : own) each = reasoner.decider.is_possible(each) ? any : repair::kFalse;
  }
}

}  // namespace

lineage::Symbolic for_groups(lineage::Formulas& formulas, const lineage::Symbolic& all, types::Batch keys) {
  const std::size_t width = keys.columns.size();
  std::vector<std::int64_t> positions(keys.size);
  std::iota(positions.begin(), positions.end(), 0);
  keys.columns.push_back(lineage::integers(positions));
  Select select;
  const Range row = select.add(all.stored.rows);
  const Range wanted = select.add(formulas.engine().upload(keys));
  const Exprs columns = all.columns_in(row);
  select.where = algebra::same(wanted.columns(width), columns);
  return lineage::Symbolic::of(std::move(select), {wanted[width], columns.back()},
                               all.stored.literals_in(row));
}

lineage::Symbolic values_for(Reasoner& reasoner, const algebra::RangeColumn& range, types::Batch keys) {
  check_divisors(reasoner, range);
  return for_groups(reasoner.formulas, reasoner.tracer.trace_symbolic(range.values), std::move(keys));
}

BareValues fetch_bare(Reasoner& reasoner, const lineage::Symbolic& values) {
  Select select;
  const Exprs columns = values.columns_in(select.add(values.stored.rows));
  const lineage::Varying varying = lineage::varies(columns[1])
                                       ? lineage::Varying::in(columns[1])
                                       : lineage::Varying{columns[1], algebra::integer(0)};
  select.outputs = {columns[0], varying.settled, varying.group};
  return {reasoner.formulas.engine().fetch(algebra::sorted(algebra::relation(std::move(select)), 1)),
          varying.aggregate};
}

RangeEnds ends_of_expression(Reasoner& reasoner, const lineage::Symbolic& values, std::size_t count,
                             bool tells_where) {
  const lineage::Symbolic cases =
      lineage::Symbolic::of(lineage::with_extreme_cases(reasoner.groups, values, tells_where));
  const lineage::Fetched found =
      reasoner.formulas.fetch(cases.where(algebra::call(algebra::Op::IsNotNull, {cases.columns[1]})).stored,
                              lineage::first_columns(2));

  const auto timer = reasoner.decider.space().budget().time(base::Stage::Decide);
  RangeEnds made{found.rows.columns[1].type(), std::vector<Ends>(count)};
  for (std::size_t first = 0, end = 0; first < found.size(); first = end) {
    end = found.run_end(first, found.size(), std::array{std::size_t{0}});
    std::size_t least = first;
    while (least < end && !reasoner.decider.is_possible(found.lineages[least])) ++least;
    if (least == end) continue;
    std::size_t greatest = end - 1;
    while (!reasoner.decider.is_possible(found.lineages[greatest])) --greatest;
    made.ends[static_cast<std::size_t>(found.rows.columns[0].words()[first])] = {
        End{found.rows.columns[1].value(least), found.lineages[least]},
        End{found.rows.columns[1].value(greatest), found.lineages[greatest]}};
  }
  return made;
}

RangeEnds ends_of(Reasoner& reasoner, const algebra::RangeColumn& range, types::Batch keys,
                  bool tells_where) {
  if (!tells_where) {
    if (std::optional<RangeEnds> found = ends_by_exact_forms(reasoner, range, keys)) {
      check_divisors(reasoner, range);
      return std::move(*found);
    }
  }
  const std::size_t count = keys.size;
  const lineage::Symbolic values = values_for(reasoner, range, std::move(keys));
  return range.kind == Kind::Expression ? ends_of_expression(reasoner, values, count, tells_where)
                                        : of_bare_aggregate(reasoner, range, values, count, tells_where);
}

lineage::Fetched group_ranges(Reasoner& reasoner, const algebra::Query& query,
                              const algebra::Grouping& grouping, bool all_possible) {
  const std::size_t width = algebra::width_of(query.body);
  std::vector<std::size_t> identity = lineage::first_columns(query.outputs.size() - query.ranges.size());
  for (std::size_t key = width - grouping.keys; key < width; ++key) identity.push_back(key);
  const lineage::Traced body = reasoner.tracer.trace(query.body);
  lineage::Fetched listed = reasoner.formulas.fetch(
      reasoner.formulas.merge(body), query.has_hidden_order ? identity : std::vector<std::size_t>());
  if (query.has_hidden_order) join_sort_keys(reasoner, listed, identity);

  std::vector<std::uint32_t> possible;
  std::vector<std::uint32_t> wanted;
  lineage::Fetched made;
  for (std::uint32_t row = 0; row < listed.size(); ++row) {
    const repair::Literal lineage = reasoner.decider.settled(listed.lineages[row]);
    if (lineage == repair::kFalse) continue;
    possible.push_back(row);
    made.lineages.push_back(lineage);
    if (all_possible || lineage == repair::kTrue) wanted.push_back(row);
  }
  made.rows = lineage::gathered(listed.rows, possible);
  listed.rows.columns.erase(listed.rows.columns.begin(),
                            listed.rows.columns.end() - static_cast<std::ptrdiff_t>(grouping.keys));
  for (const algebra::RangeColumn& range : grouping.ranges) {
    const RangeEnds found = ends_of(reasoner, range, lineage::gathered(listed.rows, wanted));
    for (std::size_t end = 0; end < 2; ++end) {
      types::Cells& cells = made.rows.columns.emplace_back(found.type);
      std::size_t next = 0;
      for (const repair::Literal lineage : made.lineages)
        cells.push(all_possible || lineage == repair::kTrue ? found.ends[next++].at(end).value : Value());
    }
  }
  return made;
}

}  // namespace credence::answer
