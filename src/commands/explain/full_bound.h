// All the rows that an explanation can speak of, including those that a neighbor holds back.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// The rows that an explanation can speak of: the bound that a peer would have if no neighbor held anything
// back, and no row were overruled.
class FullBound {
 public:
  explicit FullBound(mesh::Mesh& mesh) : mesh_(&mesh) {}

  algebra::Relation rows(catalog::PeerId peer, catalog::TableId table);

  // Runs a request to the remote peer that owns the table. If it fails, the explanation goes on without.
  void ask_remote(catalog::TableId table, const std::function<void(const mesh::RequestContext&)>& request);
  void note_stop(const std::string& sentence) { stops_.insert(sentence); }
  // As in `Explanation`.
  [[nodiscard]] std::vector<std::string> stops() const { return {stops_.begin(), stops_.end()}; }

 private:
  algebra::Relation at_remote(catalog::TableId table);
  algebra::Relation offered(catalog::PeerId peer, catalog::TableId table);

  mesh::Mesh* mesh_;
  std::map<std::pair<catalog::PeerId, catalog::TableId>, algebra::Relation> known_;
  std::set<std::string> stops_;
};

}  // namespace credence::commands
