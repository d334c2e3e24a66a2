#include "commands/impact/trial.h"

#include "commands/decide/decide.h"

namespace credence::commands {

std::optional<std::vector<Amount>> doubt_after(mesh::Question& question, const DoubtOf& doubt_of,
                                               const FoundConflict& conflict, const Choice& choice) {
  mesh::Mesh& mesh = question.mesh();
  const catalog::PeerId peer = question.plan().peer;
  try {
    mesh::Run::Own own = mesh.run.own();
    own.warn = [](const Warning& /*of a state that is only supposed*/) {};
    own.supposed_decisions[peer] = mesh.starting.decisions(peer).all();
    own.supposed_decisions[peer].push_back(draft_decision(mesh, conflict, choice).decision);
    // A copy shares all that the decision does not touch, and keeps the rest from the other queries.
    mesh::Run::Shared shared = mesh.run.shared();
    mesh::Snapshots snapshots(*shared.snapshots, {});
    shared.snapshots = &snapshots;
    mesh::Run run(shared, std::move(own));
    mesh::Schema schema(run);
    const mesh::Question decided(schema, question.plan());
    std::vector<Amount> totals;
    for (const Gains& measure : doubt_of(decided)->measure({})) totals.push_back(measure.total);
    return totals;
  } catch (const Error& error) {
    if (!is_refusal(error)) throw;
    return std::nullopt;
  }
}

}  // namespace credence::commands
