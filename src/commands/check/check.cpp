#include "commands/check/check.h"

#include <fmt/format.h>

#include "base/names.h"
#include "commands/check/fates.h"
#include "commands/check/groups.h"
#include "commands/check/patterns.h"
#include "commands/check/stored_samples.h"
#include "commands/common/classes.h"
#include "commands/common/inspection.h"
#include "commands/common/matches.h"
#include "commands/conflicts/listing.h"
#include "commands/conflicts/missing.h"
#include "commands/conflicts/sourced_rows.h"
#include "commands/decide/decide.h"
#include "ground/workspace.h"

namespace credence::commands {

namespace {

using algebra::call;
using algebra::Op;

// Nothing keeps two atoms from matching one row, and people forget that.
void warn_of_self_violations(mesh::Mesh& mesh, catalog::ConstraintId id, const Instance& instance) {
  for (const catalog::Implication& implication : mesh.schema.implications(id)) {
    const std::vector<catalog::Atom>& atoms = implication.antecedent.atoms;
    for (std::size_t second = 1; second < atoms.size(); ++second) {
      const auto first = static_cast<std::size_t>(
          std::ranges::find(atoms, atoms[second].table, &catalog::Atom::table) - atoms.begin());
      if (first == second) continue;
      std::vector<algebra::Range> ranges;
      catalog::Matching matching =
          ground::unmet_matches(implication, rows_for(implication.antecedent, instance), instance, ranges);
      for (algebra::Expr& each : algebra::same(ranges[first].columns(), ranges[second].columns()))
        matching.require(std::move(each));
      const std::size_t rows =
          mesh.engine().count(algebra::distinct(matching.select(ranges[first].columns())));
      if (rows == 0) continue;
      mesh.run.warn(
          WarningCode::Constraint,
          fmt::format("{} is violated by {} of table {} each with itself, since two atoms can match one row; "
                      "if two different rows are meant, add an inequality such as a <> b",
                      mesh.system().constraints[id].label(), base::counted(rows, "row"),
                      mesh.system().tables[atoms[first].table].name));
      return;
    }
  }
}

// A key leaves one copy of a row, even where duplicates are kept.
void add_copies(mesh::Mesh& mesh, catalog::ConstraintId id, std::size_t samples, ConstraintReport& report) {
  const catalog::TableId table = mesh.system().constraints[id].antecedent.front();
  const catalog::Table& declared = mesh.system().tables[table];
  if (!declared.keeps_duplicates || std::ranges::count(declared.keys, id) == 0 || mesh.schema.rule(id).right)
    return;
  algebra::Select repeated{.having = {call(Op::Greater, {call(Op::CountRows), algebra::integer(1)})}};
  const algebra::Exprs row = repeated.group_by.emplace(repeated.add(mesh.held.rows(table)).columns());
  const algebra::Range starting(mesh.starting.of(table).rows);
  repeated.attach(algebra::Join::Semi, starting, algebra::same(row, starting.columns()));
  repeated.where = mesh.schema.rule(id).covers(row);
  repeated.outputs = row;
  repeated.outputs.push_back(call(Op::CountRows));
  const std::size_t before = report.samples.size();
  for (Tuple& found : first_rows(mesh.engine(), algebra::relation(std::move(repeated)), kAllSamples)) {
    const auto count = static_cast<std::size_t>(std::get<std::int64_t>(found.back()));
    found.pop_back();
    report.copies += count - 1;
    report.rows += count;
    if (report.samples.size() < samples)
      report.samples.push_back({{unplaced_fact(mesh, table, std::move(found))}, {count}, std::nullopt});
  }
  report.violations += report.copies;
  std::vector<Fact*> facts;
  for (Violation& sample : std::span(report.samples).subspan(before)) facts.push_back(&sample.rows.front());
  find_places(mesh, facts);
}

void add_advice(mesh::Mesh& mesh, catalog::ConstraintId id, std::size_t samples, ConstraintReport& report) {
  // Fewer are soon read one by one.
  constexpr std::size_t kLeastForPatterns = 5;
  if (has_blocks(mesh, id)) show_as_stored(mesh, id, report.samples);
  if (report.violations >= kLeastForPatterns && has_blocks(mesh, id))
    report.patterns = find_patterns(mesh, id);
  if (compares_sources(mesh, id)) report.gaps = find_gaps(mesh, id, samples);
}

}  // namespace

Report check(mesh::Mesh& mesh, catalog::PeerId peer, std::size_t samples) {
  const catalog::Peer& declared = mesh.system().peers[peer];
  const std::vector<catalog::ConstraintId> remaining = mesh.repairs.constraints(peer);
  Report report{declared.name, classify(mesh, remaining), mesh.repairs.is_consistent(peer)};
  for (const auto& [neighbor, chain] : declared.trust_chains) {
    InferredTrust& inferred = report.inferred_trust.emplace_back(InferredTrust{
        mesh.system().peers[neighbor].name, declared.trust.at(neighbor) == catalog::Trust::More});
    for (const catalog::PeerId each : chain) inferred.chain.push_back(mesh.system().peers[each].name);
  }
  DecisionsByConstraint decisions;
  for (const catalog::TableId table : declared.tables) {
    report.tables.push_back(report_table(mesh, table, report.consistent, decisions));
    std::ranges::move(report_matches(mesh, table), std::back_inserter(report.matches));
  }
  const Instance given = [&](catalog::TableId table) { return mesh.repairs.held(peer, table); };
  const Instance whole = [&](catalog::TableId table) { return mesh.repairs.given(peer, table); };
  for (const catalog::ConstraintId id : declared.constraints) {
    mesh.schema.implications(id);  // A dropped constraint must make sense too.
    if (!std::ranges::binary_search(remaining, id)) {
      report.constraints.push_back({.constraint = cite(mesh.system(), id),
                                    .dropped = true,
                                    .closes_cycle = mesh.schema.closing_table(id).has_value()});
      continue;
    }
    ConstraintReport& found = report.constraints.emplace_back(inspect(mesh, id, given, samples, whole));
    if (found.violations > 0 && !mesh.schema.checked(id).rule) warn_of_self_violations(mesh, id, given);
    if (decisions.contains(id)) found.decisions = decisions.at(id);
    // Unless rows are taken away or added, the conflict tables look at these same rows.
    const bool has_other_rivals =
        std::ranges::any_of(mesh.system().constraints[id].tables(), [&](catalog::TableId table) {
          return mesh.system().is_judged(table) || !mesh.starting.decisions(peer).on(table).empty() ||
                 may_gain_rows(mesh, peer, table);
        });
    if (report.consistent)
      found.conflicts = has_other_rivals || repeats_another(mesh.system(), id) ? count_conflicts(mesh, id)
                                                                               : found.violations;
    add_advice(mesh, id, samples, found);
    add_copies(mesh, id, samples, found);
  }
  report.stale_decisions = judged_decisions(mesh, peer);
  std::erase_if(report.stale_decisions, [](const Decision& each) { return each.stale.empty(); });
  for (const catalog::TableId view : declared.views) mesh.schema.definition(view);  // So must a view.
  return report;
}

}  // namespace credence::commands
