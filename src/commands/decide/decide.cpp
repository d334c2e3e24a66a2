#include "commands/decide/decide.h"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include "base/unicode.h"
#include "commands/conflicts/naming.h"
#include "commands/decide/consequences.h"

namespace credence::commands {
namespace {

catalog::PeerId peer_of(mesh::Mesh& mesh, const FoundConflict& conflict) {
  return mesh.system().constraints[conflict.constraint].peer;
}

void check_seen(mesh::Mesh& mesh, const FoundConflict& conflict, const std::vector<std::string>& seen) {
  constexpr const char* kHint = "look at the conflict again";
  std::set<std::string> undone(seen.begin(), seen.end());
  for (const Decision* each : decisions_on(mesh, conflict)) {
    if (std::ranges::count(seen, each->id) == 0)
      throw Error(ErrorKind::Usage, ErrorCode::Outdated, signed_name(*each) + " has come between", kHint);
    undone.erase(each->id);
  }
  if (!undone.empty())
    throw Error(ErrorKind::Usage, ErrorCode::Outdated,
                fmt::format("decision {} no longer acts on this conflict", undone.begin()->substr(0, 100)),
                kHint);
}

// Holds a draft against the decisions that there are.
class Precedents {
 public:
  Precedents(mesh::Mesh& mesh, const FoundConflict& conflict)
      : earlier_(&mesh.starting.decisions(peer_of(mesh, conflict))), conflict_(&conflict) {}

  void check(const DraftDecision& draft, bool may_drop_all) {
    if (const Decision* other = draft.kept ? against(*draft.kept) : nullptr) refuse(*other, "drops that row");
    for (const FoundConflict::Row& row : draft.dropped) {
      if (const Decision* other = keeper_of(row, draft.decision.picks_values))
        refuse(*other, "keeps a row that this one would drop");
    }
    const auto is_rejected = [&](const FoundConflict::Row& row) { return against(row) != nullptr; };
    if (std::ranges::all_of(draft.dropped, is_rejected))
      refuse(*against(draft.dropped.front()), "has done that already");
    if (draft.kept || may_drop_all || conflict_->implication != nullptr) return;
    if (std::ranges::count_if(conflict_->rivals, is_rejected) + 1 < std::ssize(conflict_->rivals)) return;
    throw Error(ErrorKind::Usage,
                fmt::format("this is the last rival of its key, since {} drops another",
                            signed_name(*against(*std::ranges::find_if(conflict_->rivals, is_rejected)))),
                "undo that one, or add --all if none of the rows is right");
  }

 private:
  [[noreturn]] static void refuse(const Decision& other, const char* what) {
    throw Error(ErrorKind::Usage, fmt::format("{} {}", signed_name(other), what), "undo that one first");
  }

  const Decision* against(const FoundConflict::Row& row) {
    return earlier_->ruled(row.table).against(mesh::row_key(row.values), conflict_->constraint);
  }

  // A row can have the right value under one merge and the wrong one under another. And a kept row may lose
  // to a rival that came after it was kept.
  const Decision* keeper_of(const FoundConflict::Row& row, bool picks_values) {
    const std::string key = mesh::row_key(row.values);
    for (const auto& [constraint, own] : earlier_->ruled(row.table).choices) {
      const auto kept = own.kept.find(key);
      if (kept == own.kept.end()) continue;
      if (constraint == conflict_->constraint ? has_seen_all(*kept->second.decision) : !picks_values)
        return kept->second.decision;
    }
    return nullptr;
  }

  bool has_seen_all(const Decision& decision) {
    std::set<std::string> seen;
    for (const std::vector<Tuple>& rows : earlier_->status(decision).present) {
      for (const Tuple& row : rows) seen.insert(mesh::row_key(row));
    }
    return std::ranges::all_of(conflict_->rivals, [&](const FoundConflict::Row& row) {
      return seen.contains(mesh::row_key(row.values));
    });
  }

  mesh::Decisions* earlier_;
  const FoundConflict* conflict_;
};

}  // namespace

std::vector<std::vector<bool>> given_rivals(mesh::Mesh& mesh,
                                            std::span<const FoundConflict* const> conflicts) {
  std::map<catalog::TableId, std::vector<Tuple>> rows;
  for (const FoundConflict* conflict : conflicts) {
    for (const FoundConflict::Row& row : conflict->rivals) rows[row.table].push_back(row.values);
  }
  std::map<catalog::TableId, std::vector<bool>> found;
  for (const auto& [table, own] : rows) {
    const catalog::PeerId peer = peer_of(mesh, *conflicts.front());
    mesh.repairs.prepare(peer, {table});
    found[table] = mesh.starting.decisions(peer).are_given(table, own);
  }
  std::map<catalog::TableId, std::size_t> next;
  std::vector<std::vector<bool>> all;
  for (const FoundConflict* conflict : conflicts) {
    all.emplace_back();
    for (const FoundConflict::Row& row : conflict->rivals)
      all.back().push_back(found[row.table][next[row.table]++]);
  }
  return all;
}

DraftDecision draft_decision(mesh::Mesh& mesh, const FoundConflict& conflict, const Choice& choice) {
  return draft_decision(mesh, conflict, choice, given_rivals(mesh, std::array{&conflict}).front());
}

DraftDecision draft_decision(mesh::Mesh& mesh, const FoundConflict& conflict, const Choice& choice,
                             const std::vector<bool>& is_given) {
  const catalog::System& system = mesh.system();
  const catalog::Constraint& constraint = system.constraints[conflict.constraint];
  if (choice.rival < 1 || choice.rival > conflict.rivals.size()) {
    throw Error(ErrorKind::Usage, fmt::format("conflict {} has no rival {}", choice.conflict, choice.rival),
                fmt::format("it has {}, counted from 1", conflict.rivals.size()));
  }
  if (base::find_invalid_utf8(choice.author + " " + choice.note) != std::string_view::npos)
    throw Error(ErrorKind::Usage, "the author and the note must be UTF-8 text");
  if (choice.seen) check_seen(mesh, conflict, *choice.seen);
  const bool keeps = choice.action == Choice::Action::Keep;
  DraftDecision draft{
      {.id = digest_of(fmt::format("{} {} {}", choice.conflict, keeps ? "keep" : "drop", choice.rival))
                 .substr(0, 12),
       .conflict = choice.conflict,
       .constraint = constraint.identity,
       .time = fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))),
       .author = choice.author,
       .note = choice.note,
       .picks_values =
           conflict.rivals.size() > 1 && constraint.decides && mesh.schema.rule(conflict.constraint).merges}};
  for (std::size_t i = 0; i < conflict.rivals.size(); ++i) {
    const FoundConflict::Row& row = conflict.rivals[i];
    const bool is_dropped = keeps ? disagree(conflict, choice.rival - 1, i) : i + 1 == choice.rival;
    // A decision can take away only what a source or a neighbor has given, and can only record that.
    if (is_dropped && !system.is_changeable(constraint.peer, row.table)) {
      throw refusal_as_inconsistent(system.peers[constraint.peer],
                                    fmt::format("it would drop rival {}, and the rows of {} are trusted more",
                                                i + 1, system.qualified_name(row.table)));
    }
    if (!is_given[i]) throw refusal_of_made_rival(mesh, constraint.peer, row, i + 1, is_dropped);
    Fact fact = unplaced_fact(mesh, row.table, row.values);
    if (is_dropped) {
      draft.dropped.push_back(row);
      draft.decision.dropped.push_back(std::move(fact));
    } else if (i + 1 == choice.rival) {
      draft.kept = row;
      draft.decision.kept = std::move(fact);
    } else {
      draft.decision.others.push_back(std::move(fact));
    }
  }
  if (draft.dropped.empty()) {
    throw Error(ErrorKind::Usage, "no rival disagrees with that row, so keeping it would change nothing",
                "a decision can only take rows away; drop it, or mend the source");
  }
  Precedents(mesh, conflict).check(draft, choice.all);
  return draft;
}

std::string signed_name(const Decision& decision) {
  return fmt::format("decision {} ({}at {})", decision.id,
                     decision.author.empty() ? "" : "by " + decision.author + " ", decision.time);
}

bool is_refusal(const Error& error) {
  return error.kind() == ErrorKind::Usage || error.kind() == ErrorKind::Inconsistent ||
         (error.kind() == ErrorKind::Invalid && error.code() == ErrorCode::Other);
}

std::vector<const Decision*> decisions_on(mesh::Mesh& mesh, const FoundConflict& conflict) {
  std::set<const Decision*> found;
  for (const FoundConflict::Row& row : conflict.rivals) {
    const mesh::Decisions::Ruled& ruled = mesh.starting.decisions(peer_of(mesh, conflict)).ruled(row.table);
    const std::string key = mesh::row_key(row.values);
    found.insert(ruled.against(key, conflict.constraint));
    if (ruled.choices.contains(conflict.constraint) &&
        ruled.choices.at(conflict.constraint).kept.contains(key))
      found.insert(ruled.choices.at(conflict.constraint).kept.at(key).decision);
  }
  found.erase(nullptr);
  return {found.begin(), found.end()};
}

Decision judged_decision(mesh::Decisions& decisions, const Decision& decision) {
  const mesh::Decisions::Status& status = decisions.status(decision);
  Decision judged = decision;
  judged.stale = status.stale;
  judged.spent = status.is_spent;
  judged.picks_values = status.acts() && status.picks_values;
  return judged;
}

std::vector<Decision> judged_decisions(mesh::Mesh& mesh, catalog::PeerId peer) {
  mesh::Decisions& decisions = mesh.starting.decisions(peer);
  std::vector<Decision> judged;
  std::set<std::set<catalog::TableId>> planned;
  for (const Decision& each : decisions.all()) {
    if (planned.insert(decisions.tables_of(each)).second)
      mesh.repairs.plan_tables(peer, decisions.tables_of(each));
    judged.push_back(judged_decision(decisions, each));
  }
  return judged;
}

}  // namespace credence::commands
