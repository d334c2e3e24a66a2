// The questions about single conflicts, and the one thing that Credence writes for itself: decisions.

#include <fmt/format.h>

#include "api/asking.h"
#include "api/sharing.h"
#include "base/names.h"
#include "commands/conflicts/naming.h"
#include "commands/conflicts/tables.h"
#include "commands/decide/bulk.h"
#include "commands/decide/consequences.h"
#include "commands/decide/suggest.h"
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

// The text with a line for each, whose number the draft gets.
std::string with_lines(std::string text, std::span<commands::DraftDecision> drafts, const std::string& peer) {
  if (!text.empty() && !text.ends_with('\n')) text += '\n';
  auto number = static_cast<std::size_t>(std::ranges::count(text, '\n'));
  for (commands::DraftDecision& draft : drafts) {
    text += io::decision_line(draft.decision, peer) + "\n";
    draft.decision.line = ++number;
  }
  return text;
}

void warn_of_doubt(mesh::Run& run, std::size_t still_disputed, std::size_t decisions) {
  if (still_disputed == 0) return;
  run.warn(WarningCode::StillDisputed,
           decisions == 1
               ? "the row that is kept is still disputed, under another constraint"
               : fmt::format("in {}, the row that is kept is still disputed, under another constraint",
                             base::counted(still_disputed, "conflict")));
}

commands::ConflictTables conflicts_in(mesh::Mesh& mesh, catalog::PeerId peer, const Call& call) {
  return {mesh, peer, api::sight_of(mesh.system(), peer, call)};
}

// The lines of the decisions on a conflict that has gained or lost rivals since, and so has another id now.
std::set<std::size_t> lines_on(mesh::Mesh& mesh, catalog::PeerId peer, const Call& call,
                               const std::string& conflict) {
  std::set<std::size_t> lines;
  const commands::ConflictTables tables = conflicts_in(mesh, peer, call);
  if (const commands::FoundConflict* found = tables.look_up(conflict)) {
    for (const Decision* each : commands::decisions_on(mesh, *found)) lines.insert(each->line);
  }
  return lines;
}

}  // namespace

Dispute Peer::dispute(const std::string& id) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& mesh) {
    const commands::FoundConflict conflict = conflicts_in(mesh, id_, call_).find(id);
    Dispute found = commands::dispute_of(mesh, conflict);
    for (const Decision* each : commands::decisions_on(mesh, conflict))
      found.decisions.push_back(commands::judged_decision(mesh.starting.decisions(id_), *each));
    if (call_.shared_only) api::Sharing(mesh.system(), id_).redact(found.decisions);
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

// The file is read again under the lock, so the decision is judged with all that any writer has made.
Decision Peer::decide(const Choice& choice) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& outer) {
    const auto given = [&](const std::string& text, const auto& work) {
      return session_->with_decisions(id_, text)->ask(semantics_, call_, planner::Demand::of_report(), work);
    };
    io::DecisionsWriter file(decisions_path(outer, id_), outer.budget());
    const std::string before = file.read();
    std::array drafts{given(before, [&](mesh::Mesh& mesh) {
      return commands::draft_decision(mesh, conflicts_in(mesh, id_, call_).find(choice.conflict), choice);
    })};
    const std::string after = with_lines(before, drafts, name());
    const commands::Consequences found =
        given(after, [&](mesh::Mesh& mesh) { return commands::consequences_of(mesh, id_, drafts); });
    if (found.first_refusal) throw Error(*found.first_refusal);
    outer.budget().check();
    file.replace(after);
    warn_of_doubt(outer.run, found.still_disputed, 1);
    return drafts.front().decision;
  });
}

BulkDecision Peer::decide_where(const BulkChoice& choice) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& outer) {
    const auto given = [&](const std::string& text, const auto& work) {
      return session_->with_decisions(id_, text)->ask(semantics_, call_, planner::Demand::of_report(), work);
    };
    const std::string path = decisions_path(outer, id_);
    std::optional<io::DecisionsWriter> file;
    const std::string before =
        choice.writes ? file.emplace(path, outer.budget()).read() : io::read_decisions_text(path);
    BulkDecision result;
    std::vector<commands::DraftDecision> drafts = given(before, [&](mesh::Mesh& mesh) {
      commands::ConflictTables tables = conflicts_in(mesh, id_, call_);
      result = {};
      return commands::draft_in_bulk(mesh, id_, tables, choice, result);
    });
    // Leaving out those that are refused can change what follows from the others.
    while (!drafts.empty()) {
      const std::string after = with_lines(before, drafts, name());
      const commands::Consequences found =
          given(after, [&](mesh::Mesh& mesh) { return commands::consequences_of(mesh, id_, drafts); });
      if (found.first_refusal) {
        commands::leave_out_refused(found, drafts, result);
        continue;
      }
      outer.budget().check();
      if (file) file->replace(after);
      result.is_written = choice.writes;
      warn_of_doubt(outer.run, found.still_disputed, drafts.size());
      break;
    }
    for (commands::DraftDecision& draft : drafts) result.decisions.push_back(std::move(draft.decision));
    return result;
  });
}

std::vector<Decision> Peer::undo(const std::string& id) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& outer) {
    const std::string path = decisions_path(outer, id_);
    io::DecisionsWriter file(path, outer.budget());
    const std::string text = file.read();
    std::vector<Decision> undone = io::parse_decisions(text, path, name());
    const auto is_named = [&](const Decision& each) {
      return each.id == id || each.conflict == id || each.id + "/" + each.conflict == id;
    };
    std::set<std::size_t> lines;
    try {
      if (!undone.empty() && std::ranges::count(undone, id.substr(0, id.find('/')), &Decision::id) == 0)
        lines = session_->with_decisions(id_, text)->ask(
            semantics_, call_, planner::Demand::of_report(),
            [&](mesh::Mesh& mesh) { return lines_on(mesh, id_, call_, id); });
    } catch (const Error& error) {
      // Taking decisions back is also the way to mend a peer whose conflicts cannot be listed.
      if (std::ranges::none_of(undone, is_named) ||
          (error.kind() != ErrorKind::Invalid && error.kind() != ErrorKind::Inconsistent &&
           error.kind() != ErrorKind::Unreachable))
        throw;
    }
    std::erase_if(undone,
                  [&](const Decision& each) { return !is_named(each) && !lines.contains(each.line); });
    if (call_.shared_only) api::Sharing(outer.system(), id_).redact(undone);
    if (undone.empty())
      throw Error(ErrorKind::Usage, fmt::format("there is no decision '{}'", id.substr(0, 100)),
                  "credence decide lists them");
    lines.clear();
    for (const Decision& each : undone) lines.insert(each.line);
    file.replace(without_lines(text, lines));
    return undone;
  });
}

}  // namespace credence
