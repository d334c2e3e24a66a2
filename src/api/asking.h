// Runs the work behind one of a peer's public functions.

#pragma once

#include "api/request.h"
#include "api/session.h"

namespace credence::api {

struct Asking {
  static Peer peer(std::shared_ptr<Session> session, catalog::PeerId id, Semantics semantics) {
    return {std::move(session), id, semantics};
  }

  // The work gets a mesh for that demand.
  template <class Work>
  static auto on_mesh(const Peer& peer, const planner::Demand& demand, Work work) {
    return peer.session_->ask(peer.semantics_, peer.call_, demand, work, peer.frozen_.get());
  }

  // The work gets a request for that query.
  template <class Work>
  static auto on_query(const Peer& peer, std::string_view text, const QueryOptions& options, Work work) {
    return on_mesh(peer, planner::Demand(), [&](mesh::Mesh& mesh) {
      // NOLINTNEXTLINE(misc-const-correctness): some kinds of work change the request.
      Request request(mesh.schema, peer.id_, peer.call_, text, options, peer.frozen_.get());
      return work(mesh, request);
    });
  }
};

}  // namespace credence::api
