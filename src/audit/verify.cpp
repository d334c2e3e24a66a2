// The instance is a solution exactly if the formula that describes it is possible. A neighbor's table that
// has no file is left out of the formula, so it may be whatever a solution makes of it.
#include "audit/verify.h"

#include "audit/candidate.h"
#include "audit/inspection.h"
#include "audit/view.h"
#include "ground/bound.h"
#include "ground/says_less.h"
#include "repair/judge.h"
#include "repair/supports.h"

namespace credence::audit {

namespace {

using Reason = Verdict::Reason;

// Returns whether there are any.
bool add_differences(mesh::Mesh& mesh, model::TableId table, const model::Relation& extra,
                     const model::Relation& lacking, Verdict& verdict) {
  constexpr std::size_t kMostListed = 20;
  const auto add = [&](const model::Relation& rows, std::vector<Fact>& list, std::size_t& count) {
    if (!rows) return;
    count += mesh.engine().count(model::distinct(rows));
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
  Comparison(mesh::Mesh& mesh, model::PeerId peer, const Candidate& candidate) : mesh_(&mesh), peer_(peer) {
    std::set<model::TableId> tables;
    for (const auto& [id, rows] : candidate) tables.insert(id);
    context_ = mesh.prepare(peer, tables);
    circuit_ = context_.space->circuit();
    for (const auto& [id, rows] : candidate) add_table(id, rows);
  }

  bool is_solution() {
    const repair::Literal all = circuit_.all_of(agreeing_);
    return repair::Judge(*context_.space, circuit_).is_possible(all);
  }

  // A solution whose change is smaller; failing that, one that agrees with the candidate wherever it can.
  View nearest(bool& is_smaller) {
    std::vector<std::vector<repair::Literal>> excuses(agreeing_.size());
    for (const auto& [less, more] : pairs_.says_less) {
      if (changed_[more] != 0) excuses[less].push_back(-agreeing_[more]);
    }
    std::vector<repair::Literal> wanted;
    for (std::size_t row = 0; row < agreeing_.size(); ++row) {
      excuses[row].push_back(agreeing_[row]);
      if (changed_[row] == 0) wanted.push_back(circuit_.any_of(excuses[row]));
    }
    repair::Judge judge(*context_.space, circuit_);
    is_smaller = judge.is_possible(circuit_.all_of(wanted));
    if (!is_smaller) wanted.clear();

    std::vector<repair::Literal> both = wanted;
    both.insert(both.end(), agreeing_.begin(), agreeing_.end());
    const repair::Lists<repair::Index> sets =
        repair::Supports(*context_.space, circuit_).independent_sets(both);
    for (repair::Index set = 0; set < sets.size(); ++set) {
      std::vector<repair::Literal> part;
      for (const repair::Index position : sets[set]) part.push_back(both[position]);
      if (const repair::Literal all = circuit_.all_of(part); judge.is_possible(all)) wanted.push_back(all);
    }
    const repair::Literal all = circuit_.all_of(wanted);
    return {*mesh_, peer_, circuit_, all};
  }

 private:
  void add_table(model::TableId id, const model::Relation& rows) {
    store::Engine& engine = mesh_->engine();
    const ground::RepairedTable& solved = context_.tables->at(id);
    const model::Relation disputed =
        ground::without_literal(ground::where_literal(solved.possible, model::Op::NotEqual, repair::kTrue));
    ground::WorkTable open{.types = model::types_of(mesh_->columns(id))};
    open.deletable.add(engine, model::union_all({disputed, model::without(rows, solved.settled),
                                                 model::without(solved.settled, rows)}));
    if (open.deletable.empty()) return;
    open.numbered = engine.store(model::numbered(open.deletable.rows(), agreeing_.size()));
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
         ground::RepairedTable::unchanged(mesh_->given(peer_, id)).literals_of(engine, open.numbered))
      changed_[row] ^= 1U;
  }

  mesh::Mesh* mesh_;
  model::PeerId peer_;
  answer::Context context_;
  repair::Circuit circuit_;
  std::vector<repair::Literal>
      agreeing_;  // For each row: "the solution has it if and only if the candidate does".
  std::vector<std::uint8_t> changed_;  // By the candidate.
  repair::Problem pairs_;
};

// What keeps the instance from being a candidate at all, if that shows in the tables that are known.
Verdict find_flaw(mesh::Mesh& mesh, model::PeerId peer, const Candidate& candidate, bool& is_whole) {
  const std::vector<model::ConstraintId> constraints = mesh.constraints(peer);
  const bool one_instance = mesh.semantics().transport != Transport::Solutions;
  ground::Workspace workspace = mesh.workspace(peer, constraints);
  for (auto& [id, table] : workspace.tables)
    table.changeable = table.changeable || mesh.semantics().trust == TrustKind::Soft;
  const auto is_fixed = [&](model::TableId id) {
    return one_instance && workspace.tables.contains(id) && !workspace.tables.at(id).changeable;
  };
  const auto is_known = [&](model::TableId id) { return candidate.contains(id) || is_fixed(id); };
  is_whole = one_instance && std::ranges::all_of(mesh.neighborhood(peer), is_known);

  for (const auto& [id, rows] : candidate) {
    Verdict verdict{Reason::FixedChanged};
    const model::Relation given = mesh.given(peer, id);
    if (is_fixed(id) &&
        add_differences(mesh, id, model::without(rows, given), model::without(given, rows), verdict))
      return verdict;
  }
  for (const model::ConstraintId id : constraints) {
    if (!std::ranges::all_of(mesh.system().constraints[id].tables(), is_known)) continue;
    const ConstraintReport report = inspect(
        mesh, id,
        [&](model::TableId table) {
          return candidate.contains(table) ? candidate.at(table) : mesh.given(peer, table);
        },
        1);
    if (report.violations > 0) return {Reason::Violated, report.constraint, report.samples.front()};
  }
  if (!one_instance) return {};
  ground::compute_bound(workspace);
  for (const auto& [id, rows] : candidate) {
    Verdict verdict{Reason::OutsideBound};
    const model::Relation bound =
        workspace.tables.contains(id) ? workspace.tables.at(id).bound() : mesh.given(peer, id);
    if (add_differences(mesh, id, model::without(rows, bound), nullptr, verdict)) return verdict;
  }
  return {};
}

}  // namespace

Verdict verify(mesh::Mesh& mesh, model::PeerId peer, const std::string& folder) {
  const Candidate candidate = read_candidate(mesh, peer, folder);
  bool is_whole = false;
  Verdict verdict = find_flaw(mesh, peer, candidate, is_whole);
  if (verdict.reason != Reason::None) return verdict;

  Comparison comparison(mesh, peer, candidate);
  if (comparison.is_solution()) return verdict;
  bool is_smaller = false;
  View view = comparison.nearest(is_smaller);
  // Where changes are counted, a candidate that nothing smaller beats has too many.
  verdict.reason = is_whole && (is_smaller || mesh.semantics().transport == Transport::Cores)
                       ? Reason::NotMinimal
                       : Reason::Different;
  for (const auto& [id, rows] : candidate)
    add_differences(mesh, id, model::without(rows, view.rows(id)), model::without(view.rows(id), rows),
                    verdict);
  return verdict;
}

}  // namespace credence::audit
