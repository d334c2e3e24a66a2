#include "commands/explain/range_ends.h"

#include <algorithm>

#include "algebra/transform.h"
#include "answer/ranges.h"
#include "commands/common/solution_view.h"
#include "lineage/groups.h"
#include "repair/sat/supports.h"

namespace credence::commands {

namespace {

// The solution's disputed rows in the components on which the end depends, as far as the query reads their
// tables.
RangeEnd choices_for(mesh::Question& question, answer::Reasoner& reasoner, const answer::End& end,
                     std::span<const repair::Index> components, std::size_t limit) {
  mesh::Mesh& mesh = question.mesh();
  const catalog::PeerId peer = question.plan().peer;
  RangeEnd made{end.value};
  SolutionView view(mesh, peer, reasoner.circuit, end.reached);
  for (const catalog::TableId id : question.plan().repaired) {
    const ground::RepairedTable& table = mesh.repairs.prepare(peer, {id}).tables->at(id);
    for (const bool is_kept : {true, false}) {
      std::vector<std::int64_t> literals;
      std::ranges::copy_if(table.disputed, std::back_inserter(literals), [&](repair::Literal row) {
        const std::vector<repair::Index> own = reasoner.decider.supports().of({&row, 1});
        return std::ranges::any_of(
                   own, [&](repair::Index each) { return std::ranges::binary_search(components, each); }) &&
               view.holds(row) == is_kept;
      });
      if (literals.empty()) continue;
      algebra::Select chosen;
      chosen.outputs = chosen.add(table.possible).columns();
      const algebra::Range wanted(reasoner.formulas.upload_integers(literals));
      chosen.attach(algebra::Join::Semi, wanted,
                    {algebra::call(algebra::Op::Equal, {wanted[0], chosen.outputs.back()})});
      chosen.outputs.pop_back();
      const algebra::Relation rows = algebra::relation(std::move(chosen));
      std::vector<Fact>& list = is_kept ? made.with : made.without;
      const std::vector<Tuple> first = first_rows(mesh.engine(), rows, limit - list.size());
      for (const Tuple& row : first) list.push_back(make_fact(mesh, id, row));
      (is_kept ? made.more_with : made.more_without) += mesh.engine().count(rows) - first.size();
    }
  }
  return made;
}

}  // namespace

std::vector<RangeAccount> explain_ranges(mesh::Question& question, answer::Reasoner& reasoner,
                                         const types::Batch& keys, std::size_t limit) {
  const algebra::Query& query = question.query();
  std::vector<RangeAccount> accounts;
  const algebra::Grouping grouping = query.grouping.value_or(algebra::Grouping());
  for (const algebra::RangeColumn& range : std::span(grouping.ranges).first(query.ranges.size())) {
    const answer::Ends ends = answer::ends_of(reasoner, range, keys, true).ends.front();
    const bool varies = to_constant(ends[0].value) != to_constant(ends[1].value);
    const std::vector<repair::Index> components =
        varies ? reasoner.decider.supports().of(std::array{ends[0].reached, ends[1].reached})
               : std::vector<repair::Index>();
    accounts.push_back({range.name, choices_for(question, reasoner, ends[0], components, limit),
                        choices_for(question, reasoner, ends[1], components, limit)});
  }
  return accounts;
}

types::Batch groups_with_ends(answer::Reasoner& reasoner, const algebra::Query& query, types::Batch keys,
                              std::span<const std::optional<std::string>> ends) {
  const algebra::Grouping grouping = query.grouping.value_or(algebra::Grouping());
  for (std::size_t i = 0; i < query.ranges.size() && keys.size > 0; ++i) {
    const answer::RangeEnds found = answer::ends_of(reasoner, grouping.ranges[i], keys);
    const std::array columns{Column{query.names[query.ranges[i]], found.type},
                             Column{query.names[query.ranges[i] + 1], found.type}};
    const std::string wanted =
        mesh::row_key(parse_answer({ends[2 * i], ends[(2 * i) + 1]}, columns, "a range has"));
    std::vector<std::uint32_t> fitting;
    for (std::uint32_t group = 0; group < keys.size; ++group) {
      if (mesh::row_key(std::array{found.ends[group][0].value, found.ends[group][1].value}) == wanted)
        fitting.push_back(group);
    }
    keys = lineage::gathered(keys, fitting);
  }
  return keys;
}

}  // namespace credence::commands
