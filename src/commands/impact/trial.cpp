#include "commands/impact/trial.h"

#include "commands/decide/decide.h"
#include "commands/decide/supposition.h"

namespace credence::commands {

std::optional<std::vector<Amount>> doubt_after(mesh::Question& question, const DoubtOf& doubt_of,
                                               const FoundConflict& conflict, const Choice& choice) {
  mesh::Mesh& mesh = question.mesh();
  const catalog::PeerId peer = question.plan().peer;
  try {
    Supposition supposed(mesh, peer, draft_decision(mesh, conflict, choice).decision);
    const mesh::Question decided(supposed.schema(), question.plan());
    std::vector<Amount> totals;
    for (const Gains& measure : doubt_of(decided)->measure({})) totals.push_back(measure.total);
    return totals;
  } catch (const Error& error) {
    if (!is_refusal(error)) throw;
    return std::nullopt;
  }
}

}  // namespace credence::commands
