#include "commands/decide/sides.h"

#include <algorithm>

#include "commands/conflicts/sourced_rows.h"
#include "commands/decide/consequences.h"
#include "commands/decide/supposition.h"

namespace credence::commands {
namespace {

// Equal for the rivals of one side.
std::string side_key(const FoundConflict& conflict, std::size_t rival) {
  if (conflict.implication != nullptr) return std::to_string(rival);
  Tuple compared;
  for (const auto& [not_null, columns] : *conflict.dependencies) {
    for (const std::size_t column : columns) compared.push_back(conflict.rivals[rival].compared()[column]);
  }
  return mesh::row_key(compared);
}

std::vector<Side> sides_with_votes(mesh::Mesh& mesh, const FoundConflict& conflict) {
  const std::vector<VotesBySource> votes = votes_by_source(mesh, std::array{&conflict}).front();
  std::map<std::string, std::size_t> positions;
  std::vector<Side> sides;
  std::vector<VotesBySource> sources;
  for (std::size_t rival = 0; rival < conflict.rivals.size(); ++rival) {
    const std::size_t at = positions.try_emplace(side_key(conflict, rival), positions.size()).first->second;
    sides.resize(positions.size());
    sources.resize(positions.size());
    sides[at].rivals.push_back(rival + 1);
    for (const auto& [source, count] : votes[rival]) {
      sides[at].votes += count;
      sources[at][source] += count;
    }
  }
  for (std::size_t at = 0; at < sides.size(); ++at) {
    sides[at].sources.assign(sources[at].begin(), sources[at].end());
    std::ranges::stable_sort(sides[at].sources, std::greater(), [](const auto& each) { return each.second; });
  }
  std::ranges::stable_sort(sides, std::greater(), &Side::votes);
  return sides;
}

class Moves {
 public:
  Moves(mesh::Mesh& mesh, const FoundConflict& conflict, std::string id)
      : mesh_(&mesh),
        conflict_(&conflict),
        id_(std::move(id)),
        peer_(mesh.system().constraints[conflict.constraint].peer) {}

  Side::Move of(std::size_t number, Choice::Action action) {
    Side::Move move{number};
    for (std::size_t i = 0; i < conflict_->rivals.size(); ++i) {
      const bool loses =
          action == Choice::Action::Keep ? disagree(*conflict_, number - 1, i) : i + 1 == number;
      if (loses && conflict_->rivals[i].fate != Rival::Fate::Dropped) move.against.push_back(i + 1);
    }
    try {
      if (is_given_.empty()) is_given_ = given_rivals(*mesh_, std::array{conflict_}).front();
      const DraftDecision draft = draft_decision(*mesh_, *conflict_, {id_, number, action}, is_given_);
      move.picks_values = draft.decision.picks_values;
      const bool is_allowed = mesh_->run.engine_plan().enabled.has(base::Shortcut::EvidentChoices);
      if (!mesh_->budget().meter().count(base::Shortcut::EvidentChoices, is_allowed && is_evident(draft)))
        try_out(draft);
    } catch (const Error& error) {
      if (!is_refusal(error)) throw;
      move.refusal = error.message() + (error.hint().empty() ? "" : "; ") + error.hint();
    }
    return move;
  }

 private:
  void try_out(const DraftDecision& draft) const {
    Supposition supposed(*mesh_, peer_, draft.decision);
    mesh::Mesh decided(supposed.schema(), planner::Demand::of_report());
    const Consequences found = consequences_of(decided, peer_, {&draft, 1});
    if (found.first_refusal) throw Error(*found.first_refusal);
  }

  // An inserted row has null for each existential variable.
  [[nodiscard]] bool could_be_inserted(const FoundConflict::Row& row) const {
    const auto could_make = [&](const catalog::Implication& implication, const catalog::Atom& atom) {
      for (std::size_t column = 0; atom.table == row.table && column < atom.terms.size(); ++column) {
        if (implication.is_existential(atom.terms[column]) &&
            !std::holds_alternative<Null>(row.values[column]))
          return false;
      }
      return atom.table == row.table;
    };
    for (const catalog::ConstraintId id : mesh_->repairs.constraints_on(peer_, row.table)) {
      for (const catalog::Implication& implication : mesh_->schema.implications(id)) {
        for (const catalog::Conjunction& disjunct : implication.disjuncts) {
          if (std::ranges::any_of(disjunct.atoms,
                                  [&](const catalog::Atom& atom) { return could_make(implication, atom); }))
            return true;
        }
      }
    }
    return false;
  }

  // What is within a tolerance depends on the rows that are left, so a drop can make a new majority.
  [[nodiscard]] bool stands_alone() const {
    const std::optional<catalog::KeyRule>& rule = mesh_->schema.checked(conflict_->constraint).rule;
    return conflict_->implication == nullptr && rule &&
           mesh_->repairs.constraints_on(peer_, conflict_->rivals.front().table) ==
               std::vector{conflict_->constraint} &&
           (mesh_->semantics().repair != RepairKind::Cardinality || rule->tolerances.empty());
  }

  [[nodiscard]] bool is_followed(const DraftDecision& draft) const {
    const auto is_judged = [&](const FoundConflict::Row& row) {
      return mesh_->system().is_judged(row.table);
    };
    if (std::ranges::any_of(draft.dropped, is_judged)) return false;
    if (!draft.kept) return draft.dropped.front().fate != Rival::Fate::Certain;
    // In a block, a solution with the kept row has none that disagrees with it.
    const bool excludes_others =
        conflict_->implication == nullptr ||
        (conflict_->rivals.size() == 2 &&
         std::ranges::all_of(conflict_->implication->disjuncts,
                             [](const catalog::Conjunction& each) { return each.atoms.empty(); }));
    return excludes_others && draft.kept->fate <= Rival::Fate::Disputed;
  }

  [[nodiscard]] bool is_evident(const DraftDecision& draft) const {
    const Semantics semantics = mesh_->semantics();
    return semantics.repair != RepairKind::Delta && semantics.transport == Transport::Cores &&
           std::ranges::none_of(draft.dropped,
                                [&](const FoundConflict::Row& row) { return could_be_inserted(row); }) &&
           (stands_alone() || (semantics.trust == TrustKind::Hard && is_followed(draft)));
  }

  mesh::Mesh* mesh_;
  const FoundConflict* conflict_;
  std::string id_;
  catalog::PeerId peer_;
  std::vector<bool> is_given_;
};

}  // namespace

void add_sides(mesh::Mesh& mesh, const FoundConflict& conflict, std::size_t most, Dispute& dispute) {
  dispute.sides = sides_with_votes(mesh, conflict);
  dispute.side_count = dispute.sides.size();
  dispute.sides.resize(std::min(most, dispute.side_count));
  if (!mesh.system().peers[mesh.system().constraints[conflict.constraint].peer].decisions) return;
  Moves moves(mesh, conflict, dispute.id);
  for (Side& side : dispute.sides) {
    const auto left = std::ranges::find_if(side.rivals, [&](std::size_t number) {
      return conflict.rivals[number - 1].fate != Rival::Fate::Dropped;
    });
    side.keep = moves.of(left == side.rivals.end() ? side.rivals.front() : *left, Choice::Action::Keep);
    if (side.rivals.size() == 1) side.drop = moves.of(side.rivals.front(), Choice::Action::Drop);
  }
}

}  // namespace credence::commands
