// The questions about single conflicts, and the one thing that Credence writes for itself: decisions.

#include <fmt/format.h>

#include "api/asking.h"
#include "api/sharing.h"
#include "commands/conflicts/naming.h"
#include "commands/conflicts/tables.h"
#include "commands/decide/decide.h"
#include "commands/impact/cells.h"
#include "commands/impact/impact.h"
#include "commands/impact/report_doubt.h"
#include "io/decisions/file.h"
#include "io/decisions/format.h"

namespace credence {
namespace {

std::string decisions_path(mesh::Mesh& mesh, catalog::PeerId peer) {
  const catalog::Peer& declared = mesh.system().peers[peer];
  if (!declared.decisions) {
    throw Error(ErrorKind::Usage, fmt::format("peer '{}' has no file for decisions", declared.name),
                R"(add decisions "decisions.jsonl"; to it in the system file)");
  }
  std::string path = mesh.system().path_of(*declared.decisions);
  if (mesh.run.sources().has_rows_in(path))
    declared.decisions->span.fail("this file is a source, or the system file",
                                  "name another; a source is never written");
  return path;
}

std::string without_lines(std::string_view text, const std::set<std::size_t>& numbers) {
  std::string rest;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
    if (!numbers.contains(number)) rest += line;
    text.remove_prefix(line.size());
  }
  return rest;
}

}  // namespace

Dispute Peer::dispute(const std::string& id) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& mesh) {
    Dispute found = commands::dispute_of(
        mesh, commands::ConflictTables(mesh, id_, api::sight_of(mesh.system(), id_, call_)).find(id));
    commands::find_places(mesh, std::array{&found});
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

// The file is read again under the lock, so the decision is judged with all that any writer has made.
Decision Peer::decide(const Choice& choice) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& outer) {
    const std::string path = decisions_path(outer, id_);
    const io::DecisionsWriter file(path, outer.budget());
    std::string text = file.read();
    commands::DraftDecision draft = session_->with_decisions(id_, text)->ask(
        semantics_, call_, planner::Demand::of_report(), [&](mesh::Mesh& mesh) {
          return commands::draft_decision(
              mesh,
              commands::ConflictTables(mesh, id_, api::sight_of(mesh.system(), id_, call_))
                  .find(choice.conflict),
              choice);
        });
    if (!text.empty() && !text.ends_with('\n')) text += '\n';
    text += io::decision_line(draft.decision, name()) + "\n";
    draft.decision.line = static_cast<std::size_t>(std::ranges::count(text, '\n'));
    const std::optional<std::string> warning = session_->with_decisions(id_, text)->ask(
        semantics_, call_, planner::Demand::of_report(),
        [&](mesh::Mesh& mesh) { return commands::check_decision(mesh, id_, draft); });
    outer.budget().check();
    file.replace(text);
    if (warning) outer.run.warn(WarningCode::StillDisputed, *warning);
    return draft.decision;
  });
}

std::vector<Decision> Peer::undo(const std::string& id) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& mesh) {
    const std::string path = decisions_path(mesh, id_);
    const io::DecisionsWriter file(path, mesh.budget());
    const std::string text = file.read();
    std::vector<Decision> undone = io::parse_decisions(text, path, name());
    std::erase_if(undone, [&](const Decision& each) { return each.id != id && each.conflict != id; });
    if (call_.shared_only) api::Sharing(mesh.system(), id_).redact(undone);
    if (undone.empty())
      throw Error(ErrorKind::Usage, fmt::format("there is no decision '{}'", id.substr(0, 100)),
                  "credence decide lists them");
    std::set<std::size_t> lines;
    for (const Decision& each : undone) lines.insert(each.line);
    file.replace(without_lines(text, lines));
    return undone;
  });
}

}  // namespace credence
