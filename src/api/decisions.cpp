// The one thing that Credence writes for itself: decisions.

#include <fmt/format.h>

#include "api/asking.h"
#include "api/sharing.h"
#include "base/names.h"
#include "commands/decide/bulk.h"
#include "commands/decide/consequences.h"
#include "commands/decide/side_effects.h"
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

// The lines of the decisions on a conflict that has gained or lost rivals since, and so has another id now.
std::set<std::size_t> lines_on(mesh::Mesh& mesh, catalog::PeerId peer, const Call& call,
                               const std::string& conflict) {
  std::set<std::size_t> lines;
  const commands::ConflictTables tables = api::conflicts_in(mesh, peer, call);
  if (const commands::FoundConflict* found = tables.look_up(conflict)) {
    for (const Decision* each : commands::decisions_on(mesh, *found)) lines.insert(each->line);
  }
  return lines;
}

// The peer as it would be if its file of decisions had some text.
class Decided {
 public:
  Decided(api::Session& session, catalog::PeerId peer, Semantics semantics, const Call& call,
          const std::string& text)
      : session_(session.with_decisions(peer, text)), peer_(peer), semantics_(semantics), call_(&call) {}

  template <class Work>
  auto ask(const Work& work) const {
    return session_->ask(semantics_, *call_, planner::Demand::of_report(), work);
  }
  [[nodiscard]] commands::Consequences consequences(std::span<const commands::DraftDecision> drafts) const {
    return ask([&](mesh::Mesh& mesh) { return commands::consequences_of(mesh, peer_, drafts); });
  }
  [[nodiscard]] commands::ConflictIds open_conflicts() const {
    return ask([&](mesh::Mesh& mesh) {
      return commands::open_conflicts(mesh, api::conflicts_in(mesh, peer_, *call_));
    });
  }
  [[nodiscard]] const std::shared_ptr<api::Session>& session() const { return session_; }

 private:
  std::shared_ptr<api::Session> session_;
  catalog::PeerId peer_;
  Semantics semantics_;
  const Call* call_;
};

void check_signature(std::span<const Decision> undone, const Signature& seen) {
  for (const Decision& each : undone) {
    if (each.time != seen.time || each.author != seen.author)
      throw Error(ErrorKind::Usage, ErrorCode::Outdated,
                  commands::signed_name(each) + " has taken the place of the one that was shown",
                  "look at the conflict again");
  }
}

}  // namespace

// The file is read again under the lock, so the decision is judged with all that any writer has made.
Decision Peer::decide(const Choice& choice) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& outer) {
    io::DecisionsWriter file(decisions_path(outer, id_), outer.budget());
    const std::string old_text = file.read();
    const Decided before(*session_, id_, semantics_, call_, old_text);
    std::array drafts{before.ask([&](mesh::Mesh& mesh) {
      return commands::draft_decision(mesh, api::conflicts_in(mesh, id_, call_).find(choice.conflict),
                                      choice);
    })};
    const std::string text = with_lines(old_text, drafts, name());
    const Decided after(*before.session(), id_, semantics_, call_, text);
    const commands::Consequences found = after.consequences(drafts);
    if (found.first_refusal) throw Error(*found.first_refusal);
    if (choice.counts_side_effects)
      drafts.front().decision.side_effects =
          commands::side_effects_of(drafts, before.open_conflicts(), after.open_conflicts());
    outer.budget().check();
    file.replace(text);
    session_->hand_down(after.session());
    warn_of_doubt(outer.run, found.still_disputed, 1);
    return drafts.front().decision;
  });
}

BulkDecision Peer::decide_where(const BulkChoice& choice) const {
  return api::Asking::on_mesh(*this, planner::Demand::of_report(), [&](mesh::Mesh& outer) {
    const std::string path = decisions_path(outer, id_);
    std::optional<io::DecisionsWriter> file;
    const std::string old_text =
        choice.writes ? file.emplace(path, outer.budget()).read() : io::read_decisions_text(path);
    const Decided before(*session_, id_, semantics_, call_, old_text);
    BulkDecision result;
    std::vector<commands::DraftDecision> drafts = before.ask([&](mesh::Mesh& mesh) {
      commands::ConflictTables tables = api::conflicts_in(mesh, id_, call_);
      result = {};
      return commands::draft_in_bulk(mesh, id_, tables, choice, result);
    });
    // Leaving out those that are refused can change what follows from the others.
    while (!drafts.empty()) {
      const std::string text = with_lines(old_text, drafts, name());
      const Decided after(*before.session(), id_, semantics_, call_, text);
      const commands::Consequences found = after.consequences(drafts);
      if (found.first_refusal) {
        commands::leave_out_refused(found, drafts, result);
        continue;
      }
      if (choice.counts_side_effects)
        result.side_effects =
            commands::side_effects_of(drafts, before.open_conflicts(), after.open_conflicts());
      outer.budget().check();
      if (file) {
        file->replace(text);
        session_->hand_down(after.session());
      }
      result.is_written = choice.writes;
      warn_of_doubt(outer.run, found.still_disputed, drafts.size());
      break;
    }
    for (commands::DraftDecision& draft : drafts) result.decisions.push_back(std::move(draft.decision));
    return result;
  });
}

std::vector<Decision> Peer::undo(const std::string& id) const { return take_back(id, nullptr); }

std::vector<Decision> Peer::undo(const std::string& id, const Signature& seen) const {
  return take_back(id, &seen);
}

std::vector<Decision> Peer::take_back(const std::string& id, const Signature* seen) const {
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
        lines = Decided(*session_, id_, semantics_, call_, text).ask([&](mesh::Mesh& mesh) {
          return lines_on(mesh, id_, call_, id);
        });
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
    if (seen != nullptr) check_signature(undone, *seen);
    lines.clear();
    for (const Decision& each : undone) lines.insert(each.line);
    file.replace(without_lines(text, lines));
    return undone;
  });
}

}  // namespace credence
