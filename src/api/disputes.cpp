// The questions about single conflicts.

#include "api/asking.h"
#include "api/sharing.h"
#include "commands/conflicts/naming.h"
#include "commands/decide/decide.h"
#include "commands/decide/sides.h"
#include "commands/decide/suggest.h"
#include "commands/impact/cells.h"
#include "commands/impact/impact.h"
#include "commands/impact/report_doubt.h"

namespace credence {

using api::conflicts_in;

Dispute Peer::dispute(const std::string& id) const { return dispute(id, 0); }

Dispute Peer::dispute(const std::string& id, std::size_t sides) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& mesh) {
    const commands::FoundConflict conflict = conflicts_in(mesh, id_, call_).find(id);
    Dispute found = commands::dispute_of(mesh, conflict);
    for (const Decision* each : commands::decisions_on(mesh, conflict))
      found.decisions.push_back(commands::judged_decision(mesh.starting.decisions(id_), *each));
    if (call_.shared_only) api::Sharing(mesh.system(), id_).redact(found.decisions);
    commands::find_places(mesh, std::array{&found});
    if (sides > 0) commands::add_sides(mesh, conflict, sides, found);
    return found;
  });
}

Impact Peer::impact(std::string_view query, const ImpactOptions& options) const {
  return api::Asking::on_query(
      *this, query,
      {.answers = options.ranges ? Certainty::Ranges : Certainty::Certain,
       .origin = options.origin,
       .ranges = options.ranges.value_or(RangeOptions())},
      [&](mesh::Mesh& mesh, const api::Request& request) {
        mesh::Question question(mesh.schema, request.plan_to_explain(request.compile()));
        return commands::ConflictRanking(question, api::sight_of(mesh.system(), id_, call_))
            .by(options.ranges ? commands::doubt_of_report(options.ranges->effort)
                               : commands::doubt_of_answers,
                options.limit);
      });
}

CellExplanation Peer::explain_cells(std::string_view query,
                                    const std::vector<std::optional<std::string>>& row,
                                    const CellOptions& options) const {
  return api::Asking::on_query(
      *this, query, {.answers = Certainty::Ranges, .origin = options.origin, .ranges = options.ranges},
      [&](mesh::Mesh& mesh, const api::Request& request) {
        mesh::Question question(mesh.schema, request.plan_to_explain(request.compile()));
        return commands::explain_cells(question, row, options, api::sight_of(mesh.system(), id_, call_));
      });
}

std::vector<Decision> Peer::decisions() const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& mesh) {
    std::vector<Decision> all = commands::judged_decisions(mesh, id_);
    if (call_.shared_only) api::Sharing(mesh.system(), id_).redact(all);
    return all;
  });
}

bool Peer::takes_decisions() const { return session_->system().peers[id_].decisions.has_value(); }

std::vector<Dispute> Peer::suggest(std::size_t count) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& mesh) {
    std::vector<Dispute> best;
    for (const commands::FoundConflict* each :
         commands::instructive_conflicts(mesh, conflicts_in(mesh, id_, call_), count))
      best.push_back(commands::dispute_of(mesh, *each));
    std::vector<Dispute*> placed;
    for (Dispute& each : best) placed.push_back(&each);
    commands::find_places(mesh, placed);
    return best;
  });
}

}  // namespace credence
