#include "commands/decide/side_effects.h"

namespace credence::commands {
namespace {

std::uint64_t number_of(const std::string& id) { return std::stoull(id, nullptr, 16); }

}  // namespace

ConflictIds open_conflicts(mesh::Mesh& mesh, const ConflictTables& tables) {
  ConflictIds open;
  for (const catalog::ConstraintId constraint : tables.constraints()) {
    const mesh::ConflictList& listed = conflicts_of(mesh, constraint);
    for (std::size_t i = 0; i < listed.ids.size(); ++i) {
      if (listed.conflicts[i].state == Dispute::State::Open) open.insert(number_of(listed.ids[i]));
    }
  }
  return open;
}

SideEffects side_effects_of(std::span<const DraftDecision> drafts, ConflictIds before, ConflictIds after) {
  for (const DraftDecision& draft : drafts) {
    before.erase(number_of(draft.decision.conflict));
    after.erase(number_of(draft.decision.conflict));
  }
  const auto both = static_cast<std::size_t>(
      std::ranges::count_if(before, [&](std::uint64_t id) { return after.contains(id); }));
  return {before.size() - both, after.size() - both};
}

}  // namespace credence::commands
