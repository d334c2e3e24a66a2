#include "commands/decide/supposition.h"

namespace credence::commands {
namespace {

mesh::Run::Shared with_snapshots(mesh::Run::Shared shared, mesh::Snapshots& snapshots) {
  shared.snapshots = &snapshots;
  return shared;
}

mesh::Run::Own with_decision(mesh::Mesh& mesh, catalog::PeerId peer, Decision decision) {
  mesh::Run::Own own = mesh.run.own();
  own.warn = [](const Warning& /*of a state that is only supposed*/) {};
  own.supposed_decisions[peer] = mesh.starting.decisions(peer).all();
  own.supposed_decisions[peer].push_back(std::move(decision));
  return own;
}

}  // namespace

Supposition::Supposition(mesh::Mesh& mesh, catalog::PeerId peer, Decision decision)
    : snapshots_(*mesh.run.shared().snapshots, {}),
      run_(with_snapshots(mesh.run.shared(), snapshots_), with_decision(mesh, peer, std::move(decision))),
      schema_(run_) {}

}  // namespace credence::commands
