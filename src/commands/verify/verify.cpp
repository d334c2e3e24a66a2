// The instance is a solution exactly if the formula that describes it is possible. A neighbor's table that
// has no file is left out of the formula, so it may be whatever a solution makes of it.
#include "commands/verify/verify.h"

#include "commands/common/inspection.h"
#include "commands/common/solution_view.h"
#include "ground/sql/bound.h"
#include "ground/sql/says_less.h"
#include "repair/sat/decider.h"
#include "repair/sat/supports.h"

namespace credence::commands {

namespace {

using Reason = Verdict::Reason;

// Returns whether there are any.
bool add_differences(mesh::Mesh& mesh, catalog::TableId table, const algebra::Relation& extra,
                     const algebra::Relation& lacking, Verdict& verdict) {
  constexpr std::size_t kMostListed = 20;
  const auto add = [&](const algebra::Relation& rows, std::vector<Fact>& list, std::size_t& count) {
    if (!rows) return;
    count += mesh.engine().count(algebra::distinct(rows));
    for (Tuple& row : first_rows(mesh.engine(), rows, kMostListed - list.size()))
      list.push_back(make_fact(mesh, table, std::move(row)));
  };
  add(extra, verdict.extra, verdict.extra_count);
  add(lacking, verdict.lacking, verdict.lacking_count);
  return verdict.extra_count + verdict.lacking_count > 0;
}

// The candidate beside the solutions, row by row. Rows on which all of them agree with it are left out.
class Comparison {
 public:
  Comparison(mesh::Mesh& mesh, catalog::PeerId peer, const Proposal& proposal) : mesh_(&mesh), peer_(peer) {
    std::set<catalog::TableId> tables;
    for (const auto& [id, rows] : proposal) tables.insert(id);
    context_ = mesh.repairs.prepare(peer, tables);
    circuit_ = context_.space->circuit();
    for (const auto& [id, rows] : proposal) add_table(id, rows);
  }

  bool is_solution() {
    const repair::Literal all = circuit_.all_of(agreeing_);
    return repair::Decider(*context_.space, circuit_).is_possible(all);
  }

  // A solution whose change is smaller; failing that, one that agrees with the candidate wherever it can.
  SolutionView nearest(bool& is_smaller) {
    std::vector<std::vector<repair::Literal>> excuses(agreeing_.size());
    for (const auto& [less, more] : pairs_.says_less) {
      if (changed_[more] != 0) excuses[less].push_back(-agreeing_[more]);
    }
    std::vector<repair::Literal> wanted;
    for (std::size_t row = 0; row < agreeing_.size(); ++row) {
      excuses[row].push_back(agreeing_[row]);
      if (changed_[row] == 0) wanted.push_back(circuit_.any_of(excuses[row]));
    }
    repair::Decider decider(*context_.space, circuit_);
    is_smaller = decider.is_possible(circuit_.all_of(wanted));
    if (!is_smaller) wanted.clear();

    std::vector<repair::Literal> both = wanted;
    both.insert(both.end(), agreeing_.begin(), agreeing_.end());
    const repair::Lists<repair::Index> sets =
        repair::Supports(*context_.space, circuit_).independent_sets(both);
    for (repair::Index set = 0; set < sets.size(); ++set) {
      std::vector<repair::Literal> part;
      for (const repair::Index position : sets[set]) part.push_back(both[position]);
      if (const repair::Literal all = circuit_.all_of(part); decider.is_possible(all)) wanted.push_back(all);
    }
    const repair::Literal all = circuit_.all_of(wanted);
    return {*mesh_, peer_, circuit_, all};
  }

 private:
  void add_table(catalog::TableId id, const algebra::Relation& rows) {
    engine::Engine& engine = mesh_->engine();
    const ground::RepairedTable& solved = context_.tables->at(id);
    const algebra::Relation disputed =
        ground::without_literal(ground::where_literal(solved.possible, algebra::Op::NotEqual, repair::kTrue));
    ground::WorkTable open{.types = types::types_of(mesh_->schema.columns(id))};
    open.deletable.add(engine, algebra::union_all({disputed, algebra::without(rows, solved.settled),
                                                   algebra::without(solved.settled, rows)}));
    if (open.deletable.empty()) return;
    open.numbered = engine.store(algebra::numbered(open.deletable.rows(), agreeing_.size()));
    if (mesh_->semantics().repair != RepairKind::Delta) ground::emit_says_less(engine, open, pairs_);

    agreeing_.resize(agreeing_.size() + open.deletable.size(), repair::kTrue);
    changed_.resize(agreeing_.size());
    for (const auto& [row, literal] : solved.literals_of(engine, open.numbered)) agreeing_[row] = -literal;
    for (const auto& [row, literal] :
         ground::RepairedTable::unchanged(rows).literals_of(engine, open.numbered)) {
      agreeing_[row] = -agreeing_[row];
      changed_[row] = 1;
    }
    for (const auto& [row, literal] :
         ground::RepairedTable::unchanged(mesh_->repairs.given(peer_, id)).literals_of(engine, open.numbered))
      changed_[row] ^= 1U;
  }

  mesh::Mesh* mesh_;
  catalog::PeerId peer_;
  answer::Context context_;
  repair::Circuit circuit_;
  std::vector<repair::Literal>
      agreeing_;  // For each row: "the solution has it if and only if the candidate does".
  std::vector<std::uint8_t> changed_;  // By the candidate.
  repair::Problem pairs_;
};

// What keeps the instance from being a candidate at all, if that shows in the tables that are known.
Verdict find_flaw(mesh::Mesh& mesh, catalog::PeerId peer, const Proposal& proposal, bool& is_whole) {
  const std::vector<catalog::ConstraintId> constraints = mesh.repairs.constraints(peer);
  const bool one_instance = mesh.semantics().transport != Transport::Solutions;
  ground::Workspace workspace = mesh.repairs.workspace(peer, constraints);
  for (auto& [id, table] : workspace.tables)
    table.changeable = table.changeable || mesh.semantics().trust == TrustKind::Soft;
  const auto is_fixed = [&](catalog::TableId id) {
    return one_instance && workspace.tables.contains(id) && !workspace.tables.at(id).changeable;
  };
  const auto is_known = [&](catalog::TableId id) { return proposal.contains(id) || is_fixed(id); };
  is_whole = one_instance && std::ranges::all_of(mesh.repairs.neighborhood(peer), is_known);

  for (const auto& [id, rows] : proposal) {
    Verdict verdict{Reason::FixedChanged};
    const algebra::Relation given = mesh.repairs.given(peer, id);
    if (is_fixed(id) &&
        add_differences(mesh, id, algebra::without(rows, given), algebra::without(given, rows), verdict))
      return verdict;
  }
  for (const catalog::ConstraintId id : constraints) {
    if (!std::ranges::all_of(mesh.system().constraints[id].tables(), is_known)) continue;
    const ConstraintReport report = inspect(
        mesh, id,
        [&](catalog::TableId table) {
          return proposal.contains(table) ? proposal.at(table) : mesh.repairs.given(peer, table);
        },
        1);
    if (report.violations > 0) return {Reason::Violated, report.constraint, report.samples.front()};
  }
  if (!one_instance) return {};
  ground::compute_bound(workspace);
  for (const auto& [id, rows] : proposal) {
    Verdict verdict{Reason::OutsideBound};
    const algebra::Relation bound =
        workspace.tables.contains(id) ? workspace.tables.at(id).bound() : mesh.repairs.given(peer, id);
    if (add_differences(mesh, id, algebra::without(rows, bound), nullptr, verdict)) return verdict;
  }
  return {};
}

}  // namespace

Verdict verify(mesh::Mesh& mesh, catalog::PeerId peer, const Proposal& proposal) {
  bool is_whole = false;
  Verdict verdict = find_flaw(mesh, peer, proposal, is_whole);
  if (verdict.reason != Reason::None) return verdict;

  Comparison comparison(mesh, peer, proposal);
  if (comparison.is_solution()) return verdict;
  bool is_smaller = false;
  SolutionView view = comparison.nearest(is_smaller);
  // Where changes are counted, a candidate that nothing smaller beats has too many.
  verdict.reason = is_whole && (is_smaller || mesh.semantics().transport == Transport::Cores)
                       ? Reason::NotMinimal
                       : Reason::Different;
  for (const auto& [id, rows] : proposal)
    add_differences(mesh, id, algebra::without(rows, view.rows(id)), algebra::without(view.rows(id), rows),
                    verdict);
  return verdict;
}

}  // namespace credence::commands
